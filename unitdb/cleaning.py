"""Taking the room out of a recording: its noise, its rumble and its late reverberation.

Units from many recordings are raised to one level, so each would bring a different hiss, and
the echo of a neighbour that is no longer there. The echo is estimated as in Lebart, Boucher and
Denbigh's spectral subtraction: a share of the power a little earlier.
"""

import numpy as np

from shengyun.engine.frames import Framing

_WINDOW_HOPS = 4  # 23 ms
_NOISE_MARGIN = 8.0  # a noise's power in one bin is above four times its mean 2% of the time
_ECHO_HOPS = 8  # 46 ms, after which a reflection is no longer heard as part of the sound
_ECHO_SHARE = 0.12
_LEAST_GAIN = 0.15  # -16 dB; a deeper cut leaves the noise that remains twittering
_QUIET_SHARE = 0.1  # of the frames, which are taken to hold only noise
_MOST_NOISE = 1e-3  # of the power of speech; a recording without a silence must not lose its own
_RUMBLE = 0.6  # of the foot of the speaker's range


def clean(samples: np.ndarray, framing: Framing, foot_hertz: float) -> np.ndarray:
    """The samples through a Wiener filter that changes with every frame."""
    hop, size = framing.hop, _WINDOW_HOPS * framing.hop
    window = np.hanning(size + 1)[:-1].astype(np.float32)
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(samples, size), size)[::hop]
    spectra = np.fft.rfft(frames * window)
    power = spectra.real**2 + spectra.imag**2

    unwanted = np.tile(_NOISE_MARGIN * _noise(power), (len(power), 1))
    unwanted[_ECHO_HOPS:] += _ECHO_SHARE * power[:-_ECHO_HOPS]
    gain = np.maximum(power / (power + unwanted + 1e-20), _LEAST_GAIN)
    hertz = np.fft.rfftfreq(size, 1 / framing.sample_rate).astype(np.float32)
    gain /= 1 + (_RUMBLE * foot_hertz / (hertz + 1)) ** 8

    parts = (np.fft.irfft(spectra * gain) * window).reshape(len(frames), _WINDOW_HOPS, hop)
    out = np.zeros((len(frames) + _WINDOW_HOPS, hop), np.float32)
    for part in range(_WINDOW_HOPS):
        out[part : part + len(frames)] += parts[:, part]
    return out.ravel()[size : size + len(samples)] * np.float32(hop / (window @ window))


def _noise(power: np.ndarray) -> np.ndarray:
    """The mean spectrum of the quietest frames, digital silence apart."""
    totals = power.sum(1)
    speech = np.quantile(totals, 0.95)
    (live,) = (totals >= 1e-8 * speech).nonzero()
    quiet = live[np.argsort(totals[live], kind="stable")[: max(1, int(_QUIET_SHARE * len(live)))]]
    noise = np.convolve(power[quiet].mean(0), np.ones(5, np.float32) / 5, "same")
    return noise * min(1.0, _MOST_NOISE * speech / (noise.sum() + 1e-20))
