"""The dictionary compiler: merges jieba's words, pypinyin's phrases and reading/data/.

Each hanzi gets one record. Its first line, in UTF-8, describes the hanzi:

    readings TAB count SPACE tag TAB four name costs, with tabs TAB each hanzi that follows it

Then comes an index of little-endian 32-bit numbers: where in the record the words with each of
those second hanzi begin, and where the last end. The words are sorted, and each is its line of
jieba's dictionary, so that few need any work here. One with listed readings has more:

    NEWLINE word SPACE count SPACE tag [TAB the letter of the source, then the readings]

Neither library is imported: only their data files are read.
"""

import json
import re
import unicodedata
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from operator import itemgetter

import numpy as np

from shengyun.base.errors import ShengyunError
from shengyun.frontend import phones
from shengyun.frontend.pinyin import TONE_MARKS
from shengyun.frontend.reading.dictionary.entries import FIXED, PYPINYIN, cost_of
from shengyun.frontend.reading.dictionary.sources import package_file, table_lines

Readings = dict[str, list[str]]

_ADDED_COUNT = 120  #: for a word of words.txt that gives none: enough to beat its characters
_IDIOM_COUNT = 3  #: for a phrase of four that only pypinyin lists: the least that jieba gives
_SHARES = 5  #: in which the hanzi are compiled, to keep down the first run's memory
_UNSEEN = "1 n"  #: the count and tag of a hanzi that jieba does not list
_HANZI = re.compile("[〇\u3400-\u9fff\uf900-\ufaff\U00020000-\U000323af]+")
#: Of 10,000 people, about how many bear a surname of each line of surnames.txt.
_SURNAME_SHARES = (400, 80, 15, 3, 0.5)


@cache
def numbered(marked: str) -> str:
    """`lǜ` as `lv4`; "" if it is no syllable that can be spoken."""
    letters = unicodedata.normalize("NFD", marked).replace("u\u0308", "v")
    tone = next((tone for mark, tone in TONE_MARKS.items() if mark in letters), "5")
    pinyin = re.sub("[^a-z]", "", letters) + tone
    try:
        phones.split(pinyin)
    except ShengyunError:
        return ""
    return pinyin


def jieba_words() -> Iterator[tuple[str, int, str]]:
    """Word, count and part of speech."""
    with package_file("jieba", "dict.txt").open(encoding="utf-8") as lines:
        for word, count, tag in map(str.split, lines):
            if _HANZI.fullmatch(word):
                yield word, int(count), tag


def pypinyin_characters() -> Readings:
    table = json.loads(package_file("pypinyin", "pinyin_dict.json").read_bytes())
    readings = {
        marked: [*filter(None, map(numbered, marked.split(",")))] for marked in set(table.values())
    }
    return {chr(int(code)): readings[marked] for code, marked in table.items()}


def _pypinyin_phrases() -> Iterator[tuple[str, list[list[str]]]]:
    """Parsed a thousand at a time: the whole table would take 50 MB."""
    source = package_file("pypinyin", "phrases_dict.json").read_text("utf-8")
    for entries in re.finditer(r'(?:"[^"]+"\s*:[^:]+\]\s*,?\s*){1,1000}', source):
        yield from json.loads("{" + entries[0].rstrip().rstrip(",") + "}").items()


def compile_dictionary() -> dict[str, bytes]:
    characters, phrases = _readings()
    source = "\n" + package_file("jieba", "dict.txt").read_text("utf-8")
    names = _NameCounts(source)
    listed = "".join(char for char in characters if char <= "\uffff")  # jieba has no others
    records = dict.fromkeys(characters, b"")
    for share in range(_SHARES):
        own = {char: each for char, each in characters.items() if ord(char) % _SHARES == share}
        hanzi = "".join(char for char in listed if char in own)
        words = _WordList(re.findall(f"\n([{hanzi}][{listed}]* .+)", source))
        records |= _records(own, words, {k: x for k, x in phrases.items() if k[0] in own}, names)
    return records


