"""Level, spectrum and trustworthy pitch of a recording, frame by frame."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from shengyun.engine.signal.frames import Framing
from shengyun.engine.signal.stft import stft
from shengyun.unitdb.alignment import PITCH_STEPS
from shengyun.unitdb.unit import CEPSTRA

_BANDS = 20
_FLOOR = 1e-9  # power, 70 dB below speech
_LOW, _HIGH = 1000, 2000  # Hz; below the one is voice, above the other bursts and frication
_AUDIBLE = 25  # dB below a syllable's peak
_ROUGH = 0.8  # semitones of mean second difference; quantisation alone gives 0.15
_BRIDGE = 4  # frames; a shorter gap is the tracker's fault more often than the voice's
_LEAP = 3.0  # semitones that a voice does not move unheard within a syllable


@dataclass(frozen=True)
class FrameFeatures:
    """Each has a row for each frame. Levels are dB."""

    level: np.ndarray
    low: np.ndarray
    high: np.ndarray
    cepstra: np.ndarray  #: (frames, CEPSTRA) without the level; their distance is RMS dB
    change: np.ndarray  #: how far the spectrum moves in a frame


def measure(samples: np.ndarray, framing: Framing) -> FrameFeatures:
    hop = framing.hop
    window, filters, cosines = _transforms(framing.sample_rate, hop)
    spectrum = stft(np.pad(samples, hop), window, hop)
    decibels = 10 * np.log10((spectrum.real**2 + spectrum.imag**2) @ filters + _FLOOR)
    bands = decibels[:, 3:]
    bands = np.maximum(bands, bands.max(1, keepdims=True) - 45)  # what is masked does not count
    padded = np.pad(bands, ((2, 2), (0, 0)), "edge")
    slope = (padded[4:] + padded[3:-1] - padded[1:-3] - padded[:-4]) / 6
    smooth = (padded[1:-3] + bands + padded[3:-1]) / 3
    level, low, high = decibels.T[:3]
    return FrameFeatures(level, low, high, smooth @ cosines, np.sqrt(np.mean(slope**2, 1)))


def audible(level: np.ndarray) -> np.ndarray:
    """The frames of a syllable that count in its features."""
    return level > level.max() - _AUDIBLE


def loudness_of(level: np.ndarray) -> float:
    """dB of a syllable's voiced part, from those of its frames."""
    return float(10 * np.log10(np.mean(10 ** (level[audible(level)] / 10))))


def steady_pitch(
    steps: np.ndarray, level: np.ndarray, f0_floor: float
) -> tuple[np.ndarray, np.ndarray]:
    """A syllable's voiced part: semitones at every frame, and the frames where they were heard.

    In creak a tracker reports formants and noise. So the loudest smooth run is believed, and
    other runs only if they continue it. With no run at all, the pitch is `f0_floor`.
    """
    pitch = steps / PITCH_STEPS
    voiced = steps > 0
    inner = voiced[2:] & voiced[1:-1] & voiced[:-2]
    bend = np.zeros(len(pitch))
    bend[1:-1] = np.abs(np.diff(pitch, 2)) * inner
    smooth = voiced & (np.convolve(bend, np.ones(3) / 3)[1:-1] < _ROUGH)
    spans = [(start, end) for start, end in runs(smooth) if end - start >= 4]
    steady = np.zeros(len(pitch), bool)
    if not spans:
        return np.full(len(pitch), f0_floor), steady
    main = int(np.argmax([np.sum(10 ** (level[start:end] / 20)) for start, end in spans]))
    steady[slice(*spans[main])] = True
    for side, others in ((0, spans[:main][::-1]), (1, spans[main + 1 :])):
        known = spans[main][side] - side
        for span in others:
            near = span[1 - side] - (1 - side)
            if abs(pitch[near] - pitch[known]) < _LEAP:
                steady[slice(*span)], known = True, span[side] - side
    (heard,) = steady.nonzero()
    for start, end in runs(~steady):
        steady[start:end] = end - start <= _BRIDGE
    return np.interp(np.arange(len(pitch)), heard, pitch[heard]), steady


def runs(mask: np.ndarray) -> list[tuple[int, int]]:
    """The start and end of each stretch that is true."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2]))


@cache
def _transforms(rate: int, hop: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A window that keeps power; filters for all, low, high and each mel band; and a DCT."""
    window = np.hanning(3 * hop + 2)[1:-1]
    window *= np.sqrt(2 / (3 * hop * (window @ window)))
    hertz = np.fft.rfftfreq(3 * hop, 1 / rate)
    mel = np.log1p(hertz / 700) / np.log1p(min(rate / 2, 8000) / 700) * (_BANDS + 1)
    triangles = np.maximum(0, 1 - np.abs(mel[:, None] - np.arange(1, _BANDS + 1)))
    filters = np.column_stack([hertz >= 0, hertz < _LOW, hertz > _HIGH, triangles])
    angles = np.outer(np.arange(_BANDS) + 0.5, np.arange(1, CEPSTRA + 1)) * np.pi / _BANDS
    cosines = np.cos(angles) * np.sqrt(2) / _BANDS
    return window.astype(np.float32), filters.astype(np.float32), cosines.astype(np.float32)
