"""The user's lexicon, and where its words match a text."""

import re
from collections.abc import Iterable, Iterator, Set
from dataclasses import replace
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple
from unicodedata import category

from shengyun.base.errors import ShengyunError
from shengyun.frontend.hanzi import is_hanzi
from shengyun.frontend.pinyin import attach, parse
from shengyun.frontend.script import Script
from shengyun.frontend.text.cleanup import fold
from shengyun.frontend.text.traditional import simplify

if TYPE_CHECKING:
    from shengyun.frontend.reading.dictionary.entries import DictionaryEntry

LONGEST = 64  #: characters in a word
LONGEST_REPLACEMENT = 200  #: characters
_CONTEXT = 6  #: characters on each side that decide where words end
_LOWER = str.maketrans(
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ，；：！？（）", "abcdefghijklmnopqrstuvwxyz,;:!?()"
)


class LexiconEntry(NamedTuple):
    """What to say for a word: pinyin, English phones, or another text."""

    text: str = ""  #: hanzi to show
    pinyin: tuple[str, ...] = ()  #: a syllable for each
    phones: tuple[str, ...] = ()
    replacement: str = ""


class Lexicon:
    """Words with their readings. Made by `load_lexicon`, and never changed afterwards."""

    def __init__(self, entries: Iterable[tuple[str, object, object]] = ()) -> None:
        """An entry is its place, for messages, a word, and its value (see `_entry`)."""
        self.longest = 0
        self.marks: set[str] = set()  #: punctuation within words, at which no sentence may end
        self._entries: dict[str, LexiconEntry] = {}  # by the word as written
        self._folded: dict[str, LexiconEntry] = {}  # in lower case, as written and simplified
        self._lengths: dict[str, set[int]] = {}  # of the words that each character begins
        self._literals: list[str] = []  # words with an emoji or a Markdown mark
        for place, word, pinyin in entries:
            try:
                self._add(word, pinyin)
            except ShengyunError as error:
                raise ShengyunError(f"{place}: {error}") from None

    def __len__(self) -> int:
        return len(self._entries)

    def _add(self, word: object, pinyin: object) -> None:
        if isinstance(pinyin, list | tuple):
            pinyin = " ".join(map(str, pinyin))
        if not isinstance(word, str) or not isinstance(pinyin, str):
            raise ShengyunError("a word and its pinyin must be strings, like '乐亭': 'lao4 ting2'")
        literal = any(c in "*`" or (category(c) == "So" and not fold(c)) for c in word)
        key = word.strip().replace("\ufe0f", "") if literal else fold(word)
        if not 0 < len(key) <= LONGEST:
            raise ShengyunError(f"a word must have 1 to {LONGEST} characters; mend or remove it")
        if not pinyin.strip():
            raise ShengyunError(
                f"{word} has no pinyin; write it after the word, like 乐亭 lao4 ting2"
            )
        simple = simplify(key)
        entry = _entry(word, simple, pinyin)
        if self._entries.setdefault(key, entry) != entry:
            raise ShengyunError(f"{word} is listed twice with different pinyin; keep one")
        if literal:
            self._literals.append(key)
            return
        self._folded[key.translate(_LOWER)] = entry
        self._folded.setdefault(simple.translate(_LOWER), entry)
        for form in (key, simple):
            self._lengths.setdefault(form[0].translate(_LOWER), set()).add(len(key))
        self.longest = max(self.longest, len(key))
        self.marks.update(char for char in word + key.translate(_LOWER) if not char.isalnum())

    def literals(self, raw: str) -> Iterator[tuple[int, int, LexiconEntry]]:
        """Matches of the words that must be found before Markdown and emoji are passed over."""
        if present := sorted((w for w in self._literals if w in raw), key=len, reverse=True):
            for match in re.finditer("|".join(map(re.escape, present)), raw):
                yield match.start(), match.end(), self._entries[match[0]]

    def places(self, text: str) -> Iterator[tuple[int, int]]:
        """Every start and end of a listed word in `text`, overlaps included."""
        text = text.translate(_LOWER)
        for start, char in enumerate(text):
            for length in self._lengths.get(char, ()):
                end = start + length
                if end <= len(text) and text[start:end] in self._folded:
                    yield start, end

    def matches(
        self, written: str, simple: str, taken: Set[int]
    ) -> Iterator[tuple[int, int, LexiconEntry]]:
        """The entries that apply, outside `taken`: longer words first, then earlier ones."""
        found = {*self.places(written), *(self.places(simple) if simple != written else ())}
        used, chosen = set(taken), []
        for start, end in sorted(found, key=lambda place: (place[0] - place[1], place[0])):
            if used.isdisjoint(range(start, end)) and not _is_false_match(simple, start, end):
                used.update(range(start, end))
                chosen.append((start, end))
        for start, end in chosen:
            word = written[start:end]
            entry = self._entries.get(word) or self._folded.get(word.translate(_LOWER))
            entry = entry or self._folded[simple[start:end].translate(_LOWER)]
            first, last, whole = _whole_word(simple, start, end, entry)
            if used.isdisjoint([*range(first, start), *range(end, last)]):
                start, end, entry = first, last, whole
                used.update(range(start, end))
            yield start, end, entry


