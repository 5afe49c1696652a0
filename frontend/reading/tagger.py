"""The tagger: a small convolutional network that gives each character a vector for its context.

A character's input is the sum of four embeddings: its own, and three for the listed words around
it. Residual layers `h + relu([h[t - d], h[t], h[t + d]] @ W)` follow, with zeros beyond the text.
Linear outputs say where words end and where a comma could stand. The polyphone and break models
read the vectors. tools/train_tagger.py makes reading/data/tagger.bin.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import count, repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np

from shengyun.frontend.reading.bounded_cache import BoundedCache
from shengyun.frontend.reading.dictionary.sources import DATA
from shengyun.frontend.reading.lattice import Lattice
from shengyun.frontend.reading.model_file import ModelFile

VERSION = 2
DILATIONS = (1, 2, 4, 1)
SLOTS = 4  #: embeddings a character
LATIN = "A"  #: stands for each hanzi that spells a Latin word
#: The columns of the output: the log odds of a word's end and of a comma after the character,
#: then a score for each of `TAGS`.
WORD_END, COMMA, FIRST_TAG = range(3)
TAGS = tuple("n v a d r p c m q f s t u y w vn ad nr ns nt nz".split())
_COST_BAND = 20  #: words whose costs differ by less may share an embedding
STEP = 1 / 64  #: embeddings are stored as whole multiples of this
_RUNS_WITHOUT_TABLE = (
    2  #: a table of the names takes 4 ms to build, which the first sound is spared
)
_SLOT_SUM = np.full(SLOTS, STEP, np.float32)


class Context(NamedTuple):
    """What the tagger makes of a text, a row for each character."""

    vectors: np.ndarray
    outputs: np.ndarray


def _pair_name(key: tuple[str, int]) -> str:
    tag, band = key
    return f"2{tag[:2]}{band}"


def _place_names(key: tuple[str, int]) -> list[str]:
    tag, length = key
    kind = f"{min(length, 4)}{tag[0]}"
    return ["<" + kind, *["=" + kind] * (length - 2), ">" + kind]


_PAIR_NAMES, _PLACE_NAMES = BoundedCache(_pair_name, 1_000), BoundedCache(_place_names, 1_000)


def input_names(text: str, lattice: Lattice) -> list[str]:
    """`SLOTS` runs of a name for each character and for the end; "" where there is nothing to say.

    The runs are the characters; the two-hanzi word that starts at each; that word's tag and cost;
    and the character's place in a longer word.
    """
    size = len(text) + 1
    names = [""] * (SLOTS * size)
    names[: size - 1] = text
    for start, found in enumerate(lattice.words):
        for word in found:
            if (length := len(word.text)) == 2:
                names[size + start] = word.text
                names[2 * size + start] = _PAIR_NAMES[word.tag, word.cost // _COST_BAND]
            else:
                at = 3 * size + start
                names[at : at + length] = _PLACE_NAMES[word.tag, length]
    for start, entry in lattice.whole.items():
        if entry.tag == "eng":
            names[start : start + len(entry.text)] = LATIN * len(entry.text)
    return names


def _windows(size: int) -> list[np.ndarray]:
    """For each layer, the three rows that each row sees. Row `size` is zeros, and sees itself."""
    rows = np.arange(size + 1)[:, None] + np.multiply.outer(DILATIONS, (-1, 0, 1))[:, None]
    rows[(rows < 0) | (rows > size)] = size
    rows[:, size] = size
    return list(rows.reshape(len(DILATIONS), -1))


class _Weights(NamedTuple):
    names: str  #: a line for each of `embeddings`; the first is "", and its row is zeros
    embeddings: np.ndarray
    layers: list[np.ndarray]  #: each adds `h[t]` too, since h + relu(x) is max(h + x, h)
    output: np.ndarray


class Tagger:
    """The trained network, loaded on first use."""

    def __init__(self, path: Path = DATA / "tagger.bin") -> None:
        self._path = path
        self._windows = BoundedCache(_windows, 200)
        self._runs = count()

    @cached_property
    def _weights(self) -> _Weights:
        file = ModelFile(self._path, VERSION)
        names, width = file.text("names") + "\n", len(file["output"])
        layers = file["layers"] + np.eye(3 * width, width, -width, np.float32)
        return _Weights(names, file["embeddings"], list(layers), file["output"])

    @cached_property
    def _table(self) -> dict[str, int]:
        return dict(zip(self._weights.names.split("\n")[:-1], count()))

    def _search(self, name: str) -> int:
        names = self._weights.names
        return names.count("\n", 0, names.find(f"\n{name}\n") + 1) if name else 0

    def _rows(self, names: list[str]) -> Iterator[int]:
        """The embedding of each name; 0 if it has none."""
        if next(self._runs) < _RUNS_WITHOUT_TABLE:
            return map(self._search, names)
        return map(self._table.get, names, repeat(0))

    @property
    def output(self) -> np.ndarray:
        """The matrix that takes vectors to outputs."""
        return self._weights.output

    def run(self, names: list[str]) -> Context:
        """The context of each character, from `input_names`."""
        _, embeddings, layers, output = self._weights
        size = len(names) // SLOTS
        inputs = embeddings.take(np.fromiter(self._rows(names), np.intp, len(names)), 0)
        hidden = _SLOT_SUM.dot(inputs.reshape(SLOTS, -1)).reshape(size, -1)
        for window, layer in zip(self._windows[size - 1], layers):
            hidden = np.maximum(hidden.take(window, 0).reshape(size, -1).dot(layer), hidden)
        vectors = hidden[:-1]
        return Context(vectors, vectors.dot(output))


TAGGER = Tagger()
