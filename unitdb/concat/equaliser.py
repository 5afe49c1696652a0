"""An equaliser that moves joined units toward a guide: the network's saying of the same plan.

A unit keeps the glides into and out of its old neighbours, and a faint consonant or a nasal may
have been cut off it. Broad bands are enough to mend that, and leave the speaker's own periods.
"""

from functools import cache

import numpy as np

from shengyun.engine.signal.vocoder import tents

_SHARE = 0.6  # of the way to the guide, in dB
_BANDS, _LOWEST, _KNEE = 18, 230, 1200  # evenly in log(1 + Hz / _KNEE), from the lowest up
_LOW_BANDS = 3  # to 750 Hz, which move half as far: all of it costs 0.25 of NISQA-TTS
_FRAMES = 5  # over which a band's power is taken: about 30 ms
_MOST_LIFT, _MOST_CUT = 8, 16  # dB
_FLOOR = 1e-4  # of a band's power, some 50 dB below a vowel's


def equalising_gain(sizes: np.ndarray, guide: np.ndarray, sample_rate: int) -> np.ndarray:
    """A gain for each of (frames, bins) magnitudes, from the guide's magnitudes."""
    bands = _bands(sizes.shape[1], sample_rate)
    ratio = _smoothed(np.square(guide) @ bands.T) / _smoothed(np.square(sizes) @ bands.T)
    decibels = (10 * _SHARE * np.log10(ratio)).clip(-_MOST_CUT, _MOST_LIFT)
    decibels[:, :_LOW_BANDS] /= 2
    return np.exp(decibels * np.float32(np.log(10) / 20) @ bands)


def _smoothed(power: np.ndarray) -> np.ndarray:
    frames = np.arange(len(power)) + np.arange(_FRAMES)[:, None] - _FRAMES // 2
    return power.take(frames, 0, mode="clip").mean(0) + _FLOOR


@cache
def _bands(bins: int, sample_rate: int) -> np.ndarray:
    scale = np.log1p(np.linspace(0, sample_rate / 2, bins) / _KNEE)
    return tents(scale, np.linspace(np.log1p(_LOWEST / _KNEE), scale[-1], _BANDS))
