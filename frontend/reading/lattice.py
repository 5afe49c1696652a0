"""The word lattice: every listed word of a script, and the places that no word may cross."""

from dataclasses import dataclass, replace
from itertools import pairwise

from shengyun.frontend.reading.bounded_cache import BoundedCache
from shengyun.frontend.reading.dictionary.entries import GIVEN, UNSPOKEN, DictionaryEntry
from shengyun.frontend.reading.dictionary.lookup import DICTIONARY, WordsByStart
from shengyun.frontend.reading.surnames import titled_surnames
from shengyun.frontend.script import Script

_REACH = 3  # hanzi on each side of a given one, within which its word is sought
#: Written-out numbers, whose hanzi all have their commonest readings.
_NUMBERS: BoundedCache[str, DictionaryEntry] = BoundedCache(
    lambda text: replace(DICTIONARY.unlisted[text, "m"], polyphones=()), 1_000
)


@dataclass(slots=True)
class Lattice:
    """The candidates for the words of a script."""

    edges: list[int]  #: in order, from 0 to the length of the text
    whole: dict[int, DictionaryEntry]  #: by start: words that fill the stretch between two edges
    words: WordsByStart


def build_lattice(script: Script) -> Lattice:
    """No word crosses a span with its own readings, a written-out number, or a given break.

    One hanzi with a given reading stays in a word that has it, so that the rest keeps its own.
    """
    text = script.text
    whole: dict[int, DictionaryEntry] = {}
    asked, surnames = (*script.breaks, *script.pauses), titled_surnames(text)
    if not (asked or surnames or script.spans):
        return Lattice([0, len(text)], whole, DICTIONARY.find_all(text, 0, len(text)))
    edges = {0, len(text), *surnames, *(at + 1 for at in asked if 0 <= at < len(text))}
    after_latin = -1
    given = {span.start: span.pinyin[0] for span in script.spans if span.kind == "hanzi"}
    for span in script.spans:
        if span.kind == "hanzi" and _is_in_a_word(text, span.start, given):
            continue
        edges.add(span.start)
        # A lone digit may begin a word (1个, 5行), unless it ends a code (G4).
        if span.end - span.start > 1 or span.start == after_latin:
            edges.add(span.end)
        if span.kind == "latin":
            after_latin = span.end
        if span.pinyin:
            word = text[span.start : span.end]
            tag = "eng" if span.kind == "latin" else _tag_of(word)
            whole[span.start] = DictionaryEntry(word, 0, tag, GIVEN, span.pinyin)
            edges.difference_update(range(span.start + 1, span.end))
            edges.add(span.end)
        elif _is_written_out(script, span.end) and not _is_written_out(script, span.end + 1):
            edges.add(span.end + 1)  # the 分 of 14:32 begins no word
    for start, end in _numbers(script).items():
        if not any(start <= at < end - 1 for at in asked):
            whole[start] = _NUMBERS[text[start:end]]
            edges.difference_update(range(start + 1, end))
    lattice = Lattice(sorted(edges), whole, [()] * len(text))
    for start, end in pairwise(lattice.edges):
        if start not in whole:
            lattice.words[start:end] = DICTIONARY.find_all(text, start, end)
    for at, words in enumerate(lattice.words if given else ()):
        lattice.words[at] = tuple(word for word in words if _agrees(word, at, given))
    return lattice


def _is_in_a_word(text: str, at: int, given: dict[int, str]) -> bool:
    """Whether a listed word covers this hanzi, with the syllable that is given for it."""
    first = max(at - _REACH, 0)
    found = DICTIONARY.find_all(text, first, min(at + _REACH + 1, len(text)))
    return any(
        start + len(word.text) > at and _agrees(word, start, given)
        for start, words in zip(range(first, at + 1), found)
        for word in words
    )


def _agrees(word: DictionaryEntry, start: int, given: dict[int, str]) -> bool:
    """Whether the word can have the given syllables, tones aside: sandhi may be written out."""
    return all(
        index in word.polyphones or given.get(start + index, reading)[:-1] == reading[:-1]
        for index, reading in enumerate(word.pinyin)
    )


def _is_written_out(script: Script, at: int) -> bool:
    """Whether normalisation added this character: it shares its offset with the one before."""
    return at < len(script.offsets) and script.offsets[at] == script.offsets[at - 1]


def _numbers(script: Script) -> dict[int, int]:
    """Where each number that was written in digits starts and ends, if it has several hanzi."""
    found: dict[int, int] = {}
    start = -1
    for span in script.spans:
        if span.kind in ("number", "digits") and span.end - span.start > 1:
            if script.text[span.start] != "点" or found.get(start) != span.start:
                start = span.start
            found[start] = span.end
    return found


def _tag_of(text: str) -> str:
    entry = DICTIONARY.find(text)
    return entry.tag if entry and entry.tag not in ("", UNSPOKEN) else "nz"
