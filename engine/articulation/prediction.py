"""Sensor positions from text, from sound, or from both."""

from collections.abc import Sequence

import numpy as np

from shengyun.engine.articulation.aligner import Alignment, align_sentence
from shengyun.engine.articulation.model import EMA, LSP, ArticulationModel
from shengyun.engine.articulation.sound import Sound
from shengyun.engine.articulation.syllable_loop import decode
from shengyun.engine.hmm.alignment import Option, best_path
from shengyun.engine.hmm.coupled import infer_source
from shengyun.engine.hmm.dependence import DependentModel
from shengyun.engine.hmm.generation import generate, with_deltas
from shengyun.engine.hmm.model import Leaves
from shengyun.engine.hmm.training import Scorer
from shengyun.engine.plan import Plan
from shengyun.frontend.errors import ShengyunError
from shengyun.frontend.sentence import Sentence

_ITERATIONS = 2  # of equations 29 and 28; more change the error by under 0.2%


def usual_timing(model: ArticulationModel, contexts: np.ndarray) -> Alignment:
    """Each state for as long as the speaker usually holds it."""
    means = np.maximum(model.hmm.state_durations(model.hmm.leaves(contexts)), 1)
    edges = np.rint(means.cumsum(dtype=float)).astype(int)
    return Alignment(contexts, np.maximum(np.diff(edges, prepend=0), 1).reshape(means.shape))


def planned_timing(
    plans: Sequence[tuple[Plan, float]], voice_period: float, period: float
) -> Alignment:
    """The states of a voice's plans, each with the second at which it starts, in our frames."""
    ends = [start + plan.durations.cumsum() * voice_period for plan, start in plans]
    edges = np.rint(np.concatenate(ends) / period).astype(int)
    contexts = np.concatenate([plan.labels.contexts for plan, _ in plans])
    return Alignment(contexts, np.diff(edges, prepend=0).reshape(len(contexts), -1))


def from_text(model: ArticulationModel, timing: Alignment) -> np.ndarray:
    """(T, channels) mm, by MLPG from the movement's stream alone, in the usual posture."""
    statics = _unheard(model, model.hmm.leaves(timing.contexts), timing.durations)
    return model.axes.positions(statics) + model.posture.usual


def hear(model: ArticulationModel, sound: Sound) -> Sentence:
    """The syllables of a sound that has no text."""
    if (sentence := decode(model.aligner, sound.cepstra)) is None:
        raise ShengyunError("no speech was heard in the sound; check it, or give its text too")
    return sentence


def from_sound(
    model: ArticulationModel, sentence: Sentence, sound: Sound
) -> tuple[np.ndarray, Alignment]:
    """(T, channels) mm, and the states behind them. Movement and states are improved in turn."""
    contexts, durations = align_sentence(model.aligner, sentence, sound.cepstra)
    hmm, y = model.hmm, model.axes.sound(sound)
    leaves, scorer = hmm.leaves(contexts), Scorer(hmm)

    def likeliest_movement(durations: np.ndarray) -> np.ndarray:  # equation 28
        if isinstance(hmm, DependentModel):
            return infer_source(hmm, leaves, durations, y)
        return _unheard(model, leaves, durations)

    statics = likeliest_movement(durations)
    for _ in range(_ITERATIONS):
        rows = scorer.expand({LSP: y, EMA: with_deltas(statics)})
        emission = scorer.emission(rows, leaves)
        path = best_path(emission, scorer.leave(leaves), [[Option(contexts)]])  # equation 29
        if path is None or np.array_equal(path.durations, durations):
            break
        durations = path.durations
        statics = likeliest_movement(durations)
    positions = model.axes.positions(statics) + model.posture.predict(sound.manner)
    return positions, Alignment(contexts, durations)


def _unheard(model: ArticulationModel, leaves: Leaves, durations: np.ndarray) -> np.ndarray:
    stream, states = model.hmm.streams[EMA], leaves[EMA].ravel()
    mean, precision = stream.mean[states].astype(float), stream.precision[states].astype(float)
    return generate(mean, precision, durations.ravel())
