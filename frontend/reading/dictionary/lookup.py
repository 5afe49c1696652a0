"""Dictionary look-up: words and hanzi, decoded from the cache on demand."""

import struct
from functools import cache
from itertools import pairwise

from shengyun.frontend.reading.bounded_cache import BoundedCache
from shengyun.frontend.reading.dictionary.cache import DictionaryCache
from shengyun.frontend.reading.dictionary.entries import (
    NEVER,
    UNLISTED,
    UNSPOKEN,
    Character,
    DictionaryEntry,
    cost_and_tag,
)

#: What `Dictionary.words` gives for the start of a word that is not itself one.
PREFIX = DictionaryEntry("", NEVER, "", UNLISTED, ())
#: Of two hanzi: the word that they make, if any, and the lines of those that they begin.
Branch = tuple[tuple[DictionaryEntry, ...], str]
#: The words of two or more hanzi at each place in a text, shortest first.
WordsByStart = list[tuple[DictionaryEntry, ...]]
_TWO_PLACES = struct.Struct("<2I")


@cache
def _readings(spelt: str) -> tuple[tuple[str, ...], tuple[str, ...], tuple[int, ...]]:
    """A hanzi's readings, and its `pinyin` and `polyphones` as a word. Homophones share them."""
    readings = tuple(spelt.split())
    return readings, readings[:1], (0,) if len(readings) > 1 else ()


class Dictionary:
    """`characters[hanzi]` and `words[text]`; the latter is None if no word begins so."""

    def __init__(self) -> None:
        self._cache = DictionaryCache()
        self.characters: BoundedCache[str, Character] = BoundedCache(self._character, 8_000)
        self.words: BoundedCache[str, DictionaryEntry | None] = BoundedCache(self._word, 12_000)
        self.branches: BoundedCache[str, Branch] = BoundedCache(self._branch, 15_000)
        #: By text and tag: a word with the commonest reading of each hanzi.
        self.unlisted = BoundedCache(self._unlisted, 2_000)

    def find(self, text: str) -> DictionaryEntry | None:
        """The entry of a word or of a single hanzi."""
        return self.words[text] if len(text) > 1 else self.characters[text].alone

    def find_all(self, text: str, first: int, stop: int) -> WordsByStart:
        """The words within `text[first:stop]`."""
        characters, branches, words = self.characters, self.branches, self.words
        text = text[first:stop]
        found: WordsByStart = [()] * len(text)
        for start, (char, second) in enumerate(pairwise(text)):
            if second in characters[char].followers:
                here, longer = branches[char + second]
                end = start + 3
                if longer and text[start:end] in longer:
                    while end <= len(text) and (entry := words[text[start:end]]):
                        if entry is not PREFIX:
                            here += (entry,)
                        end += 1
                found[start] = here
        return found

    def _unlisted(self, key: tuple[str, str]) -> DictionaryEntry:
        text, tag = key
        return DictionaryEntry(text, 0, tag, UNLISTED, *self._commonest(text))

    def _commonest(self, text: str) -> tuple[tuple[str, ...], tuple[int, ...]]:
        """The first reading of each character, and the places of those that have several."""
        pinyin: tuple[str, ...] = ()
        polyphones: tuple[int, ...] = ()
        for char in text:
            alone = self.characters[char].alone
            if alone.polyphones:
                polyphones += (len(pinyin),)
            pinyin += alone.pinyin
        return pinyin, polyphones

    def _character(self, char: str) -> Character:
        record = self._cache.get(char)
        if not record:
            return Character((), DictionaryEntry(char, 0, UNSPOKEN, UNLISTED, ("",)))
        end = record.index(b"\n")
        spelt, usage, surname, first, last, foreign, followers = record[:end].decode().split("\t")
        readings, commonest, polyphones = _readings(spelt)
        cost, tag = cost_and_tag(usage)
        alone = DictionaryEntry(char, cost, tag, UNLISTED, commonest, polyphones)
        in_names = int(surname), int(first), int(last), int(foreign)
        return Character(readings, alone, *in_names, followers, record, end + 1)

    def _branch(self, pair: str) -> Branch:
        first = self.characters[pair[0]]
        if (at := first.followers.find(pair[1])) < 0:
            return (), ""
        start, end = _TWO_PLACES.unpack_from(first.record, first.index + 4 * at)
        lines = first.record[start:end].decode()
        if lines[3] != " ":  # they are sorted, so the pair itself would come first
            return (), lines
        line, more, longer = lines[4:].partition("\n")
        return (self._entry(pair, line),), more + longer

    def _word(self, text: str) -> DictionaryEntry | None:
        pair, lines = self.branches[text[:2]]
        if len(text) == 2:
            return pair[0] if pair else PREFIX if lines else None
        _, found, rest = lines.partition("\n" + text)  # a word comes before those that it begins
        if not found:
            return None
        return self._entry(text, rest[1:].partition("\n")[0]) if rest[0] == " " else PREFIX

    def _entry(self, text: str, described: str) -> DictionaryEntry:
        """From what follows the word on its line."""
        usage, _, listed = described.partition("\t")
        cost, tag = cost_and_tag(usage)
        pinyin, polyphones = self._commonest(text)
        if listed[1:].strip():
            pinyin = tuple([a or b for a, b in zip(listed[1:].split(" "), pinyin)])
        return DictionaryEntry(text, cost, tag, listed[:1] or UNLISTED, pinyin, polyphones)


DICTIONARY = Dictionary()
