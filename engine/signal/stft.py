"""Short-time spectra, and back. scipy.signal has them too, but takes a second to import."""

from functools import cache

import numpy as np

_RUMBLE = 0.6  # of the F0 floor; nothing lower is voice


def frames_of(samples: np.ndarray, size: int, hop: int) -> np.ndarray:
    """(frames, size): a view of every whole run of samples that starts on a hop."""
    samples, count = np.ascontiguousarray(samples), max(len(samples) - size + hop, 0) // hop
    strides = hop * samples.itemsize, samples.itemsize
    return np.ndarray((count, size), samples.dtype, samples, strides=strides)


def add_at(samples: np.ndarray, starts: np.ndarray, pieces: np.ndarray) -> None:
    """Overlap-add (pieces, size) into contiguous samples, each at its start. The starts rise."""
    spans = frames_of(samples, size := pieces.shape[1], 1)
    apart = -(-size // int((starts[1:] - starts[:-1]).min(initial=size)))
    for first in range(apart):  # pieces that are so far apart do not overlap
        spans[starts[first::apart]] += pieces[first::apart]


def stft(samples: np.ndarray, window: np.ndarray, hop: int, size: int | None = None) -> np.ndarray:
    """(frames, bins) spectra of `frames_of` the samples, by FFTs of `size` or the window's."""
    frames = frames_of(samples, len(window), hop) * (window * (size or len(window)))
    return np.fft.rfft(frames, size, norm="forward")  # unscaled, it works in doubles


def invertible_stft(samples: np.ndarray, hop: int, window_hops: int) -> np.ndarray:
    """What `inverse_stft` undoes. Frame `t` is centred on sample `(t - window_hops / 2) * hop`."""
    size = window_hops * hop
    return stft(np.pad(samples, size), _window(size), hop)


def inverse_stft(spectra: np.ndarray, hop: int, length: int) -> np.ndarray:
    """Exact for a window of three hops or more."""
    frames = np.fft.irfft(spectra)
    count, size = frames.shape
    window = _window(size)
    parts = (frames * (window * (hop / (window @ window)))).reshape(count, -1, hop)
    out = np.zeros((count + size // hop, hop), np.float32)
    for part in range(size // hop):
        out[part : part + count] += parts[:, part]
    return out.ravel()[size : size + length]


def high_pass(bins: int, sample_rate: int, floor_hertz: float) -> np.ndarray:
    """A gain for each bin that takes out what lies below a speaker's voice."""
    hertz = np.linspace(1, sample_rate / 2, bins)
    return (1 / (1 + (_RUMBLE * floor_hertz / hertz) ** 8)).astype(np.float32)


@cache
def _window(size: int) -> np.ndarray:
    return np.hanning(size + 1)[:-1].astype(np.float32)
