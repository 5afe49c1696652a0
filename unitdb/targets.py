"""What a plan asks of each syllable."""

from dataclasses import dataclass

import numpy as np

from shengyun.engine.plan import Plan
from shengyun.frontend.phones import Parts, split
from shengyun.unitdb.alignment import contexts_of, semitones
from shengyun.unitdb.features import Prosody, describe
from shengyun.unitdb.levels import Levels
from shengyun.unitdb.phonetics import VOICED


@dataclass(frozen=True)
class Target:
    """A syllable to be spoken."""

    pinyin: str
    start: int  #: frames of the plan
    end: int
    contour: np.ndarray  #: semitones at each frame of its voiced part
    loudness: float
    pause_before: bool
    pause_after: bool
    features: np.ndarray  #: (32,)

    @property
    def parts(self) -> Parts:
        return split(self.pinyin)

    @property
    def glides_in(self) -> bool:
        """Whether the voice runs on into it from the syllable before."""
        return not self.pause_before and self.parts.initial in VOICED


def targets_of(plan: Plan, period: float, levels: Levels, shift: float = 0.0) -> list[Target]:
    """A plan's syllables, less a `shift` in semitones that is to be applied after selection."""
    contexts = contexts_of(plan.sentence, plan.labels)
    spans = list(zip(*(frames.tolist() for frames in plan.syllable_frames())))
    pitch = semitones(plan.log_f0) - shift
    contours, prosody = [], []
    for context, (start, end) in zip(contexts, spans):
        contours.append(pitch[start + int(plan.voiced[start:end].argmax()) : end])
        loudness = levels.of(split(context.pinyin), context.pause_after)
        prosody.append(Prosody.of((end - start) * period, contours[-1], loudness, 0.0))
    pauses = [True, *(context.pause_after for context in contexts)]
    return [
        Target(context.pinyin, *spans[n], contours[n], prosody[n].loudness, *pauses[n : n + 2], row)
        for n, (context, row) in enumerate(zip(contexts, describe(contexts, prosody)))
    ]
