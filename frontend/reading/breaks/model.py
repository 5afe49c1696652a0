"""The break model: the log odds of a prosodic-word and of a phrase break between two subwords.

Both are linear in the tagger's vectors on either side, and in a few features of the
subwords. tools/train_breaks.py makes reading/data/breaks.bin.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from shengyun.frontend.reading.bounded_cache import BoundedCache
from shengyun.frontend.reading.dictionary.sources import DATA
from shengyun.frontend.reading.model_file import ModelFile
from shengyun.frontend.reading.tagger import Context

VERSION = 1
FARTHEST = 7  #: syllables from an end of the clause; all places beyond are alike
#: The roles of two subwords, their syllables, and how they are joined.
Junction = tuple[str, str, int, int, bool | None]


@dataclass(slots=True)
class Clause:
    """The subwords between two punctuation marks."""

    roles: list[str]
    sizes: list[int]  #: in syllables
    #: True if the next subword is of the same word; False if a mark, such as a quote, parts them
    joined: list[bool | None]
    lasts: list[int]  #: the last character of each

    def junctions(self) -> Iterator[Junction]:
        return zip(self.roles, self.roles[1:], self.sizes, self.sizes[1:], self.joined)


def junction_features(junction: Junction) -> list[str]:
    left, right, left_size, right_size, joined = junction
    sizes = f"{left_size} {right_size}"
    return ["bias", f"{left} {right}", f"{left} _", f"_ {right}", sizes, f"{sizes} {joined}"]


def place_features(before: int, after: int) -> list[str]:
    """Of a boundary with so many syllables of its clause on each side."""
    return [f"after {min(before, FARTHEST)}", f"before {min(after, FARTHEST)}"]


class BreakModel:
    """The trained weights, loaded on first use. Each has a column for words and one for phrases."""

    def __init__(self, path: Path = DATA / "breaks.bin") -> None:
        self._path = path
        self._junctions = BoundedCache(self._junction, 8_000)
        self._places = BoundedCache(self._place, 4_000)

    def character_scores(self, context: Context) -> list[list[float]]:
        """What each character adds to the two odds after it, then to the two before it."""
        return context.vectors.dot(self._by_vector).tolist()

    def odds(self, clause: Clause, scores: list[list[float]]) -> tuple[list[float], list[float]]:
        """The log odds of the two breaks after each subword but the last."""
        words, phrases = [], []
        before, total = 0, sum(clause.sizes)
        junctions, places = self._junctions, self._places
        for junction, last in zip(clause.junctions(), clause.lasts):
            before += junction[2]
            word, phrase = junctions[junction]
            word_by_place, phrase_by_place = places[before, total - before]
            left, right = scores[last], scores[last + 1]
            words.append(word + word_by_place + left[0] + right[2])
            phrases.append(phrase + phrase_by_place + left[1] + right[3])
        return words, phrases

    @cached_property
    def _file(self) -> ModelFile:
        return ModelFile(self._path, VERSION)

    @cached_property
    def _by_vector(self) -> np.ndarray:
        return self._file["by_vector"]

    @cached_property
    def _by_feature(self) -> dict[str, tuple[float, float]]:
        return dict(zip(self._file.lines("names"), zip(*self._file["by_feature"].T.tolist())))

    def _junction(self, junction: Junction) -> tuple[float, float]:
        return self._sum(junction_features(junction))

    def _place(self, syllables: tuple[int, int]) -> tuple[float, float]:
        return self._sum(place_features(*syllables))

    def _sum(self, names: list[str]) -> tuple[float, float]:
        word = phrase = 0.0
        for row in filter(None, map(self._by_feature.get, names)):
            word, phrase = word + row[0], phrase + row[1]
        return word, phrase


BREAKS = BreakModel()
