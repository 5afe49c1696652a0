"""Mixed excitation through the mel-cepstral filter, all of a sentence at once.

The filter is H(w) = exp(sum of c[m] e^(-j m b(w))), b being the warped frequency: the
minimum-phase filter that MLSA approximates. Its log magnitude and phase are one matrix product.

There is a filter for each step of one or two frames. It takes the pulses under a triangular window
of two steps, so each pulse gets a mixture of the filters on either side of it. One filter for a
whole step would modulate the harmonics, which is heard as roughness. Noise comes from a table,
and takes only the magnitude. Above the pulses' band, a few neighbouring bins share one magnitude.

Pulses are dispersed: their high frequencies come later than their low ones, as a glottal closure
follows the open phase. With all of a period's energy in one instant, a voice buzzes.
"""

from functools import cache

import numpy as np

from shengyun.engine.signal.frames import BAND_WIDTH, STRIDE, Framing, warp
from shengyun.engine.signal.stft import add_at, frames_of

BANDS = 16  #: at which the share of noise is given, evenly on the warped scale from 0 to Nyquist
PULSE_BANDS = 11  #: those that can have pulses: up to 4.9 kHz at 22.05 kHz. More gain nothing.
MAX_COEFFICIENTS = 64  #: of a mel-cepstrum
BLOCK = 512  #: steps at a time: most sentences whole, and a whole number of runs of noise
SHARING = 4  #: bins above the pulses' band that have one magnitude: 140 Hz
_RINGING = 3  # hops in an FFT after the middle of its window; with two, Distill-MOS falls by 0.8
_TAPS, _SUBSAMPLES = 16, 32  # of a pulse; places within a sample
_DISPERSION = 0.004 / 8000  # seconds of delay for each Hz; chosen by Distill-MOS
_NOISE_DELAY = 16  # samples, about what the filter and the dispersion add to a pulse
_RUMBLE = 200  # Hz, below which noise falls away; an envelope says little of what lies under F0
_NOISE_RUN, _NOISE_STARTS = 128, 128  # steps read on end from the table of noise; places to start
_PARTS = 1 << 12  # of a turn, at which phase is looked up; the error is 67 dB down
_SPARE_TURNS = 8  # more than a filter's phase ever lags
_APERIODICITY_AT_ZERO = -60.0  # dB, as in WORLD


