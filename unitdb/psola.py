"""Changing a unit's pitch by pitch-synchronous overlap-add (Moulines and Charpentier's TD-PSOLA).

Periods are placed to a fraction of a sample: rounding a 300 Hz period to whole samples is a
jitter of 0.5%, which is heard as hoarseness.
"""

from functools import cache

import numpy as np

from shengyun.engine.frames import Framing
from shengyun.unitdb.unit import NOISE, Sound

_TAPS, _PHASES = 12, 32  # of the interpolator
_REGULAR = 0.35  # natural log; pulses further than this from the expected period are creak


def retune(sound: Sound, semitones: np.ndarray, framing: Framing) -> np.ndarray:
    """A unit's samples, raised by so many semitones at each frame. Noise and creak are kept."""
    if not semitones.any():
        return sound.samples
    at, voiced = sound.marks["at"].astype(float), sound.marks["kind"] != NOISE
    periods = np.diff(at)
    frames = ((at[:-1] + periods / 2) / framing.hop).astype(int)
    cycles = periods * 2 ** (sound.track["pitch"][frames] / 12) / framing.sample_rate
    regular = voiced[:-1] & voiced[1:] & (np.abs(np.log(cycles)) < _REGULAR)
    places, positions = _walk(at[0], periods, np.where(regular, 2 ** (-semitones[frames] / 12), 0))

    # Between two periods both sound, so that dropping or repeating one leaves no step.
    before = positions.astype(int)
    marks = np.concatenate([before, np.minimum(before + 1, len(at) - 1)])
    gains = np.concatenate([1 - (positions - before), positions - before])
    # A window wider than the unit's own period would bring the old pitch along.
    gaps = np.diff(places, prepend=-np.inf, append=np.inf)
    own = np.concatenate([periods[:1], periods, periods[-1:]])
    rises = np.minimum(np.tile(gaps[:-1], 2), own[marks])
    falls = np.minimum(np.tile(gaps[1:], 2), own[marks + 1])
    grains = np.column_stack([at[marks], np.tile(places, 2), rises, falls, gains])
    return overlap_add(sound.samples, grains[gains > 0])


def overlap_add(source: np.ndarray, grains: np.ndarray) -> np.ndarray:
    """The sum of windowed parts of the source, which is zero beyond its ends, at its own length.

    A row of `grains` is the sample at the window's centre, the place that it goes to, the
    lengths of the rising and the falling half of the Hann window, and a gain.
    """
    centres, places, rises, falls, gains = grains.T
    starts, ends = np.ceil([places - rises, places + falls]).clip(0, len(source)).astype(int)
    sizes = ends - starts
    times = np.arange(sizes.sum()) + (ends - sizes.cumsum()).repeat(sizes)
    whole, phase = np.divmod(np.rint((centres - places) * _PHASES).astype(int), _PHASES)
    taps = np.lib.stride_tricks.sliding_window_view(np.pad(source, _TAPS + _TAPS // 2), _TAPS)
    rows = (times + (whole + _TAPS + 1).repeat(sizes)).clip(0, len(taps) - 1)
    values = np.einsum("ij,ij->i", taps[rows], _interpolators()[phase].repeat(sizes, 0))

    offsets = times - places.repeat(sizes)
    offsets /= np.where(offsets < 0, rises.repeat(sizes), falls.repeat(sizes))
    values *= (1 + np.cos(np.pi * offsets.astype(np.float32))) * (gains / 2).repeat(sizes)
    return np.bincount(times, values, len(source)).astype(np.float32)


def _walk(start: float, periods: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The new marks: their samples, and their fractional positions among the old ones.

    `steps` says what share of each period the new one lasts; 0 leaves the period as it is.
    """
    places, positions = [start], [0.0]
    lengths, shares = periods.tolist(), [*steps.tolist(), 0]
    while (index := int(positions[-1])) < len(lengths):
        step = shares[index] or 1
        position = min(positions[-1] + step, len(lengths))
        places.append(places[-1] + step * lengths[index])
        positions.append(position if shares[int(position)] else float(int(position)))
    return np.array(places), np.array(positions)


@cache
def _interpolators() -> np.ndarray:
    """(_PHASES, _TAPS) Lanczos filters."""
    offsets = np.arange(1 - _TAPS // 2, _TAPS // 2 + 1) - np.arange(_PHASES)[:, None] / _PHASES
    filters = np.sinc(offsets) * np.sinc(offsets / (_TAPS // 2))
    return (filters / filters.sum(1, keepdims=True)).astype(np.float32)
