"""The entries of the dictionary: words and hanzi."""

import math
from dataclasses import dataclass
from sys import intern

NEVER = 9999  #: the cost of what cannot happen
#: Where a word's readings come from: the caller, words.txt, pypinyin's phrases, or nowhere (each
#: hanzi then has its commonest reading).
GIVEN, FIXED, PYPINYIN, UNLISTED = "gfpu"
UNSPOKEN = "w"  #: the tag of punctuation, and of anything else with no reading
_TOKENS = 60_101_967  #: the sum of the counts in jieba's dictionary
_VAGUE_TAGS = ("zg", "g", "x")  #: jieba's, which say nothing


# Both classes are shared and never changed. Slots are read faster than a named tuple's fields.
@dataclass(slots=True, eq=False)
class DictionaryEntry:
    """A word, with its cost, part of speech and readings."""

    text: str
    cost: int  #: -10 ln(probability)
    tag: str  #: part of speech, in jieba's tag set
    source: str
    pinyin: tuple[str, ...]  #: one a character; "" where there is none
    polyphones: tuple[int, ...] = ()  #: the characters whose reading the context may change


@dataclass(slots=True, eq=False)
class Character:
    """A hanzi, with the costs of finding it in each part of a name."""

    readings: tuple[str, ...]
    alone: DictionaryEntry
    surname: int = NEVER
    given_first: int = NEVER
    given_last: int = NEVER
    foreign: int = NEVER
    followers: str = ""  #: the second hanzi of the words that it begins
    record: bytes = b""  #: see `compiler`
    index: int = 0  #: where the record's index begins


#: What stands beyond each end of a text.
TEXT_EDGE = DictionaryEntry("。", 0, UNSPOKEN, UNLISTED, ("",))


def cost_of(probability: float) -> int:
    return round(-10 * math.log(probability)) if probability else NEVER


def cost_and_tag(usage: str) -> tuple[int, str]:
    """Of a word that jieba lists with this `count SPACE tag`."""
    count, tag = usage.split()
    return cost_of(int(count) / _TOKENS), intern("n" if tag in _VAGUE_TAGS else tag)
