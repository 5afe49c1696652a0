"""Word segmentation: the best path through listed words, numerals, names and new words.

A path costs what its words cost, less the tagger's log odds of a word's end at each of its cuts.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

from shengyun.frontend.hanzi import SPOKEN_DIGITS
from shengyun.frontend.reading.breaks.subwords import ROUGH_DIGITS
from shengyun.frontend.reading.dictionary.entries import NEVER, DictionaryEntry
from shengyun.frontend.reading.dictionary.lookup import DICTIONARY, WordsByStart
from shengyun.frontend.reading.lattice import build_lattice
from shengyun.frontend.reading.tagger import (
    FIRST_TAG,
    TAGGER,
    TAGS,
    WORD_END,
    Context,
    input_names,
)
from shengyun.frontend.script import Script

# Costs (-10 ln p) of meeting an unlisted word of each kind, before those of its characters.
_TWO_HANZI_NAME = 66
_THREE_HANZI_NAME = 54
_FOREIGN_NAME = 62
_NUMERAL = 85
_THREE_REGIONS = 140
_NEW_WORD = 5
_UNLIKELY_NAME = 25  #: added where the tagger sees no name
_LONGEST_FOREIGN_NAME = 7
#: The cost of one unit of the tagger's log odds, and the most of them that count either way.
#: Chosen by the F1 of word ends in UD Chinese GSDSimp and in AISHELL-3.
_TAGGER_WEIGHT, _LARGEST_ODDS = 20.0, 2.25
_SURE_CUT = _TAGGER_WEIGHT * _LARGEST_ODDS  #: no name or new word is tried across such a cut
#: The short names of provinces, three of which name a road or an area: 云贵川.
_REGIONS = frozenset("京津沪渝冀豫云辽黑湘皖鲁苏浙赣鄂桂甘晋蒙陕吉闽贵粤青藏川宁琼港澳台滇黔")
#: Classes that take new words.
_OPEN_TAGS = frozenset("n v a vn nz ns".split())
_DIGIT = f"[{SPOKEN_DIGITS}]"
_NOT_A_WORD = f"(?!(?<=一)(?:[起直般样定共切些边下致刻滴线]|点(?!{_DIGIT})))"
_FRACTION = f"点{_DIGIT}{{1,12}}{_NOT_A_WORD}(?!十)"
_IN_NUMERALS = frozenset("十百千万亿点零〇幺二三四五六七八九")  #: every numeral has one of these
_NUMERAL_PATTERN = (
    "(?:[百千]分之)?(?:"
    "(?:[一二两三四五六七八九几数]?十|[一二两三四五六七八九几数][百千万亿])"
    f"(?:零?[一二三四五六七八九两]?[十百千万亿]){{0,16}}(?:零?(?:{ROUGH_DIGITS}|[一二三四五六七八九]{_NOT_A_WORD}))?"
    f"(?:{_FRACTION})?|{_DIGIT}{_FRACTION})|{_DIGIT}{{3,24}}"
)


@dataclass(slots=True)
class SegmentedText:
    """A text as words, with every listed word that it holds, chosen or not, by where it starts."""

    text: str
    words: list[DictionaryEntry]
    lattice: WordsByStart
    context: Context
    tags: list[str]  #: the tagger's, for each character


@cache
def _numerals() -> re.Pattern[str]:
    """Compiled when it is first needed, since start-up counts."""
    return re.compile(_NUMERAL_PATTERN)


def segment(script: Script) -> SegmentedText:
    """Split a script into words. None crosses a span with its own readings, or a given break."""
    text, lattice = script.text, build_lattice(script)
    context = TAGGER.run(input_names(text, lattice))
    tags = [TAGS[best] for best in context.outputs[:, FIRST_TAG:].argmax(1).tolist()]
    segmented = SegmentedText(text, [], lattice.words, context, tags)
    gains = cut_gains(context)
    for start, end in pairwise(lattice.edges):
        if start in lattice.whole:
            segmented.words.append(lattice.whole[start])
        else:
            _viterbi(segmented, gains, start, end)
    return segmented


def cut_gains(context: Context) -> list[float]:
    """What a path gains by ending a word at each character."""
    most, odds = _LARGEST_ODDS, context.outputs[:, WORD_END].tolist()
    return [_TAGGER_WEIGHT * (most if x > most else -most if x < -most else x) for x in odds]


def _viterbi(segmented: SegmentedText, gains: list[float], first: int, stop: int) -> None:
    """Add the words of `first:stop`. Viterbi from the right; a tie goes to the longer word."""
    text, lattice = segmented.text[first:stop], segmented.lattice[first:stop]
    size, gains, tags = len(text), gains[first:stop], segmented.tags[first:stop]
    chars = list(map(DICTIONARY.characters.__getitem__, text))
    counts = not _IN_NUMERALS.isdisjoint(text)
    numerals = dict(map(re.Match.span, _numerals().finditer(text))) if counts else {}
    costs = [0.0] * (size + 1)  #: of a cut before each character, and of all that follows
    best: list[DictionaryEntry | tuple[int, str]] = [(0, "")] * size
    for start in range(size - 1, -1, -1):
        char, gain = chars[start], gains[start]
        choice: DictionaryEntry | tuple[int, str] = char.alone
        least = char.alone.cost + costs[start + 1]
        for entry in lattice[start]:
            if (cost := entry.cost + costs[start + len(entry.text)]) <= least:
                least, choice = cost, entry
        if gain < _SURE_CUT and start + 1 < size:
            second = chars[start + 1]
            if gain < 0 and tags[start] in _OPEN_TAGS:
                cost = _NEW_WORD + char.alone.cost + second.alone.cost + costs[start + 2]
                # A polyphone stays alone, since its model knows it best that way.
                if cost < least and len(char.readings) == len(second.readings) == 1:
                    least, choice = cost, (start + 2, tags[start])
            if char.surname < NEVER:
                surname = char.surname + _UNLIKELY_NAME * (tags[start] != "nr")
                cost = _TWO_HANZI_NAME + surname + second.given_last + costs[start + 2]
                if cost < least:
                    least, choice = cost, (start + 2, "nr")
                if start + 3 <= size:
                    given = second.given_first + chars[start + 2].given_last
                    cost = _THREE_HANZI_NAME + surname + given + costs[start + 3]
                    if cost < least:
                        least, choice = cost, (start + 3, "nr")
            if char.foreign < NEVER and second.foreign < NEVER:
                spelling = _FOREIGN_NAME + char.foreign
                for end in range(start + 2, min(size, start + _LONGEST_FOREIGN_NAME) + 1):
                    if (spelling := spelling + chars[end - 1].foreign) >= NEVER:
                        break
                    if (cost := spelling + costs[end]) < least:
                        least, choice = cost, (end, "nrt")
            regions = tags[start] == "ns" and _REGIONS.issuperset(text[start : start + 3].ljust(3))
            if regions and (cost := _THREE_REGIONS + costs[start + 3]) < least:
                least, choice = cost, (start + 3, "ns")
        if start in numerals and (cost := _NUMERAL + costs[numerals[start]]) < least:
            least, choice = cost, (numerals[start], "m")
        costs[start], best[start] = least - gains[start - 1], choice
    start = 0
    while start < size:
        choice = best[start]
        if not isinstance(choice, DictionaryEntry):
            choice = _unlisted(text[start : choice[0]], choice[1], lattice[start])
        segmented.words.append(choice)
        start += len(choice.text)


def _unlisted(text: str, tag: str, rivals: Iterable[DictionaryEntry]) -> DictionaryEntry:
    """A rare word that looks like a name or numeral is still that word."""
    for entry in rivals:
        if entry.text == text:
            return replace(entry, tag=tag) if entry.cost == NEVER or tag == "m" else entry
    return DICTIONARY.unlisted[text, tag]
