"""The network and the vocoder in PyTorch, to train through. A test holds them to numpy's."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from shengyun.base.allocator import keep_large_blocks
from shengyun.engine.hmm.model import STATES
from shengyun.engine.network.model import DILATIONS, Network, shapes
from shengyun.engine.signal.frames import Framing, at_steps
from shengyun.engine.signal.vocoder import BANDS, PULSE_BANDS, vocoder_for

HAS_BFLOAT16 = bool(torch.cpu.get_capabilities().get("avx512_bf16"))
_LEAST_SPREAD = 0.04  # of a mel-cepstral coefficient, and that of those which analysis lacks
_LOGIT_SPREAD = 3.0
_DROPOUT = 0.1  # of the phone encoder, so that it does not learn words by heart


def new_network(width: int, phone_width: int, coefficients: int, mean: np.ndarray) -> Network:
    """Random weights that give the `mean` mel-cepstrum whatever the input."""
    random, arrays = np.random.default_rng(0), {}
    for name, shape in shapes(width, phone_width, coefficients, width).items():
        spread = 0.3 if name.endswith("table") else 0.6 / shape[0] ** 0.5
        is_zero = name.endswith("bias") or name == "out"
        arrays[name] = random.normal(0, 0 if is_zero else spread, shape).astype("f")
    arrays["out_bias"][: len(mean)] = mean
    return Network(arrays)


@contextmanager
def computing(threads: int) -> Iterator[None]:
    """PyTorch on so many threads, and with its random numbers apart from the caller's."""
    keep_large_blocks()  # or a third of a step's time would be page faults
    before = torch.get_num_threads()
    torch.set_num_threads(threads)
    try:
        with torch.random.fork_rng([]):
            yield
    finally:
        torch.set_num_threads(before)


def mixed_precision(enabled: bool = True) -> torch.autocast:
    """Matrix products in bfloat16, on processors that have it."""
    return torch.autocast("cpu", enabled=enabled and HAS_BFLOAT16)


class TorchNetwork(nn.Module):
    """`Network`, for a batch. Its last layer is kept in units of each output's `spread`."""

    def __init__(self, network: Network, spread: np.ndarray) -> None:
        super().__init__()
        scale = np.full(network.sizes[2] + BANDS, _LEAST_SPREAD, "f")
        scale[: len(spread)], scale[-BANDS:] = np.maximum(spread, _LEAST_SPREAD), _LOGIT_SPREAD
        self.scale = torch.from_numpy(scale)
        self.arrays = nn.ParameterDict({k: torch.tensor(x) for k, x in network.arrays.items()})
        for name in ("out", "out_bias"):
            self.arrays[name].data /= self.scale

    def export(self) -> Network:
        scaled = {k: x * (self.scale if k.startswith("out") else 1) for k, x in self.arrays.items()}
        return Network({name: x.detach().numpy() for name, x in scaled.items()})

    def forward(
        self, rows: torch.Tensor, state: torch.Tensor, features: torch.Tensor
    ) -> tuple[torch.Tensor, torch.Tensor]:
        """Mel-cepstra and the logits of the noise shares, for each step of two frames."""
        return self.decode(self.encode(rows), state, features)

    def encode(self, rows: torch.Tensor, encoder: nn.ParameterDict | None = None) -> torch.Tensor:
        """By its own phone encoder, or by another."""
        arrays = encoder or self.arrays
        with mixed_precision(self.training):
            phones = functional.embedding(rows, arrays["context_table"]).sum(1).relu()
            phones = phones + self.layer("hidden", phones, arrays).relu()
            phones = functional.dropout(phones, _DROPOUT, self.training)
            own = functional.embedding(rows[:, 0], arrays["state_table"])
            return self.layer("states", phones, arrays) + own

    def decode(
        self, states: torch.Tensor, state: torch.Tensor, features: torch.Tensor
    ) -> tuple[torch.Tensor, torch.Tensor]:
        states = states.reshape(len(states) * STATES, -1)
        given = self.layer("frame", features) + functional.embedding(state, states)
        x = given.unflatten(1, (-1, 2)).mean(2)
        with mixed_precision(self.training):
            for block, gap in enumerate(DILATIONS):
                taps = functional.pad(x, (0, 0, gap, gap))
                taps = torch.cat([taps[:, : -2 * gap], taps[:, gap:-gap], taps[:, 2 * gap :]], -1)
                x = x + self.layer(f"mix{block}", self.layer(f"conv{block}", taps).relu())
            x = x + self.layer("fine", x).relu()
        outputs = self.layer("out", x) * self.scale
        return outputs[..., :-BANDS], outputs[..., -BANDS:]

    def layer(
        self, name: str, x: torch.Tensor, arrays: nn.ParameterDict | None = None
    ) -> torch.Tensor:
        arrays = arrays or self.arrays
        return functional.linear(x, arrays[name].T, arrays[f"{name}_bias"])