class Vocoder:
    """Tables for steps of `stride` frames of one framing. It holds no state: threads share it."""

    def __init__(self, framing: Framing, stride: int) -> None:
        self.framing = framing
        self.step = step = stride * framing.hop  #: samples
        self.size = step + _RINGING * framing.hop  #: of an FFT
        warped = warp(np.linspace(0, np.pi, self.size // 2 + 1), framing.alpha)
        #: (BANDS, bins): from the amplitude in each band to that in each bin
        self.band_tents = tents(warped, np.linspace(0, np.pi, BANDS))
        low = slice(self.band_tents[PULSE_BANDS - 1].nonzero()[0][-1] + 1)
        self.pulse_tents = self.band_tents[:PULSE_BANDS, low].copy()  #: to the bins with pulses
        #: The pulses are made at every second sample, if their band fits under that rate.
        self.thinning = 2 if framing.hop % 2 == 0 and 4 * low.stop < self.size else 1
        self._fine = fine = low.stop + (len(warped) - low.stop) % SHARING
        warped[fine:] = warped[fine:].reshape(-1, SHARING).mean(1).repeat(SHARING)
        angles = np.outer(np.arange(max(MAX_COEFFICIENTS, framing.order + 1)), warped)
        #: (coefficients, bins): from mel-cepstra to the log magnitude, and to the pulses' phase
        self.cosines, self.sines = np.cos(angles).astype("f"), -np.sin(angles[:, low]).astype("f")
        self._cosines = np.hstack([self.cosines[:, :fine], self.cosines[:, fine::SHARING]])
        self.window = (1 - np.abs(np.arange(0, 2 * step, self.thinning) - step) / step).astype("f")
        hertz = np.fft.rfftfreq(self.size, 1 / framing.sample_rate)
        turns = _DISPERSION * hertz[low] ** 2 / 2
        #: the all-pass filter of the pulses
        self.dispersion = np.exp(-2j * np.pi * turns).astype(np.complex64)

        # `render` counts phase in parts of a turn. The level has no phase, so its row is free for
        # the dispersion, and for enough whole turns that cutting off the fraction rounds it.
        self._phases = self.sines * np.float32(_PARTS / (2 * np.pi))
        self._phases[0] = (_SPARE_TURNS + -turns % 1) * _PARTS + 0.5
        self._phasors = np.exp(2j * np.pi * np.arange(_PARTS) / _PARTS).astype(np.complex64)

        random = np.random.RandomState(0)  # the legacy generator's numbers never change
        noise = random.standard_normal((_NOISE_STARTS + _NOISE_RUN, step))
        noise = np.pad(noise, ((0, 0), (step // 2 + _NOISE_DELAY, 0)))
        s = 1j * hertz / _RUMBLE
        spectra = np.fft.rfft(noise, self.size) * s**2 / (s**2 + 2**0.5 * s + 1)
        self._noise = spectra.T.astype(np.complex64, order="C")
        self._noise_starts = random.randint(_NOISE_STARTS, size=1021).tolist()

    def render(self, mcep: np.ndarray, noise: np.ndarray, log_f0: np.ndarray) -> np.ndarray:
        """`step` float32 samples for each of T steps.

        mcep: (T, coefficients) float32 mel-cepstra.
        noise: (T, BANDS) the share of the power that is noise; the rest is pulses. Above
            `PULSE_BANDS` it is taken to be 1.
        log_f0: (T,) with a value at every step, voiced or not.
        """
        step, steps, span = self.step, len(mcep), len(self.window)
        trains = frames_of(self.pulse_train(log_f0), span, span // 2)
        sound = np.zeros((steps + self.size // step, step), "f")
        for start in range(0, steps, BLOCK):
            block = slice(start, end := min(start + BLOCK, steps))
            spectra = self._spectra(mcep[block].T, noise[block].T, trains[block], start)
            pieces = np.fft.irfft(spectra.T, self.size, out=np.empty((end - start, self.size), "f"))
            for lag, at in enumerate(range(0, self.size, step)):
                part = pieces[:, at : at + step]
                sound[start + lag : end + lag, : part.shape[1]] += part
        return sound.ravel()[step // 2 :][: steps * step]

    def _spectra(
        self, mcep: np.ndarray, noise: np.ndarray, trains: np.ndarray, start: int
    ) -> np.ndarray:
        """(bins, steps) from step `start` on. With a step to a column, each band is contiguous."""
        (width, steps), low, fine = mcep.shape, len(self.dispersion), self._fine
        magnitude = self._cosines[:width].T @ mcep
        np.exp(magnitude, out=magnitude)

        shapes = mcep.copy(order="K")
        shapes[0] = 1
        phase = (self._phases[:width].T @ shapes).astype(np.intp)
        phase &= _PARTS - 1
        pulses = self._phasors.take(phase, mode="clip")
        size = self.size // self.thinning
        gains = self.pulse_tents.T @ (size * np.sqrt(1 - noise[:PULSE_BANDS], dtype="f"))
        gains *= magnitude[:low]
        pulses *= gains
        padded, spectra = np.zeros((steps, size), "f"), np.empty((len(self._noise), steps), "F")
        np.multiply(trains, self.window, out=padded[:, : len(self.window)])
        np.fft.rfft(padded, norm="forward", out=spectra[: size // 2 + 1].T)  # unscaled is slower
        pulses *= spectra[:low]

        aperiodic = np.sqrt(noise, dtype="f")
        aperiodic[PULSE_BANDS:] = 1
        magnitude[:low] *= self.band_tents[:, :low].T @ aperiodic
        spectra[:fine] = magnitude[:fine]
        spectra[fine:].reshape(-1, SHARING, steps)[:] = magnitude[fine:, None].astype("F")
        spectra *= self.noise_spectra(steps, start).T
        spectra[:low] += pulses
        return spectra

    def pulse_train(self, log_f0: np.ndarray) -> np.ndarray:
        """(T + 1) steps of band-limited pulses, from half a step before the first.

        Their spectrum is as strong as that of white noise of unit power at the full rate. F0 passes
        linearly from the middle of one step to the next. The mean of the pulses is taken off them
        here: taken out of each step's spectrum, it would leave an edge at either end.
        """
        step, held = self.step // self.thinning, np.concatenate([log_f0[:1], log_f0, log_f0[-1:]])
        cycles = np.exp(held, dtype=float) * (self.step / self.framing.sample_rate)
        means = (cycles[1:] + cycles[:-1]) / 2
        phase = means.cumsum()
        due = np.arange(0.5, phase[-1])
        at = phase.searchsorted(due)
        due -= (phase - means)[at]
        before = cycles[at]
        reached = np.sqrt(before**2 + 2 * (cycles[at + 1] - before) * due)
        places = np.rint((at + 2 * due / (before + reached)) * (step * _SUBSAMPLES)).astype(int)

        train = np.zeros((len(log_f0) + 1) * step + 2 * _TAPS, "f")
        inner = train[_TAPS // 2 :][: len(train) - 2 * _TAPS]
        inner.reshape(-1, step)[:] = np.sqrt(means * self.step, dtype="f")[:, None] / -step
        pulses = _pulses().take(places % _SUBSAMPLES, 0)
        pulses *= np.sqrt(self.step / reached, dtype="f")[:, None]
        add_at(train, places // _SUBSAMPLES + 1, pulses)
        return inner

    def noise_spectra(self, steps: int, start: int = 0) -> np.ndarray:
        """(steps, bins): the noise of a block of `render`, a step in the middle of each window."""
        runs = []
        for at in range(0, steps, _NOISE_RUN):
            place = self._noise_starts[(start + at) // _NOISE_RUN % len(self._noise_starts)]
            runs.append(self._noise[:, place : place + min(_NOISE_RUN, steps - at)])
        return np.concatenate(runs, 1).T


def noise_shares(bap: np.ndarray, voiced: np.ndarray, framing: Framing) -> np.ndarray:
    """(T, BANDS) for the vocoder, from (T, bands) aperiodicity in dB and the (T,) share voiced."""
    low, from_d4c = _from_d4c(framing)
    shares = np.exp(np.minimum(bap, 0, dtype="f") @ from_d4c + low)
    return shares + (1 - shares) * np.subtract(1, voiced, dtype="f")[..., None]


def tents(x: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """(knots, len(x)): linear interpolation, from values at the knots to those at x."""
    return np.array([np.interp(x, knots, row) for row in np.eye(len(knots))], "f")


@cache
def vocoder_for(framing: Framing, stride: int = STRIDE) -> Vocoder:
    return Vocoder(framing, stride)


@cache
def _from_d4c(framing: Framing) -> tuple[np.ndarray, np.ndarray]:
    """The log share of noise in each band is linear in D4C's decibels: its offset and matrix."""
    nyquist = framing.sample_rate / 2
    hertz = warp(np.linspace(0, np.pi, BANDS), -framing.alpha) * nyquist / np.pi
    knots = np.append(np.arange(framing.bands + 1) * BAND_WIDTH, nyquist)
    nepers = tents(hertz, knots) * np.float32(np.log(10) / 10)
    return nepers[0] * _APERIODICITY_AT_ZERO, nepers[1:-1]


@cache
def _pulses() -> np.ndarray:
    """(_SUBSAMPLES, _TAPS): windowed sincs that sum to one, each later by a part of a sample."""
    times = np.arange(1, _TAPS + 1) - _TAPS // 2 - np.arange(_SUBSAMPLES)[:, None] / _SUBSAMPLES
    pulses = np.sinc(0.94 * times) * np.cos(np.pi * times / (_TAPS + 1)) ** 2
    return (pulses / pulses.sum(1, keepdims=True)).astype("f")
