"""The frontend's result: a sentence with its syllables, words and breaks."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Literal, NamedTuple

NO_BREAK, WORD_BREAK, PHRASE_BREAK, CLAUSE_BREAK, SENTENCE_BREAK = range(5)

#: A plain "question" is answered by yes or no, and a "guess" is one that ends in 吧.
Kind = Literal[
    "statement",
    "question",
    "wh-question",
    "a-not-a question",
    "alternative question",
    "guess",
    "exclamation",
]


@dataclass(slots=True)
class Syllable:
    """One spoken syllable. Erhua is one syllable (`nar3`), whose `char` is the first hanzi."""

    char: str
    offset: int  #: index into the caller's own string
    citation: str  #: the dictionary reading in context: `ni3`
    pinyin: str  #: as spoken: `ni2`
    break_after: int = NO_BREAK  #: 1 prosodic word, 2 phrase, 3 intonation phrase, 4 sentence


class Word(NamedTuple):
    """A dictionary word. A sentence's words cover its syllables in order."""

    text: str
    pos: str  #: jieba's part-of-speech tag
    size: int  #: in syllables


class EnglishWord(NamedTuple):
    """A word that a voice with English says in place of the syllables that sound it out."""

    start: int  #: the first of its syllables, which no other word shares
    end: int
    text: str  #: as it was written, or `fifteen` for a number
    offset: int  #: index into the caller's own string
    phones: tuple[str, ...]  #: ARPAbet, with a stress digit on each vowel


class Prosody(NamedTuple):
    """How markup asks for a syllable to be said, relative to the rest."""

    rate: float = 1.0
    pitch: float = 0.0  #: semitones
    range: float = 1.0
    volume: float = 1.0
    emphasis: float = 0.0  #: -1 reduced, 1 moderate, 2 strong


class Unread(NamedTuple):
    """A character that has no reading."""

    char: str
    offset: int


class Bookmark(NamedTuple):
    """A place that SSML names. It is reached with the first syllable at a later offset."""

    name: str
    offset: int


@dataclass(slots=True)
class Sentence:
    """A sentence, or a bounded part of a very long one, ready to be spoken.

    It has no syllables if it only carries unread characters, bookmarks or a pause.
    """

    text: str  #: as spoken: numbers and symbols written out
    syllables: list[Syllable]
    words: list[Word]
    kind: Kind = "statement"
    ends_paragraph: bool = False
    #: seconds of silence that markup asks for after a syllable; index -1 is before the first
    pauses: dict[int, float] = field(default_factory=dict)
    prosody: dict[int, Prosody] = field(default_factory=dict)  #: by syllable, where not plain
    unread: list[Unread] = field(default_factory=list)
    focus: range = range(0)  #: the syllables that ask, in a question that has such
    english: list[EnglishWord] = field(default_factory=list)  #: in order
    bookmarks: list[Bookmark] = field(default_factory=list)


def as_one(parts: Sequence[Sentence]) -> Sentence:
    """Sentences in a row as one, of the last one's kind. What markup asks of them is not kept."""
    if len(parts) == 1:
        only = parts[0]
        whole = Sentence(only.text, only.syllables, only.words, only.kind, unread=only.unread)
        whole.english, whole.bookmarks = only.english, only.bookmarks
        return whole
    firsts = accumulate((len(part.syllables) for part in parts), initial=0)
    return Sentence(
        "".join(part.text for part in parts),
        [syllable for part in parts for syllable in part.syllables],
        [word for part in parts for word in part.words],
        parts[-1].kind if parts else "statement",
        unread=[each for part in parts for each in part.unread],
        bookmarks=[each for part in parts for each in part.bookmarks],
        english=[
            word._replace(start=first + word.start, end=first + word.end)
            for part, first in zip(parts, firsts)
            for word in part.english
        ],
    )
