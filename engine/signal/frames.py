"""Framing, frequency warping, and each frame's vocoder parameters."""

from dataclasses import dataclass

import numpy as np

#: Sample rate: (hop, frequency warping that best fits the mel scale, mel-cepstral order).
#: A hop near 6 ms lets a five-state initial be as short as 30 ms.
_SETTINGS = {16000: (96, 0.42, 29), 22050: (128, 0.455, 39)}
#: Frames in a step, the time from one of the vocoder's filters to the next, in all but fast speech.
STRIDE = 2
_POINTS = 512  # at which two spectra are made to agree
BAND_WIDTH = 3000  #: Hz between the points at which WORLD's D4C measures aperiodicity


@dataclass(frozen=True)
class Framing:
    """Frame `t` describes the sound around sample `(t + 1/2) * hop`."""

    sample_rate: int
    hop: int
    alpha: float
    order: int

    def __post_init__(self) -> None:
        whole = all(isinstance(n, int) for n in (self.sample_rate, self.hop, self.order))
        if not (whole and 12000 <= self.sample_rate <= 96000 and 32 <= self.hop <= 1024):
            raise ValueError("the sample rate or the hop is impossible")
        if not 0 <= self.alpha < 1:
            raise ValueError("the frequency warping is impossible")

    @classmethod
    def for_recordings(cls, sample_rate: int) -> "Framing":
        """The widest framing that recordings at this rate can fill."""
        rate = max((r for r in _SETTINGS if r <= sample_rate), default=min(_SETTINGS))
        return cls(rate, *_SETTINGS[rate])

    @property
    def period(self) -> float:
        """Seconds a frame."""
        return self.hop / self.sample_rate

    @property
    def bands(self) -> int:
        return int((self.sample_rate / 2 - BAND_WIDTH) // BAND_WIDTH)


@dataclass(frozen=True)
class Frames:
    """Vocoder parameters."""

    mcep: np.ndarray  #: (T, order + 1) mel-cepstra
    log_f0: np.ndarray  #: (T,) natural log of Hz; NaN where unvoiced
    bap: np.ndarray  #: (T, bands) aperiodicity in dB

    def __len__(self) -> int:
        return len(self.log_f0)


def at_steps(values: np.ndarray, stride: int = STRIDE) -> np.ndarray:
    """The mean of each step's frames, for a stride that divides their number."""
    shares = values * np.float32(1 / stride)
    return sum((shares[at::stride] for at in range(1, stride)), shares[::stride])


def warp(omega: np.ndarray, alpha: float) -> np.ndarray:
    """Mel-warped frequencies: the phase of the first-order all-pass filter. `-alpha` undoes it."""
    return omega + 2 * np.arctan2(alpha * np.sin(omega), 1 - alpha * np.cos(omega))


def reframing(
    old: Framing, new: Framing, given: int, wanted: int, ratio: float = 1.0
) -> np.ndarray:
    """(wanted, given): from one framing's mel-cepstra to another's. A missing band is held level.

    Every frequency of the spectrum is multiplied by `ratio`.
    """
    warped = np.linspace(0, np.pi, _POINTS)
    omega = warp(warped, -new.alpha) * new.sample_rate / old.sample_rate / ratio
    source = np.cos(np.outer(warp(np.minimum(omega, np.pi), old.alpha), range(given)))
    return np.linalg.lstsq(np.cos(np.outer(warped, range(wanted))), source, rcond=None)[0]
