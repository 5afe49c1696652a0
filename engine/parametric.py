"""Parametric synthesis: a plan to vocoder parameters to sound."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from shengyun.engine.acoustics import Acoustics
from shengyun.engine.plan import Plan
from shengyun.engine.signal.frames import STRIDE, Framing, at_steps
from shengyun.engine.signal.vocoder import noise_shares, vocoder_for

#: From (phones, STATES) durations, the plan's frame for each of theirs, and a stride, to the
#: mel-cepstra and noise shares of `Vocoder.render`.
Spectra = Callable[[np.ndarray, np.ndarray, int], tuple[np.ndarray, ...]]

_OUTPUT_GAIN = 0.8  # leaves room for the peaks of a minimum-phase pulse
_PAUSE_FRAMES = 2  # of each state of a silence are generated; the rest of it is zeros
_FAST = 24  # frames a syllable (7 a second), under which each frame needs its own filter
_FADE = 6.0  # nepers by which the level sinks toward the middle of a pause


class Generated(NamedTuple):
    """The frames of a plan that the vocoder makes."""

    durations: np.ndarray  #: (phones, STATES), of a whole number of steps in all
    place: np.ndarray  #: for each frame, the plan's
    gain: np.ndarray  #: for each frame, in nepers
    stride: int


def parameters(
    plan: Plan, voice: Acoustics, durations: np.ndarray, stride: int = 1
) -> tuple[np.ndarray, ...]:
    """Mel-cepstra with their global variance, and band aperiodicity."""
    mcep, bap = voice.trajectories(["mcep", "bap"], plan.leaves, durations, stride)
    return voice.restore_variance(mcep, at_steps(plan.speech(durations), stride)), bap


def render(plan: Plan, voice: Acoustics) -> np.ndarray:
    """The HMM backend's sound: `hop` float32 samples for each frame of the plan."""

    def spectra(durations: np.ndarray, place: np.ndarray, stride: int) -> tuple[np.ndarray, ...]:
        mcep, bap = parameters(plan, voice, durations, stride)
        return mcep, noise_shares(bap, at_steps(plan.voiced[place], stride), voice.framing)

    return vocode(plan, voice.framing, spectra)


def vocode(plan: Plan, framing: Framing, spectra: Spectra) -> np.ndarray:
    """A plan's sound from a model's spectra."""
    durations, place, gain, stride = generated_frames(plan)
    mcep, noise = spectra(durations, place, stride)
    mcep[:, 0] += at_steps(gain, stride)
    sound = vocoder_for(framing, stride).render(mcep, noise, at_steps(plan.log_f0[place], stride))
    hops = np.zeros((len(plan.log_f0), framing.hop), np.float32)
    hops[place] = sound.reshape(-1, framing.hop)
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
    return Generated(durations, place, gain, stride)


@cache
def _fade(frames: int) -> np.ndarray:
    return np.linspace(0, _FADE, frames, dtype=np.float32)