def _records(
    characters: Readings, words: "_WordList", phrases: dict[str, str], names: "_NameCounts"
) -> dict[str, bytes]:
    """Those of some hanzi, from the words and phrases that start with them."""
    lines = _edited(words, phrases)
    alone = {line[0]: line[2:] for line in lines if line[1] == " "}
    branches, records = _branches([line for line in lines if line[1] != " "]), {}
    for char, readings in characters.items():
        followers, starts, body = branches.get(char, ("", None, b""))
        cells = " ".join(readings), alone.get(char, _UNSEEN), names.costs(char), followers
        records[char] = head = "\t".join(cells).encode() + b"\n"
        if starts is not None:
            records[char] += (starts + len(head) + 4 * len(starts)).astype("<u4").tobytes() + body
    return records


class _WordList:
    """Jieba's lines, and changes to them."""

    def __init__(self, lines: list[str]) -> None:
        self._lines = sorted(lines)
        self.changed: dict[str, str] = {}  #: the `count SPACE tag` of a word; "" to remove it

    def starting(self, prefix: str) -> list[str]:
        """Those of jieba's words that begin so."""
        start, end = (bisect_left(self._lines, prefix + last) for last in ("", "\U0010ffff"))
        return [line.partition(" ")[0] for line in self._lines[start:end]]

    def usage(self, word: str) -> str:
        """A word's `count SPACE tag`; "" if it is not listed."""
        return self.changed[word] if word in self.changed else self._find(word)[1]

    def _find(self, word: str) -> tuple[int, str]:
        at = bisect_left(self._lines, word)
        found, _, usage = self._lines[min(at, len(self._lines) - 1)].partition(" ")
        return at, usage if found == word else ""

    def lines(self, phrases: dict[str, str]) -> list[str]:
        """All the lines in order, with the changes and with the phrases and their readings."""
        lines = self._lines.copy()
        for word in sorted({*phrases, *self.changed}):
            at, listed = self._find(word)
            usage = self.changed.get(word, listed or _phrase_usage(word))
            line = f"{word} {usage}\t{phrases[word]}" if word in phrases else f"{word} {usage}"
            if listed:
                lines[at] = usage and line
            elif usage:
                lines.append(line)
        return sorted(filter(None, lines))


def _phrase_usage(word: str) -> str:
    """Of one that only pypinyin lists. A shorter one is never cut out, but votes on readings."""
    return f"{_IDIOM_COUNT} i" if len(word) == 4 else "0 n"


def _edited(words: _WordList, phrases: dict[str, str]) -> list[str]:
    """The lines, with words.txt and tags.txt applied."""
    edits = {word: (count, tag) for word, count, tag, _ in _own_words()}
    for word, (count, tag) in edits.items():
        old_count, old_tag = (words.usage(word) or "0 n").split()
        count = max(int(old_count), _ADDED_COUNT) if count is None else count
        words.changed[word] = f"{count} {tag or old_tag}" if count or len(word) == 1 else ""
    own_places = [word for word, (_, tag) in edits.items() if tag in ("ns", "nt")]
    for place, (_, tag) in edits.items():
        if tag == "ns" and len(place) == 2 and phrases.get(place, "").startswith(FIXED):
            for word in words.starting(place) + [own for own in own_places if own[:2] == place]:
                reading = phrases.get(word, "")
                if words.usage(word).endswith((" ns", " nt")) and not reading.startswith(FIXED):
                    rest = reading.split(" ")[2:] or [""] * (len(word) - 2)
                    phrases[word] = " ".join([phrases[place], *rest])  # 华阴市 is read as 华阴 is
    for tag, *tagged in map(str.split, table_lines("tags.txt")):
        for word in filter(words.usage, tagged):
            words.changed[word] = f"{words.usage(word).split()[0]} {tag}"
    return words.lines(phrases)


def _branches(lines: list[str]) -> dict[str, tuple[str, np.ndarray, bytes]]:
    """By the first hanzi of sorted lines: the second hanzi, where each begins, and the lines."""
    body = "\n".join(["", *lines, ""]).encode()
    pairs = np.array(lines, "<U2")
    distinct = np.flatnonzero(np.append(True, pairs[1:] != pairs[:-1]))
    places = np.flatnonzero(np.frombuffer(body, np.uint8) == ord("\n"))[np.append(distinct, -1)]
    firsts, seconds = pairs[distinct].view("<u4").reshape(-1, 2).T
    followers = seconds.tobytes().decode("utf-32-le")
    return {
        chr(firsts[start]): (
            followers[start:end],
            places[start : end + 1] - places[start],
            body[places[start] : places[end]],
        )
        for start, end in pairwise(np.flatnonzero(np.diff(firsts, prepend=0, append=0)).tolist())
    }