class TorchVocoder:
    """`Vocoder`, for a batch, from the same tables and the same pulses."""

    def __init__(self, framing: Framing) -> None:
        self._tables = tables = vocoder_for(framing)
        paired = tables.cosines, tables.band_tents, tables.pulse_tents
        self._cosines, self._tents, self._pulse_tents = (
            torch.from_numpy(x.repeat(2, 1)) for x in paired
        )
        self._sines, self._window, self._dispersion = map(
            torch.from_numpy, (tables.sines, tables.window, tables.dispersion)
        )

    def __call__(
        self, mcep: torch.Tensor, logits: torch.Tensor, log_f0: np.ndarray, noise: torch.Tensor
    ) -> torch.Tensor:
        """(segments, samples), from `log_f0` at each frame and the rest at each step.

        `noise` is (segments, steps, bins), as `Vocoder.noise_spectra`.
        """
        tables, (count, steps, width), span = self._tables, mcep.shape, len(self._window)
        train = torch.from_numpy(tables.pulse_train(at_steps(log_f0.ravel())))
        windows = (train.unfold(0, span, span // 2) * self._window).unflatten(0, (count, steps))
        pulses = torch.fft.rfft(windows, tables.size // tables.thinning)
        pulses = pulses[..., : len(self._dispersion)] * self._dispersion
        phase, logits = mcep @ self._sines[:width], logits[..., :PULSE_BANDS]
        periodic, aperiodic = ((functional.logsigmoid(x) / 2).exp() for x in (-logits, logits))
        voiced = _paired(pulses * torch.complex(phase.cos(), phase.sin()))
        voiced = voiced * (periodic @ self._pulse_tents)
        aperiodic = functional.pad(aperiodic, (0, BANDS - PULSE_BANDS), value=1)
        source = aperiodic @ self._tents * _paired(noise)
        source = source + functional.pad(voiced, (0, source.shape[-1] - voiced.shape[-1]))
        sound = _OverlapAdd.apply(source * (mcep @ self._cosines[:width]).exp(), tables.step)
        return sound[:, tables.step // 2 :][:, : steps * tables.step]


class _OverlapAdd(torch.autograd.Function):
    """From `_paired` spectra to sound. Its gradient is written out, which takes half the passes."""

    @staticmethod
    def forward(context, spectra, step):  # type: ignore[no-untyped-def]
        pieces = torch.fft.irfft(torch.view_as_complex(spectra.unflatten(-1, (-1, 2))))
        parts, (count, steps, size) = pieces.split(step, -1), pieces.shape
        sound, context.sizes = pieces.new_zeros(count, steps + len(parts) - 1, step), (size, step)
        for lag, part in enumerate(parts):
            sound[:, lag : lag + steps, : part.shape[-1]] += part
        return sound.flatten(1)

    @staticmethod
    def backward(context, slope):  # type: ignore[no-untyped-def]
        size, step = context.sizes
        bins = torch.fft.rfft(slope.unfold(1, size, step) * (2 / size))
        bins[..., 0] /= 2
        bins[..., -1] /= 2
        return _paired(bins), None


def _paired(spectra: torch.Tensor) -> torch.Tensor:
    """Real and imaginary parts side by side, where real arithmetic is quicker than complex."""
    return torch.view_as_real(spectra).flatten(-2)


def at_frames(x: torch.Tensor) -> torch.Tensor:
    """(segments, frames, ...) from the values at steps, between which the vocoder passes."""
    before, after = torch.cat([x[:, :1], x[:, :-1]], 1), torch.cat([x[:, 1:], x[:, -1:]], 1)
    return torch.stack([x.lerp(before, 0.25), x.lerp(after, 0.25)], 2).flatten(1, 2)
