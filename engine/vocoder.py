"""Mixed excitation through the mel-cepstral filter, all frames at once.

The filter is H(w) = exp(sum of c[m] e^(-j m b(w))), b being the warped frequency: the
minimum-phase filter that MLSA approximates. Its log magnitude and phase are one matrix product.
Each hop of excitation is put together as a spectrum, from tables of delayed pulses and of noise,
so a frame costs one inverse FFT. The filtered hops are overlapped and added.
"""

from functools import cache

import numpy as np

from shengyun.engine.frames import BAND_WIDTH, Frames, Framing

_HOPS = 4  # in an FFT: one of excitation, and 17 ms in which the filter rings out
_LEAD = 16  # samples before the hop, for the ripple ahead of a pulse that falls between samples
_SUBSAMPLES = 8  # pulses are placed to an eighth of a sample
_NOISE_HOPS = 256
_BLOCK = 96  # frames at a time, so that the work stays in the processor's cache
_APERIODICITY_AT_ZERO = -60.0  # dB, as in WORLD


class Vocoder:
    """Tables for one framing. It holds no state, so threads may share it."""

    def __init__(self, framing: Framing) -> None:
        self.framing = framing
        hop, alpha = framing.hop, framing.alpha
        self.size = _HOPS * hop
        omega = np.linspace(0, np.pi, self.size // 2 + 1)
        warped = omega + 2 * np.arctan2(alpha * np.sin(omega), 1 - alpha * np.cos(omega))
        angles = np.outer(np.arange(framing.order + 1), warped)
        self._log_magnitude = np.cos(angles).astype(np.float32)
        self._phase = -np.sin(angles).astype(np.float32)

        hertz = omega * framing.sample_rate / (2 * np.pi)
        knots = [*range(0, BAND_WIDTH * framing.bands + 1, BAND_WIDTH), hertz[-1]]
        tents = np.array([np.interp(hertz, knots, row) for row in np.eye(len(knots))])
        tents[0] *= _APERIODICITY_AT_ZERO
        self._log_aperiodicity = (tents[:-1] * np.log(10) / 20).astype(np.float32)

        whole = np.exp(-1j * np.outer(_LEAD + np.arange(hop), omega)).astype(np.complex64)
        part = np.exp(-1j * np.outer(np.arange(_SUBSAMPLES) / _SUBSAMPLES, omega))
        # No DC, which would step at each voicing onset, and nothing at Nyquist, which would ring.
        part *= np.minimum(hertz / 60, 1) ** 2 * np.minimum((np.pi - omega) / 0.2, 1)
        self._pulses = (whole[:, None] * part.astype(np.complex64)).reshape(-1, len(omega))

        random = np.random.RandomState(0)  # the legacy generator's numbers never change
        self._noise = self.spectra(random.standard_normal((_NOISE_HOPS, hop)))
        self._noise_order = random.randint(_NOISE_HOPS, size=8191)

    def render(self, frames: Frames) -> np.ndarray:
        """`hop` float32 samples for each frame."""
        count = len(frames)
        first, number, delay, height = self._place_pulses(frames.log_f0)
        bands = np.ones((count, self.framing.bands + 1), np.float32)
        bands[:, 1:] = np.minimum(frames.bap, 0)
        bands[np.isnan(frames.log_f0)] = 0
        mcep = np.ascontiguousarray(frames.mcep, np.float32)
        noise = self._noise_order.take(np.arange(count), mode="wrap")

        hops = np.zeros((count + _HOPS, self.framing.hop), np.float32)
        for start in range(0, count, _BLOCK):
            block = slice(start, start + _BLOCK)
            pulses = self._pulses.take(delay.take(first[block]), axis=0)
            for rank in range(1, number[block].max()):
                (more,) = (number[block] > rank).nonzero()
                pulses[more] += self._pulses.take(delay.take(first[block][more] + rank), axis=0)
            aperiodic = np.exp(bands[block] @ self._log_aperiodicity)
            excitation = self._noise.take(noise[block], axis=0)
            excitation *= aperiodic
            periodic = np.sqrt(1 - np.minimum(aperiodic * aperiodic, 1))
            periodic *= height[block, None]
            pulses *= periodic
            excitation += pulses
            self._filter(excitation, mcep[block], hops[start:])
        return hops.ravel()[_LEAD : _LEAD + count * self.framing.hop]

    def spectra(self, excitation: np.ndarray) -> np.ndarray:
        """The spectrum of each row of (T, hop) samples."""
        return np.fft.rfft(np.pad(excitation, ((0, 0), (_LEAD, 0))), self.size).astype(np.complex64)

    def filter(self, excitation: np.ndarray, mcep: np.ndarray) -> np.ndarray:
        """Pass `hop` samples a frame through each frame's filter."""
        hops = np.zeros((len(mcep) + _HOPS, self.framing.hop), np.float32)
        self._filter(self.spectra(excitation.reshape(len(mcep), -1)), np.float32(mcep), hops)
        return hops.ravel()[_LEAD : _LEAD + len(excitation)]

    def _filter(self, spectra: np.ndarray, mcep: np.ndarray, hops: np.ndarray) -> None:
        magnitude, phase = np.exp(mcep @ self._log_magnitude), mcep @ self._phase
        response = np.empty_like(spectra)
        np.multiply(np.cos(phase), magnitude, out=response.real)
        np.multiply(np.sin(phase), magnitude, out=response.imag)
        response *= spectra
        pieces = np.fft.irfft(response, self.size).reshape(len(mcep), _HOPS, -1)
        for lag in range(_HOPS):
            hops[lag : lag + len(mcep)] += pieces[:, lag]

    def _place_pulses(self, log_f0: np.ndarray) -> tuple[np.ndarray, ...]:
        """Each frame's first pulse and number of pulses, each pulse's row in the table, and the
        height that gives each frame's pulses unit power."""
        cycles = np.exp(log_f0, dtype=float) * self.framing.period
        cycles[np.isnan(cycles)] = 0
        phase = np.concatenate([[0], cycles.cumsum()])
        before = np.ceil(phase).astype(int)
        number = before[1:] - before[:-1]
        frame = np.arange(len(number)).repeat(number)
        place = (np.arange(len(frame)) - phase[frame]) / cycles[frame]
        delay = np.minimum(place * len(self._pulses), len(self._pulses) - 1).astype(int)
        height = np.sqrt(self.framing.hop / (cycles + 1e-9)) * (number > 0)
        return before[:-1], number, np.append(delay, 0), height.astype(np.float32)


@cache
def vocoder_for(framing: Framing) -> Vocoder:
    return Vocoder(framing)
