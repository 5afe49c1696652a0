"""Context labels: each phone with what stands around it.

A label is a row of small integers. Written out, it has the form
`L-C+R/A:a1_a2_a3/B:b1_b2/C:c1_c2_c3/D:d1_d2/E:e`; `COLUMNS` says what each field holds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from shengyun.frontend.phones import PHONES, SILENCES, split
from shengyun.frontend.sentence import CLAUSE_BREAK, Sentence

COLUMNS = (
    *("L", "C", "R"),  # the phone before, this phone, the phone after
    *("a1", "a2", "a3"),  # tones of the syllable before, this one and the next; 0 at a pause
    *("b1", "b2"),  # the syllable's place between pauses, from the start and from the end
    *("c1", "c2", "c3"),  # classes of the word before, this one and the next
    *("d1", "d2"),  # the syllable's place in its word, and the word's length
    "e",  # syllables in the sentence
    *("a12", "a23"),  # 6 * a1 + a2 and 6 * a2 + a3, for questions on two tones at once
)
COLUMN = {name: index for index, name in enumerate(COLUMNS)}
VALUES = 72  #: every field is below this
MAX_COUNT = 40  #: places and lengths stop growing here
#: The first letter of jieba's tag; x is no word, and z every class that is not listed.
WORD_CLASSES = "xnvadrmqpcuftyz"

PHONE_ID = {phone: index for index, phone in enumerate(PHONES)}
_SIL, _PAU, _SP = (PHONE_ID[name] for name in SILENCES)
_CLASS_ID = {letter: index for index, letter in enumerate(WORD_CLASSES) if index}
_CLASS_ID |= {"s": _CLASS_ID["n"], "j": _CLASS_ID["n"], "b": _CLASS_ID["a"]}


@dataclass(frozen=True)
class Labels:
    """A sentence's phones in order, silences included."""

    contexts: np.ndarray  #: (phones, COLUMNS) uint8
    syllable: np.ndarray  #: (phones,) the syllable that each belongs to; -1 for a silence

    def column(self, name: str) -> np.ndarray:
        return self.contexts[:, COLUMN[name]]

    def spans(self) -> tuple[np.ndarray, np.ndarray]:
        """For each syllable, its first phone and the phone after its last."""
        return self._spans

    @cached_property
    def _spans(self) -> tuple[np.ndarray, np.ndarray]:
        edges = (self.syllable[1:] != self.syllable[:-1]).nonzero()[0] + 1
        return edges[self.syllable[edges] >= 0], edges[self.syllable[edges - 1] >= 0]

    def lines(self) -> list[str]:
        """The labels written out."""
        return [
            f"{PHONES[left]}-{PHONES[this]}+{PHONES[right]}/A:{a1}_{a2}_{a3}/B:{b1}_{b2}"
            f"/C:{WORD_CLASSES[c1]}_{WORD_CLASSES[c2]}_{WORD_CLASSES[c3]}/D:{d1}_{d2}/E:{e}"
            for left, this, right, a1, a2, a3, b1, b2, c1, c2, c3, d1, d2, e, _, _ in (
                self.contexts.tolist()
            )
        ]


def label(sentence: Sentence) -> Labels:
    """The context label of every phone of a sentence that has syllables."""
    syllables = sentence.syllables
    places = _places_in_words(sentence)
    total = min(len(syllables), MAX_COUNT)
    rows, owners = [_silence(_SIL, total)], [-1]
    start = 0
    for end, pause in silences(sentence):
        tones = [0, *(int(s.pinyin[-1]) for s in syllables[start:end]), 0]
        for place, index in enumerate(range(start, end)):
            a1, a2, a3 = tones[place : place + 3]
            b1, b2 = min(place + 1, MAX_COUNT), min(end - index, MAX_COUNT)
            shared = (0, a1, a2, a3, b1, b2, *places[index], total, 6 * a1 + a2, 6 * a2 + a3)
            for phone in phone_ids(syllables[index].pinyin):
                rows.append(bytes((0, phone, *shared)))
                owners.append(index)
        rows.append(_silence(pause, total))
        owners.append(-1)
        start = end
    contexts = np.frombuffer(bytearray().join(rows), np.uint8).reshape(len(rows), -1)
    contexts[1:, 0], contexts[:-1, 2] = contexts[:-1, 1], contexts[1:, 1]
    return Labels(contexts, np.array(owners))


def reread(contexts: np.ndarray, reading: Sequence[str]) -> np.ndarray:
    """The labels that a run of phones would have if it were said as these syllables instead."""
    phones = [(phone, int(pinyin[-1])) for pinyin in reading for phone in phone_ids(pinyin)]
    rows = np.tile(contexts[0], (len(phones), 1))
    left, this, right, a1, a2, a3 = rows.T[:6]
    this[:], a2[:] = zip(*phones)
    left[1:], right[:-1], right[-1] = this[:-1], this[1:], contexts[-1, COLUMN["R"]]
    a3[:] = contexts[-1, COLUMN["a3"]]
    rows[:, COLUMN["a12"]], rows[:, COLUMN["a23"]] = 6 * a1 + a2, 6 * a2 + a3
    return rows


@cache
def phone_ids(pinyin: str) -> tuple[int, ...]:
    return tuple(PHONE_ID[phone] for phone in split(pinyin).phones)


def word_class(pos: str) -> int:
    """The index in `WORD_CLASSES` of a jieba tag."""
    return _CLASS_ID.get(pos[:1], _CLASS_ID["z"])


def _silence(phone: int, total: int) -> bytes:
    row = bytearray(len(COLUMNS))
    row[COLUMN["C"]], row[COLUMN["e"]] = phone, total
    return bytes(row)


def silences(sentence: Sentence) -> list[tuple[int, int]]:
    """Each silence after the first, as (syllables before it, phone)."""
    pauses = []
    for index, syllable in enumerate(sentence.syllables[:-1]):
        at_clause = syllable.break_after >= CLAUSE_BREAK
        if sentence.pauses.get(index, at_clause):
            pauses.append((index + 1, _PAU if at_clause else _SP))
    return [*pauses, (len(sentence.syllables), _SIL)]


def _places_in_words(sentence: Sentence) -> list[tuple[int, ...]]:
    """The C and D fields of each syllable."""
    words = [word for word in sentence.words if word.size]
    classes = [0, *(word_class(word.pos) for word in words), 0]
    return [
        (*classes[index : index + 3], min(place + 1, MAX_COUNT), min(word.size, MAX_COUNT))
        for index, word in enumerate(words)
        for place in range(word.size)
    ]
