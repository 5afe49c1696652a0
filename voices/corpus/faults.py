"""Tests for sound that would spoil a voice: silence and clipping."""

import numpy as np

FRAME_SECONDS = 0.02
SILENT_LEVEL = 10 ** (-70 / 20)  #: RMS; below it 16-bit sound is a handful of steps
ROOM_LEVEL = 10 ** (-40 / 20)  #: RMS; a steady sound below it is hiss or hum
STEADY_RATIO = 2.0  #: 6 dB from quiet to loud frames; speech spans 20 dB or more

#: Share of samples on flat tops from which a recording is clipped. Read sentences reach it when
#: overdriven by 6 to 12 dB; a few flat peaks do no harm.
CLIPPED_SHARE = 0.01
FLAT_TOLERANCE = 0.002  #: of the peak: wider than 16-bit dither, narrower than a rounded crest
#: How many times more samples lie on a shelf than just under it. Clean words stay under 2, and
#: the crests of a pure tone give 2.4.
SHELF_RATIO = 2.5


def is_silent(samples: np.ndarray, rate: int) -> bool:
    """Whether there is nothing but silence, a click, or the steady noise of a room."""
    size = round(rate * FRAME_SECONDS)
    levels = np.sort(samples[: len(samples) // size * size].reshape(-1, size).std(axis=1))
    loud = levels[-3:][0]  # a click reaches into two frames at most
    quiet = levels[len(levels) // 10]
    return bool(loud < SILENT_LEVEL or loud < min(ROOM_LEVEL, STEADY_RATIO * quiet))


def clipped_share(samples: np.ndarray) -> float:
    """The share of samples that were cut off at a ceiling, whatever the level is now."""
    flat = (_on_flat_tops(samples) + _on_flat_tops(-samples)) / len(samples)
    return max(flat, _on_shelf(np.abs(samples)) / len(samples))


def _on_flat_tops(samples: np.ndarray) -> int:
    """Count the samples at the highest value, if they form plateaus and not rounded crests."""
    peak = samples.max()
    top = samples >= peak * (1 - FLAT_TOLERANCE)
    count = np.count_nonzero(top)
    if peak <= 0 or not (top[2:] & top[1:-1] & top[:-2]).any():
        return 0
    # A crest spends most of its time in the top tenth below the very top; a plateau does not.
    return int(count) if 2 * count > np.count_nonzero(samples > 0.9 * peak) else 0


def _on_shelf(magnitudes: np.ndarray) -> int:
    """Count the samples on plateaus that lossy coding or resampling has since rippled.

    Speech has ever fewer samples at higher magnitudes. Clipped speech has a pile of them at the
    old ceiling, with the overshoot of the ripple above it.
    """
    percent = (magnitudes * (100 / magnitudes.max())).astype(np.intp)
    held = percent[1:][np.abs(np.diff(percent)) <= 10]  # a steep flank only passes through
    under = np.concatenate([[0], np.bincount(held, minlength=101).cumsum()])
    floors = np.arange(50, 89)
    width = np.round(floors * 0.13).astype(np.intp)
    shelf = under[floors + width] - under[floors]
    below = under[floors] - under[floors - width]
    highest = np.count_nonzero(percent >= 97)  # overshoots are rare, and a tone's crests are not
    piled = (shelf > SHELF_RATIO * below) & (shelf > 10 * highest)
    return int(shelf[piled].max(initial=0))
