"""The polyphone model: for each hanzi, a linear score over its readings.

A reading's score adds the weights of the features that are present, products with the tagger's
vector and with the summed embeddings of the hanzi nearby, and the weight of each dictionary vote
for it, which all hanzi share.
tools/train_polyphones.py makes reading/data/polyphones.bin, and describes its arrays.
"""

from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from shengyun.frontend.reading.bounded_cache import BoundedCache
from shengyun.frontend.reading.dictionary.entries import FIXED, PYPINYIN, UNLISTED, DictionaryEntry
from shengyun.frontend.reading.dictionary.lookup import DICTIONARY
from shengyun.frontend.reading.dictionary.sources import DATA
from shengyun.frontend.reading.model_file import ModelFile
from shengyun.frontend.reading.polyphones.features import dictionary_votes, features, is_disputed
from shengyun.frontend.reading.segment import SegmentedText

VERSION = 4
VECTOR_SCALE = 1 / 8  #: weights of the vector are stored in steps this much finer than the rest
EMBEDDING_STEP = 1 / 256  #: embeddings are stored as whole multiples of this
TOPIC_SCALE = 1 / 4  #: as `VECTOR_SCALE`, for the weights of the embeddings
_TOPIC_REACH = 6  #: characters to each side
COMMONEST = "commonest"  #: the vote that a hanzi's first reading always gets
NAMES_END = b"\xff"  #: in the record of a hanzi; no UTF-8 has this byte


class Embeddings(NamedTuple):
    """Vectors that are alike for hanzi of like meaning, so that 轧钢 teaches about 轧铁."""

    hanzi: str
    table: np.ndarray  #: a row for each, then one of zeros

    def topic(self, text: str, at: int) -> np.ndarray:
        """The sum over the characters near `text[at]`, in `EMBEDDING_STEP`s."""
        near = text[max(at - _TOPIC_REACH, 0) : at] + text[at + 1 : at + 1 + _TOPIC_REACH]
        return np.add.reduce(self.table.take([*map(self.hanzi.find, near)], 0), dtype=np.float32)


class HanziWeights(NamedTuple):
    """The weights of one hanzi, with a column for each of its readings."""

    readings: list[str]
    rows: dict[str, int]  #: of `by_feature`
    by_feature: np.ndarray
    by_vector: np.ndarray
    by_topic: np.ndarray


class _Stored(NamedTuple):
    file: ModelFile
    votes: dict[str, float]
    contradicted: frozenset[str]  #: words that labelled text reads otherwise than they are listed
    #: unlisted words that it always gives their commonest readings, or nearly so with one tag: 都d
    constant: frozenset[str]
    cues: frozenset[str]  #: the `neighbour_cues` of the exceptions


class PolyphoneModel:
    """The trained classifier. It decodes a hanzi's weights when they are first needed."""

    def __init__(self, path: Path = DATA / "polyphones.bin") -> None:
        self._path = path
        self._weights = BoundedCache(self._decode, 2_000)

    def choose(self, segmented: SegmentedText, place: int, at: int, index: int) -> str:
        """The reading of `segmented.text[at]`, which is hanzi `index` of word `place`."""
        word, stored = segmented.words[place], self._stored
        if word.source == UNLISTED:
            trusted = word.text in stored.constant
            if not trusted and (tagged := word.text + segmented.tags[at]) in stored.constant:
                trusted = stored.cues.isdisjoint(neighbour_cues(tagged, segmented.text, at))
        else:
            trusted = word.text not in stored.contradicted
        if trusted and (is_firm(word) or not is_disputed(segmented, at, word.pinyin[index])):
            return word.pinyin[index]
        votes = dictionary_votes(segmented, word, at, index)
        scores = self.scores(segmented, place, at, index, votes)
        return max(scores, key=scores.__getitem__)

    def scores(
        self,
        segmented: SegmentedText,
        place: int,
        at: int,
        index: int,
        votes: list[tuple[str, str]],
    ) -> dict[str, float]:
        """The score of each reading of that hanzi, given its `dictionary_votes`."""
        if weights := self._weights[segmented.text[at]]:
            readings, rows, by_feature, by_vector, by_topic = weights
            present = features(segmented, place, at, index, votes)
            found = by_feature.take([rows[name] for name in present if name in rows], 0)
            sums = np.add.reduce(found) + segmented.context.vectors[at].dot(by_vector)
            sums += self.embeddings.topic(segmented.text, at).dot(by_topic)
            scores = dict(zip(readings, sums.tolist()))
        else:
            scores = dict.fromkeys(DICTIONARY.characters[segmented.text[at]].readings, 0.0)
        for kind, reading in [(COMMONEST, next(iter(scores))), *votes]:
            if reading in scores:
                scores[reading] += self._stored.votes.get(kind, 0.0)
        return scores

    @cached_property
    def embeddings(self) -> Embeddings:
        return Embeddings(self._stored.file.text("hanzi"), self._stored.file["embeddings"])

    @cached_property
    def _stored(self) -> _Stored:
        file = ModelFile(self._path, VERSION)
        return _Stored(
            file,
            dict(zip(file.lines("vote_kinds"), file["votes"].tolist())),
            frozenset(file.lines("contradicted")),
            frozenset(file.lines("constant")),
            frozenset(file.lines("cues")),
        )

    def _decode(self, char: str) -> HanziWeights | None:
        if not (record := self._stored.file.record(char)):
            return None
        text, _, numbers = record.partition(NAMES_END)
        spelt, *names = text.decode().split("\n")
        readings = spelt.split()
        weights = np.frombuffer(numbers, np.int8).reshape(-1, len(readings)).astype(np.float32)
        rows = dict(zip(names, range(len(names))))
        topic = len(weights) - self.embeddings.table.shape[1]
        by_vector = weights[len(names) : topic] * VECTOR_SCALE
        by_topic = weights[topic:] * (TOPIC_SCALE * EMBEDDING_STEP)
        return HanziWeights(readings, rows, weights[: len(names)], by_vector, by_topic)


def neighbour_cues(tagged: str, text: str, at: int) -> tuple[str, str]:
    """A hanzi and its tag, with the character before `text[at]` and with the one after."""
    return text[at - 1 : at] + "<" + tagged, tagged + ">" + text[at + 1 : at + 2]


def is_firm(word: DictionaryEntry) -> bool:
    """Whether a word's readings hold against any word that overlaps it."""
    return word.source == FIXED or (word.source == PYPINYIN and len(word.text) > 2)
