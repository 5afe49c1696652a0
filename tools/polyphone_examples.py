"""Training examples for the polyphone model, from labelled sentences, transcripts and words."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from corpora import OWN_DATA, Labelled, inline_pinyin, lines
from g2pm_teacher import G2pm

from shengyun.frontend.reading.dictionary.compiler import jieba_words
from shengyun.frontend.reading.dictionary.entries import FIXED, UNLISTED, DictionaryEntry
from shengyun.frontend.reading.dictionary.lookup import DICTIONARY
from shengyun.frontend.reading.polyphones.features import dictionary_votes, features
from shengyun.frontend.reading.polyphones.model import is_firm, neighbour_cues
from shengyun.frontend.reading.segment import segment
from shengyun.frontend.text import scripts

#: How much an example counts, by its source; one of g2pL, whose readings are balanced, counts 1.
CPP_WEIGHT = 2.0
OWN_WEIGHT, CORPUS_WEIGHT, TRANSCRIPT_WEIGHT, WORD_WEIGHT = 2.5, 1.5, 0.5, 2.0
TEACHER_WEIGHT = 0.7
_TEACHER_SURE = 0.8  #: the least probability at which the teacher's reading is taken
#: Readings that it gives far too often, as its own labels do: 模糊 as hu4, 芍药 as que4.
_TEACHER_SLIPS = frozenset(
    """刨bao4 剥bao1 咋ze2 抡lun2 捋luo1 率shuai4 畜xu4 芍que4 浜bin1 酢cu4 锔ju2 汗han4 崴wei1
    糊hu4 弄long4""".split()
)
_TAUGHT_SENTENCES, _TAUGHT_WORDS = 100, 40  #: the most that it is asked about, for each hanzi
_TAUGHT_REACH = 12  #: characters to each side that an example keeps
#: A headword has no context, so it must win by enough to outweigh one: alone, or in a word.
WORD_MARGINS = 0.7, 3.5
#: Speakers slur these, and transcripts spell what they said.
_SLURRED = frozenset("的了一不儿啊哦嗯那哪谁这血熟")
_WORD_FEATURES = "wlrksmd"  #: the kinds that mean the same in a headword as in a sentence
#: Features that are not stored: a bias of headwords, in place of that of sentences, and one that
#: takes up the teacher's leanings.
HEADWORD, TAUGHT = "@", "%"


class Example(NamedTuple):
    """A polyphone as the model meets it when speaking, and its right reading."""

    word: DictionaryEntry
    index: int  #: of the hanzi in the word
    tagged: str  #: the word, then the tagger's tag
    cues: tuple[str, str]
    features: list[str]
    votes: list[tuple[str, str]]
    vector: np.ndarray | None
    place: tuple[str, int]  #: its text and offset
    reading: str
    weight: float
    margin: float = 0.0  #: by which its reading must win

    @property
    def char(self) -> str:
        return self.word.text[self.index]

    @property
    def pairs(self) -> tuple[str, str]:
        """The hanzi with the character before it, and with the one after."""
        text, at = self.place
        return f"{text[max(at - 1, 0) : at]}<{text[at]}", f"{text[at]}>{text[at + 1 : at + 2]}"

    def is_undisputed(self, reading: str) -> bool:
        """Whether no listed word votes for another reading."""
        return all(vote == reading for _, vote in self.votes)

    @property
    def is_usual(self) -> bool:
        return self.reading == self.word.pinyin[self.index]

    @property
    def is_settled(self) -> bool:
        """Whether the dictionary decides it, unless its word is known to be contradicted."""
        agreed = self.is_undisputed(self.word.pinyin[self.index])
        return is_firm(self.word) or (self.word.source != UNLISTED and agreed)

    @property
    def contradicts(self) -> bool:
        return self.is_settled and not self.is_usual


def examples(rows: Iterable[Labelled], weight: float = 1.0) -> Iterator[Example]:
    """One for each labelled polyphone whose label is among its readings."""
    for text, readings in rows:
        for script in scripts(text, None):
            labels = {
                at: readings[offset]
                for at, (char, offset) in enumerate(zip(script.text, script.offsets))
                if offset in readings
                and char == text[offset]
                and _is_choice(char, readings[offset])
            }
            if not labels:
                continue
            segmented = segment(script)
            starts = accumulate((len(word.text) for word in segmented.words), initial=0)
            for place, (start, word) in enumerate(zip(starts, segmented.words)):
                for index in word.polyphones:
                    if (at := start + index) in labels:
                        votes = dictionary_votes(segmented, word, at, index)
                        found = features(segmented, place, at, index, votes)
                        vector = segmented.context.vectors[at].copy()
                        tagged = word.text + segmented.tags[at]
                        cues = neighbour_cues(tagged, script.text, at)
                        seen = word, index, tagged, cues, found, votes, vector, (script.text, at)
                        yield Example(*seen, labels[at], weight)


def _is_choice(char: str, reading: str) -> bool:
    readings = DICTIONARY.characters[char].readings
    return len(readings) > 1 and reading in readings


def own_sentences() -> list[Labelled]:
    marked = " ".join(lines(OWN_DATA / "polyphones.txt")).split()
    return [inline_pinyin(sentence) for sentence in marked]


def transcript_examples(rows: Iterable[Labelled]) -> Iterator[Example]:
    """Those of speech, less any that sandhi or a slip may explain: they defer to listed words."""

    def plain(row: Labelled) -> Labelled:
        kept = {
            at: said
            for at, said in row.readings.items()
            if row.text[at] not in _SLURRED
            and not (said[-1] == "2" and _is_choice(row.text[at], said[:-1] + "3"))
            and (said[-1] != "5" or row.text[at] in "地得着")
        }
        return Labelled(row.text, kept)

    for example in examples(map(plain, rows), TRANSCRIPT_WEIGHT):
        if example.word.source == UNLISTED or example.is_usual:
            yield example


def teacher_places(sentences: Iterable[str], hanzi: Container[str]) -> Iterator[tuple[str, int]]:
    """(text, offset) of some of each hanzi: in the sentences, and in jieba's commonest words."""
    counts: Counter[str] = Counter()
    for text in sorted(set(sentences), key=lambda text: (zlib.crc32(text.encode()), text)):
        for at, char in enumerate(text):
            if char in hanzi and counts[char] < _TAUGHT_SENTENCES:
                counts[char] += 1
                start = max(at - _TAUGHT_REACH, 0)
                yield text[start : at + _TAUGHT_REACH + 1], at - start
    counts.clear()
    for word, _, _ in sorted(jieba_words(), key=lambda row: -row[1]):
        for at, char in enumerate(word if 1 < len(word) < 5 else ""):
            wanted = char in hanzi and counts[char] < _TAUGHT_WORDS
            if wanted and (entry := DICTIONARY.find(word)) and entry.source == UNLISTED:
                counts[char] += 1
                yield (f"，{word}的" if counts[char] % 2 else f"在{word}，"), at + 1


