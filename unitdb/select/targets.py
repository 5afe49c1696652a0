"""Selection targets: the timing, pitch and context that a plan gives each syllable."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shengyun.engine.plan import Plan
from shengyun.frontend.phones import Parts, split
from shengyun.unitdb.alignment import contexts_of, semitones
from shengyun.unitdb.features import SyllableProsody, edge_pitch, unit_features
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

    @cached_property
    def edge_pitch(self) -> tuple[np.ndarray, np.ndarray]:
        return edge_pitch(self.features)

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
    initials = plan.durations.sum(1)[plan.labels.spans()[0]].tolist()
    contours, prosody = [], []
    for context, (start, end), initial in zip(contexts, spans, initials):
        (voiceless,) = (~plan.voiced[start : start + initial]).nonzero()
        contours.append(pitch[start + (voiceless[-1] + 1 if len(voiceless) else 0) : end])
        loudness = levels.of(split(context.pinyin), context.pause_after)
        prosody.append(SyllableProsody.of((end - start) * period, contours[-1], loudness, 0.0))
    targets, pause_before = [], True
    rows = zip(contexts, spans, contours, prosody, unit_features(contexts, prosody))
    for context, (start, end), contour, said, features in rows:
        pauses = pause_before, context.pause_after
        targets.append(
            Target(context.pinyin, start, end, contour, said.loudness, *pauses, features)
        )
        pause_before = context.pause_after
    return targets
