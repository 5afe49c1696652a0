"""The prosodic structure of a word, whatever its context, worked out once."""

from collections.abc import Sequence
from dataclasses import dataclass

from shengyun.frontend.reading.bounded_cache import BoundedCache
from shengyun.frontend.reading.breaks.roles import role_of
from shengyun.frontend.reading.breaks.subwords import subwords
from shengyun.frontend.reading.dictionary.entries import DictionaryEntry
from shengyun.frontend.reading.tones.neutral import neutral_hanzi
from shengyun.frontend.reading.tones.spoken import RULES
from shengyun.frontend.sentence import Word

#: Third-tone sandhi takes the weakest boundaries first. Those within a subword are one or two steps
#: below zero; those between subwords are a step for each level of break, plus their own strength.
STRENGTH_STEP = 100.0
_RULED = frozenset([*RULES, "儿"])


@dataclass(slots=True)
class WordStructure:
    """A word's subwords and neutral tones."""

    word: Word
    #: Its role, if it is one subword of one or two hanzi with no tone rule. The rest is then empty.
    plain_role: str
    roles: Sequence[str] = ()  #: of each subword
    sizes: Sequence[int] = ()  #: of each subword, in syllables
    lasts: Sequence[int] = ()  #: the last hanzi of each subword
    tightest: Sequence[int] = ()  #: the hanzi that begin a pair within a subword of three
    neutral: Sequence[int] = ()  #: the hanzi that have no tone
    ruled: Sequence[int] = ()  #: the others that have rules of their own


def _structure(word: DictionaryEntry) -> WordStructure:
    text, tag, size = word.text, word.tag, len(word.text)
    if size < 3 and _RULED.isdisjoint(text) and not (size == 2 and neutral_hanzi(text, False)):
        return WordStructure(Word(text, tag, size), role_of(text, tag))
    roles, sizes, lasts, tightest, neutral, start = [], [], [], [], [], 0
    for part, role, right_branching, toneless in subwords(text, tag):
        roles.append(role)
        sizes.append(len(part) - part.count("儿", 1))
        neutral += [start + index for index in toneless]
        if len(part) > 2:
            tightest.append(start + right_branching)
        start += len(part)
        lasts.append(start - 1)
    ruled = [i for i, c in enumerate(text) if c in _RULED and i not in neutral]
    numbers = [tuple(each) for each in (sizes, lasts, tightest, neutral, ruled)]
    return WordStructure(Word(text, tag, size), "", tuple(roles), *numbers)


WORD_STRUCTURES = BoundedCache(_structure, 8_000)
