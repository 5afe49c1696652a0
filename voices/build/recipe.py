"""The order of training: from takes to tied HMMs and alignments."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from shengyun.engine.frames import Framing
from shengyun.engine.hmm.gaussians import StreamKind
from shengyun.engine.hmm.model import Model
from shengyun.engine.hmm.training import Mapper, Trainer
from shengyun.frontend.questions import sentence_questions, word_questions
from shengyun.voices.build.aligning import align_takes, find_misfits
from shengyun.voices.build.takes import Take, shards

_ANNEALING = (0.02, 0.05, 0.1, 0.3, 1.0, 1.0)  # sharpness of each monophone pass
_ROUGH_TREES = 2.0  # MDL factor while readings are in doubt: small trees cannot learn errors
_FINAL_TREES = {"mcep": 0.7, "lf0": 2.0, "bap": 2.0, "duration": 1.0}
_LONGEST_WORD = 4  # syllables; a corpus whose usual take is no longer is a word list
STEPS = len(_ANNEALING) + 13


@dataclass(frozen=True)
class Trained:
    """What training gives."""

    model: Model
    takes: list[Take]  #: aligned
    misfits: list[Take]  #: left out, as no reading of their text fits their sound
    history: list[float]  #: log likelihood a frame, by pass


def stream_kinds(framing: Framing) -> dict[str, StreamKind]:
    return {
        "mcep": StreamKind(3 * (framing.order + 1)),
        "lf0": StreamKind(3, multi_space=True),
        "bap": StreamKind(3 * framing.bands),
    }


def is_word_list(takes: Sequence[Take]) -> bool:
    return bool(np.median([len(take.written.syllables) for take in takes]) <= _LONGEST_WORD)


def train(takes: list[Take], mapper: Mapper, step: Callable[[str], None]) -> Trained:
    """Train from a flat start. `step` is told of each of the `STEPS` steps as it begins."""
    questions = word_questions() if is_word_list(takes) else sentence_questions()
    trainer = Trainer(stream_kinds(takes[0].features.framing), shards(takes), mapper)

    def reestimate(model: Model, passes: Sequence[float]) -> Model:
        for sharpness in passes:
            step("re-estimating")
            model = trainer.reestimate(model, sharpness)
        return model

    def realign(model: Model, other_readings: bool = True) -> list[Take]:
        step("aligning")
        aligned = align_takes(takes, model, mapper, other_readings)
        trainer.shards = shards(aligned)
        return aligned

    monophones = reestimate(trainer.flat_start(), _ANNEALING)
    takes = realign(monophones, other_readings=False)
    monophones = reestimate(monophones, [1, 1])

    step("growing trees")
    model = reestimate(trainer.tie(monophones, questions, _ROUGH_TREES), [1, 1])
    takes = realign(model)
    step("checking transcripts")
    takes, misfits = find_misfits(takes, monophones, mapper)
    trainer.shards = shards(takes)

    step("growing trees")
    model = reestimate(trainer.tie(model, questions, _FINAL_TREES), [1, 1, 1])
    return Trained(model, realign(model), misfits, trainer.history)
