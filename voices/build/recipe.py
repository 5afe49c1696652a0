"""The order of training: from takes to tied HMMs and alignments."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from shengyun.engine.frames import Framing
from shengyun.engine.hmm.gaussians import StreamKind
from shengyun.engine.hmm.model import Model
from shengyun.engine.hmm.training import Mapper, Trainer
from shengyun.voices.build.aligning import align_takes, find_misfits
from shengyun.voices.build.takes import Take, shards
from shengyun.voices.build.tying import FINAL_TREES, ROUGH_TREES, questions_for

_ANNEALING = (0.02, 0.05, 0.1, 0.3, 1.0, 1.0)  # sharpness of each monophone pass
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


def train(takes: list[Take], mapper: Mapper, step: Callable[[str], None]) -> Trained:
    """Train from a flat start. `step` is told of each of the `STEPS` steps as it begins."""
    questions = questions_for(takes)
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
    model = reestimate(trainer.tie(monophones, questions, ROUGH_TREES), [1, 1])
    takes = realign(model)
    step("checking transcripts")
    takes, misfits = find_misfits(takes, monophones, mapper)
    trainer.shards = shards(takes)

    step("growing trees")
    model = reestimate(trainer.tie(model, questions, FINAL_TREES), [1, 1, 1])
    return Trained(model, realign(model), misfits, trainer.history)