def teacher_examples(
    places: list[tuple[str, int]], teacher: G2pm, known: Iterable[Example]
) -> Iterator[Example]:
    """Those that the teacher is sure of, in words with no listed reading, if no vote is against.

    Nor is it believed where a `known` example has the same neighbour and another reading.
    """
    seen = defaultdict(set)
    for example in known:
        for pair in example.pairs:
            seen[pair].add(example.reading)
    rows = (
        Labelled(text, {at: said})
        for (text, at), chances in zip(places, teacher.chances(places))
        for said, chance in chances.items()
        if chance > _TEACHER_SURE and text[at] + said not in _TEACHER_SLIPS
    )
    for example in examples(rows, TEACHER_WEIGHT):
        doubted = any(example.reading not in seen.get(p, [example.reading]) for p in example.pairs)
        if (
            example.word.source == UNLISTED
            and example.is_undisputed(example.reading)
            and not doubted
        ):
            yield example._replace(features=[TAUGHT, *example.features])


def word_examples(words: Iterable[Labelled]) -> Iterator[Example]:
    """Those of a dictionary's headwords that shengyun's own dictionary does not settle alike.

    A neutral tone counts only in particles, since the tone rules give the others.
    """

    def is_news(row: Labelled) -> bool:
        entry = DICTIONARY.words[row.text]
        if entry and entry.text and entry.source != UNLISTED:
            listed = entry.pinyin
            return entry.source != FIXED and any(listed[at] != r for at, r in row.readings.items())
        return True

    def plain(row: Labelled) -> Labelled:
        kept = {
            at: said
            for at, said in row.readings.items()
            if _is_choice(row.text[at], said)
            and (said[-1] != "5" or row.text[at] in "地得着了的子")
            and row.text[at] != "谁"  # either reading is right anywhere
        }
        return Labelled(row.text, kept)

    for row in filter(is_news, map(plain, words)):
        for example in examples([row], WORD_WEIGHT) if row.readings else ():
            corrects = example.contradicts and example.word.text == row.text
            if corrects or example.word.source == UNLISTED:
                found = [name for name in example.features if name[0] in _WORD_FEATURES]
                found = [HEADWORD, *(name for name in found if len(name) > 1)]
                margin = WORD_MARGINS[len(example.word.text) > 1]
                yield example._replace(features=found, vector=None, margin=margin)
