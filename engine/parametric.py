"""Parametric synthesis: a plan to vocoder parameters to sound."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from shengyun.engine.acoustics import Acoustics
from shengyun.engine.hmm.banded import solve_together
from shengyun.engine.hmm.generation import normal_equations
from shengyun.engine.plan import Plan
from shengyun.engine.signal.frames import STRIDE, Framing, at_steps
from shengyun.engine.signal.vocoder import noise_shares, vocoder_for

_OUTPUT_GAIN = 0.8  # leaves room for the peaks of a minimum-phase pulse
_PAUSE_FRAMES = 2  # of each state of a silence are generated; the rest of it is zeros
_FAST = 24  # frames a syllable (7 a second), under which each frame needs its own filter
_FADE = 6.0  # nepers by which the level sinks toward the middle of a pause


class Generated(NamedTuple):
    """The frames of a plan that the vocoder makes."""

    durations: np.ndarray  #: (phones, STATES), of a whole number of steps in all
    place: np.ndarray  #: for each frame, the plan's
    stride: int
    gain: np.ndarray  #: for each step, in nepers
    log_f0: np.ndarray  #: for each step
    speech: np.ndarray  #: for each step, the share of it that is in a syllable


def parameters(
    plans: Sequence[Plan], frames: Sequence[Generated], voice: Acoustics
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each plan's mel-cepstra with their global variance, and its band aperiodicity."""
    systems = (
        normal_equations(
            *voice.gaussians(["mcep", "bap"], plan.leaves), own.durations.ravel(), None, own.stride
        )
        for plan, own in zip(plans, frames)
    )
    width = voice.framing.order + 1
    for own, statics in zip(frames, solve_together(systems)):
        yield voice.restore_variance(statics[1:-1, :width], own.speech), statics[1:-1, width:]


def render(plans: Sequence[Plan], voice: Acoustics) -> Iterator[np.ndarray]:
    """The HMM backend's sound: `hop` float32 samples for each frame of each plan."""
    frames = [generated_frames(plan) for plan in plans]
    voiced = [at_steps(plan.voiced[own.place], own.stride) for plan, own in zip(plans, frames)]
    for plan, own, share, (mcep, bap) in zip(
        plans, frames, voiced, parameters(plans, frames, voice)
    ):
        yield vocode(plan, own, mcep, noise_shares(bap, share, voice.framing), voice.framing)


def vocode(
    plan: Plan, frames: Generated, mcep: np.ndarray, noise: np.ndarray, framing: Framing
) -> np.ndarray:
    """A plan's sound from a model's mel-cepstra and noise shares for its generated frames."""
    mcep[:, 0] += frames.gain
    sound = vocoder_for(framing, frames.stride).render(mcep, noise, frames.log_f0)
    hops = np.zeros((len(plan.log_f0), framing.hop), np.float32)
    hops[frames.place] = sound.reshape(-1, framing.hop)
    return hops.ravel()


def generated_frames(plan: Plan) -> Generated:
    """Only the two ends of each silence are generated."""
    silent = plan.labels.syllable < 0
    durations = plan.durations.copy()
    durations[silent] = np.minimum(durations[silent], _PAUSE_FRAMES)
    stride = 1 if durations[~silent].sum() < _FAST * len(plan.sentence.syllables) else STRIDE
    durations[-1, durations[-1].argmax()] -= durations.sum() % stride

    # Each silence fades out to its middle, where the frames that were not generated belong.
    lengths = durations.sum(1)
    ends, skipped = lengths.cumsum(), plan.durations.sum(1) - lengths
    place, gain = np.arange(ends[-1]), np.full(ends[-1], np.log(_OUTPUT_GAIN), np.float32)
    for phone in silent.nonzero()[0].tolist():
        start, end = ends[phone] - lengths[phone], ends[phone]
        middle = start if phone == 0 else end if phone == len(ends) - 1 else (start + end) // 2
        gain[start:middle] -= _fade(middle - start)
        gain[middle:end] -= _fade(end - middle)[::-1]
        place[middle:] += skipped[phone]
    each = gain, plan.log_f0[place], (~silent).repeat(lengths)
    return Generated(durations, place, stride, *(at_steps(values, stride) for values in each))


@cache
def _fade(frames: int) -> np.ndarray:
    return np.linspace(0, _FADE, frames, dtype=np.float32)
