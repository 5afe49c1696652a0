"""The hybrid backend's network, in numpy: from phones and pitch to spectra and noise shares.

An encoder runs once a phone, where a weight costs a tenth of what it does at each step, and
gives a vector for each state. Residual blocks of dilated convolutions then run once for each of the
vocoder's steps of two frames, and see 80 ms to each side.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shengyun.engine.hmm.model import STATES
from shengyun.engine.network.convolution import Convolution
from shengyun.engine.network.inputs import FEATURES, ROWS
from shengyun.engine.signal.frames import Framing, at_steps, reframing, warp
from shengyun.engine.signal.vocoder import BANDS, MAX_COEFFICIENTS, tents
from shengyun.frontend.labels import VALUES

DILATIONS = (1, 2, 3, 1)


def encoder_shapes(width: int, phone_width: int, rows: int = ROWS) -> dict[str, tuple[int, ...]]:
    """The name and shape of each array of a phone encoder whose tables have so many rows."""
    tables = {"context_table": (rows, phone_width), "state_table": (VALUES, STATES * width)}
    layers = {"hidden": (phone_width, phone_width), "states": (phone_width, STATES * width)}
    return tables | layers | {f"{name}_bias": shape[1:] for name, shape in layers.items()}


def encode(arrays: Mapping[str, np.ndarray], rows: np.ndarray) -> np.ndarray:
    """(phones, STATES * width): each state's vector, from a phone encoder and its `phone_rows`."""
    phones = np.maximum(arrays["context_table"][rows].sum(1), 0)
    phones += np.maximum(_layer(arrays, "hidden", phones), 0)
    return _layer(arrays, "states", phones) + arrays["state_table"][rows[:, 0]]


def shapes(
    width: int, phone_width: int, coefficients: int, inner: int
) -> dict[str, tuple[int, ...]]:
    """The name and shape of every array. A layer is `x @ weights + bias`."""
    layers = {"frame": (FEATURES, width)}
    for block in range(len(DILATIONS)):
        layers |= {f"conv{block}": (3 * width, inner), f"mix{block}": (inner, width)}
    layers["fine"] = width, width
    layers["out"] = width, coefficients + BANDS
    biases = {f"{name}_bias": shape[1:] for name, shape in layers.items()}
    return encoder_shapes(width, phone_width) | layers | biases


@dataclass(frozen=True)
class Network:
    """Float32 arrays, as `shapes` lists them."""

    arrays: Mapping[str, np.ndarray]
    #: The width and middle of the part of its speaker's range that it is told it speaks in. It is
    #: for a derived voice, and is not stored.
    register: tuple[float, float] = (1.0, 0.0)

    def __post_init__(self) -> None:
        found = {name: array.shape for name, array in self.arrays.items()}
        if found != shapes(*self.sizes) or not 0 < self.sizes[2] <= MAX_COEFFICIENTS:
            raise ValueError("the network's arrays do not fit together")

    @property
    def sizes(self) -> tuple[int, int, int, int]:
        """The arguments of `shapes`."""
        width, outputs = self.arrays["out"].shape
        return width, len(self.arrays["hidden"]), outputs - BANDS, len(self.arrays["mix0"])

    def __call__(
        self, rows: np.ndarray, state: np.ndarray, features: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Mel-cepstra and noise shares for each step, from `inputs` of an even number of frames."""
        return self.decode(encode(self.arrays, rows), state, features)

    def decode(
        self, states: np.ndarray, state: np.ndarray, features: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The same from what a phone encoder gives."""
        arrays = self.arrays
        halves = 0.5 * (states.reshape(len(states) * STATES, -1) + arrays["frame_bias"])
        x = at_steps(features) @ arrays["frame"]
        x += halves.take(state[::2], 0)
        x += halves.take(state[1::2], 0)
        for block, convolution in enumerate(self._convolutions):
            hidden = convolution(x)
            x += _layer(arrays, f"mix{block}", _rectified(hidden))
        hidden = _layer(arrays, "fine", x)
        x += _rectified(hidden)
        outputs = _layer(arrays, "out", x)
        return outputs[:, :-BANDS], 0.5 + 0.5 * np.tanh(outputs[:, -BANDS:] / 2)

    @cached_property
    def _convolutions(self) -> list[Convolution]:
        return [
            Convolution(self.arrays[f"conv{block}"], self.arrays[f"conv{block}_bias"], dilation)
            for block, dilation in enumerate(DILATIONS)
        ]

    def warped(self, old: Framing, new: Framing, ratio: float = 1.0) -> "Network":
        """For another framing, and with every frequency of the spectrum times `ratio`.

        Both are linear in the mel-cepstra, so only the last layer changes.
        """
        count, bands = self.sizes[2], np.linspace(0, np.pi, BANDS)
        sources = warp(bands, -new.alpha) * new.sample_rate / old.sample_rate / ratio
        change = np.zeros((count + BANDS, count + BANDS), "f")
        change[:count, :count] = reframing(old, new, count, count, ratio).T
        change[count:, count:] = tents(warp(np.minimum(sources, np.pi), old.alpha), bands)
        return Network({**self.arrays, **{k: self.arrays[k] @ change for k in ("out", "out_bias")}})

    def breathier(self, odds: float) -> "Network":
        """With `odds` times as much noise to a given power of pulses, in every band."""
        bias = self.arrays["out_bias"].copy()
        bias[-BANDS:] += np.log(odds)
        return Network({**self.arrays, "out_bias": bias})


def _rectified(x: np.ndarray) -> np.ndarray:
    return np.maximum(x, np.zeros_like(x), out=x)  # quicker than with a scalar


def _layer(arrays: Mapping[str, np.ndarray], name: str, x: np.ndarray) -> np.ndarray:
    y = x @ arrays[name]
    y += arrays[f"{name}_bias"]
    return y
