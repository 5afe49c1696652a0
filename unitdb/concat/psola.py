"""Pitch-synchronous overlap-add (TD-PSOLA), which changes pitch and length in one pass.

A grain is two periods of a recording under a Hann window, and one is laid at each pulse of the
new pitch. Grains are cut and laid to a fraction of a sample, as spectra: rounding a 300 Hz period
to whole samples is a jitter of 0.5%, which is heard as hoarseness.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from shengyun.engine.signal.stft import add_at, frames_of

_PHASES = 32  # places between two samples
_FADE_GRAINS = 3  # on either side of a voiced join, in which both units sound
_SLIDE_GRAINS = 12  # over which the two are slid into phase


class Grains(NamedTuple):
    """A row for each grain, in samples."""

    centres: np.ndarray  #: in the source
    places: np.ndarray  #: in the result
    widths: np.ndarray  #: of half the window
    gains: np.ndarray
    #: (grains - 1,) whether a grain and the next are periods of one stretch of voice
    linked: np.ndarray


def overlap_add(
    source: np.ndarray, grains: Grains, joins: np.ndarray, size: int, length: int
) -> np.ndarray:
    """`length` samples. No window is wider than `size`, and the source is silent for that long at
    both ends. `joins` are the linked grains at which another recording starts.

    Each period is mixed with those that are linked to it, so that dropping or repeating one leaves
    no step.
    """
    windows, delays = _tables(size)
    centres, widths = _in_phase(source, grains, joins), np.minimum(grains.widths, size // 2)
    whole, part = np.divmod(np.rint(centres * _PHASES).astype(int), _PHASES)
    cut = frames_of(source, size, 1)[whole - size // 2]
    cut *= windows[np.rint(widths).astype(int)]
    cut *= (size * grains.gains).astype(np.float32)[:, None]
    spectra = np.fft.rfft(cut, norm="forward")  # unscaled, it works in doubles
    spectra *= delays.conj()[part]

    for join in joins.tolist():
        _cross_fade(spectra, grains.linked, join)
    values = spectra.view(np.float32)
    flow = values[1:] - values[:-1]
    flow *= (grains.linked * np.float32(0.25))[:, None]
    values[:-1] += flow
    values[1:] -= flow

    whole, part = np.divmod(np.rint(grains.places * _PHASES).astype(int), _PHASES)
    spectra *= delays[part]
    out = np.zeros(max(length, whole[-1]) + size, np.float32)
    add_at(out, whole, np.fft.irfft(spectra))
    return out[size // 2 :][:length]


def _in_phase(source: np.ndarray, grains: Grains, joins: np.ndarray) -> np.ndarray:
    """The centres, moved near each join to where the periods of its two sides are most alike."""
    centres = grains.centres.copy()
    for join in joins.tolist():
        left, right = np.rint(grains.centres[join - 1 : join + 1]).astype(int).tolist()
        reach = int(grains.widths[join - 1 : join + 1].min() / 2)
        period = source[left - reach : left + reach + 1]
        likeness = np.correlate(source[right - 2 * reach : right + 2 * reach + 1], period)
        before, after = _sides(grains.linked, join, _SLIDE_GRAINS)
        slide = (likeness.argmax() - reach) * _falling(_SLIDE_GRAINS)
        centres[join - before : join] -= slide[:before][::-1]
        centres[join : join + after] += slide[:after]
    return centres


def _cross_fade(spectra: np.ndarray, linked: np.ndarray, join: int) -> None:
    before, after = _sides(linked, join, _FADE_GRAINS)
    left, right = spectra[join - before : join][::-1], spectra[join : join + after]
    shares = _falling(_FADE_GRAINS)[:, None]
    for side, other in ((left, right[0].copy()), (right, left[0].copy())):
        side += shares[: len(side)] * (other - side)


def _sides(linked: np.ndarray, join: int, most: int) -> tuple[int, int]:
    """How many grains of unbroken voice there are before a join and after it."""
    before, after = linked[max(join - most, 0) : join][::-1], linked[join - 1 :][:most]
    return [*before.tolist(), False].index(False), [*after.tolist(), False].index(False)


@cache
def _falling(count: int) -> np.ndarray:
    """From a half to nothing."""
    return ((count - 0.5 - np.arange(count)) / (2 * count)).astype(np.float32)


@cache
def _tables(size: int) -> tuple[np.ndarray, np.ndarray]:
    """A Hann window of each half width, and the spectrum of each delay below one sample."""
    times, widths = np.arange(size) - size // 2, np.arange(size // 2 + 1).clip(1)
    windows = np.cos(np.pi / 2 * (times / widths[:, None]).clip(-1, 1)) ** 2
    turns = np.outer(np.arange(_PHASES) / _PHASES, np.fft.rfftfreq(size))
    return windows.astype(np.float32), np.exp(-2j * np.pi * turns).astype(np.complex64)