def _entry(word: str, simple: str, value: str) -> LexiconEntry:
    """A value is a replacement if it has hanzi, pinyin if it can be, and otherwise English."""
    if any(map(is_hanzi, value)):
        if len(value) > LONGEST_REPLACEMENT:
            raise ShengyunError(
                f"the text for {word} has over {LONGEST_REPLACEMENT} characters; shorten it"
            )
        return LexiconEntry(replacement=" ".join(value.split()))
    try:
        syllables = parse(value)
    except ShengyunError:
        from shengyun.frontend.english.notation import english_phones

        if phones := english_phones(value):
            return LexiconEntry(phones=phones)
        raise
    if not (reading := attach(simple, syllables)):
        raise ShengyunError(
            f"{word} has {len(simple)} hanzi but {len(syllables)} syllables; give one for each"
        )
    return LexiconEntry(*reading)


def _is_false_match(text: str, start: int, end: int) -> bool:
    """Whether a match is only part of a Latin word or a number, or the ends of two other words."""
    for edge in (start, end):
        if edge and re.fullmatch("[A-Za-z]{2}|[0-9]{2}", text[edge - 1 : edge + 1]):
            return True
    edges = text[max(start - 2, 0) : start + 1], text[end - 1 : end + 2]
    if any(re.fullmatch(r"\d[.,]\d", edge) for edge in edges):
        return True
    if end - start != 2 or not all(map(is_hanzi, text[start:end])):
        return False
    words = [word for _, word in _covering_words(text, start, end)]  # 银行 and 长期, for 行长
    return len(words) == 2 and all(len(w.text) > 1 and w.tag[:2] != "nr" for w in words)


def _whole_word(
    text: str, start: int, end: int, entry: LexiconEntry
) -> tuple[int, int, LexiconEntry]:
    """Widen a match of one hanzi to its word, if the rest would lose its reading when split off.

    So an entry for 长 leaves the 行 of 行长 as hang2. A rest that sandhi may change is left free.
    """
    if entry.text == text[start:end] and end - start == 1:
        from shengyun.frontend.reading.dictionary.lookup import DICTIONARY

        (first, word), *others = _covering_words(text, start, end)
        head, tail = start - first, end - first
        rest = [pair for i, pair in enumerate(zip(word.text, word.pinyin)) if not head <= i < tail]
        fixed = all(char not in "一不儿" and said[-1:] not in "3" for char, said in rest)
        unusual = any((said,) != DICTIONARY.characters[char].readings[:1] for char, said in rest)
        if not others and fixed and unusual:
            pinyin = word.pinyin[:head] + entry.pinyin + word.pinyin[tail:]
            return first, first + len(word.text), LexiconEntry(word.text, pinyin)
    return start, end, entry


def _covering_words(text: str, start: int, end: int) -> list[tuple[int, "DictionaryEntry"]]:
    """The words that would cover `start:end` with no lexicon, as read there, and their starts."""
    from shengyun.frontend.reading.polyphones.citation import citations
    from shengyun.frontend.reading.segment import segment

    first = max(start - _CONTEXT, 0)
    segmented = segment(Script(text[first : end + _CONTEXT], []))
    readings = citations(segmented)
    starts = accumulate((len(word.text) for word in segmented.words), initial=0)
    return [
        (first + at, replace(word, pinyin=tuple(readings[at : at + len(word.text)])))
        for at, word in zip(starts, segmented.words)
        if start - len(word.text) < first + at < end
    ]