def _own_words() -> Iterator[tuple[str, int | None, str, list[str]]]:
    """The entries of words.txt: word, count, tag and readings."""
    for line in table_lines("words.txt"):
        for entry in line.split():
            spelt, _, rest = entry.partition("/")
            count = re.sub(r"\D", "", rest)
            pairs = re.findall(r"(\W|[^a-z\d])([a-z]+\d)?", spelt)
            word = "".join(char for char, _ in pairs)
            tag = rest.removesuffix(count)
            yield word, int(count) if count else None, tag, [pinyin for _, pinyin in pairs]


def _readings() -> tuple[Readings, dict[str, str]]:
    """The readings of each hanzi, and the source and readings of each word that has a polyphone."""
    only = cache(lambda pinyin: [pinyin])  # shared by the hanzi that are read alike
    characters = {char: only(found[0]) for char, found in pypinyin_characters().items() if found}
    for char, *readings in map(str.split, table_lines("readings.txt")):
        characters[char] = readings

    def spelt_out(word: str, readings: list[str]) -> list[str]:
        return [pinyin or characters[char][0] for char, pinyin in zip(word, readings)]

    polyphones = {char for char, readings in characters.items() if len(readings) > 1}
    known = frozenset(characters).issuperset
    stored = cache(lambda char, marked: _stored(numbered(marked), characters[char]))
    phrases = {
        word: f"{PYPINYIN}{' '.join(map(stored, word, map(itemgetter(0), marked)))}"
        for word, marked in _pypinyin_phrases()
        if not polyphones.isdisjoint(word) and len(marked) == len(word) and known(word)
    }
    for word, _, _, own in _own_words():
        if len(word) > 1 and any(own):
            listed = phrases[word][1:].split(" ") if word in phrases else own
            phrases[word] = (
                f"{FIXED}{' '.join(spelt_out(word, [a or b for a, b in zip(own, listed)]))}"
            )
    return characters, phrases


def _stored(pinyin: str, allowed: list[str]) -> str:
    """A reading in a phrase as it is stored: "" if it is the hanzi's commonest.

    A reading that the standard lacks (a Taiwan reading, a neutral or sandhi tone, a slip) gives way
    to the standard one of the same syllable.
    """
    if pinyin not in allowed:
        pinyin = next((p for p in allowed if p[:-1] == pinyin[:-1]), allowed[0])
    return "" if pinyin == allowed[0] else pinyin


class _NameCounts:
    """How often each hanzi stands in the names that jieba lists, to find those that it does not."""

    def __init__(self, jieba_lines: str) -> None:
        tiers = table_lines("surnames.txt")
        self._surnames = {
            char: share / 10_000 for share, tier in zip(_SURNAME_SHARES, tiers) for char in tier
        }
        common = "".join(char for char, share in self._surnames.items() if share >= 0.008)
        names = re.findall(f"\n[{common}](\\w\\w) \\d+ nr\\b", jieba_lines)
        self._middle = Counter(map(itemgetter(0), names))
        self._last = Counter(map(itemgetter(1), names))
        self._foreign = Counter("".join(re.findall(r"\n(\S+) \d+ nrt\b", jieba_lines)))
        self._totals = len(names), self._foreign.total()
        self._seen = {*self._surnames, *self._middle, *self._last, *self._foreign}
        self._unseen = self._costs("")

    def costs(self, char: str) -> str:
        """As a surname, as the first and the last of a given name, and in a foreign name."""
        return self._costs(char) if char in self._seen else self._unseen

    def _costs(self, char: str) -> str:
        middle, last, foreign = self._middle[char], self._last[char], self._foreign[char]
        shares = (
            self._surnames.get(char, 0),
            (middle + last / 10 + 0.05) / self._totals[0],
            (last + middle / 10 + 0.05) / self._totals[0],
            foreign / self._totals[1] if foreign >= 8 else 0,
        )
        return "\t".join(str(cost_of(share)) for share in shares)
