"""The user's own readings, which win over every rule and dictionary."""

import os
import re
from collections.abc import Iterator, Mapping, Set

from shengyun.frontend.errors import ShengyunError
from shengyun.frontend.text.pinyin import attach, parse
from shengyun.frontend.text.tidying import fold, is_hanzi
from shengyun.frontend.text.traditional import simplify

FORMAT = 1
LONGEST = 64  #: characters in a word
_VERSION = re.compile(
    r"#?\s*shengyun[- ]lexicon\W+(?:v|version|format)?\s*(\d{1,9})\W*", re.IGNORECASE
)
_LOWER = str.maketrans(
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ，；：！？（）", "abcdefghijklmnopqrstuvwxyz,;:!?()"
)

Entry = tuple[str, tuple[str, ...]]  #: hanzi to show, and a syllable for each


class Lexicon:
    """Words with their pinyin. Made by `load_lexicon`, and never changed afterwards."""

    def __init__(self) -> None:
        self.longest = 0
        self.marks: set[str] = set()  #: punctuation within words, at which no sentence may end
        self._entries: dict[str, Entry] = {}  # by the word as written
        self._loose: dict[str, Entry] = {}  # by the word in lower case, as written and simplified
        self._lengths: dict[str, set[int]] = {}  # of the words that each character begins

    def __len__(self) -> int:
        return len(self._entries)

    def _add(self, word: object, pinyin: object) -> None:
        if isinstance(pinyin, list | tuple):
            pinyin = " ".join(map(str, pinyin))
        if not isinstance(word, str) or not isinstance(pinyin, str):
            raise ShengyunError("a word and its pinyin must be strings, like '乐亭': 'lao4 ting2'")
        key = fold(word) or word.strip()
        if not 0 < len(key) <= LONGEST:
            raise ShengyunError(f"a word must have 1 to {LONGEST} characters; mend or remove it")
        if not pinyin.strip():
            raise ShengyunError(
                f"{word} has no pinyin; write it after the word, like 乐亭 lao4 ting2"
            )
        syllables, simple = parse(pinyin), simplify(key)
        entry = attach(simple, syllables)
        if not entry:
            raise ShengyunError(
                f"{word} has {len(key)} hanzi but {len(syllables)} syllables; give one for each"
            )
        if self._entries.setdefault(key, entry) != entry:
            raise ShengyunError(f"{word} is listed twice with different pinyin; keep one")
        self._loose[key.translate(_LOWER)] = entry
        self._loose.setdefault(simple.translate(_LOWER), entry)
        for form in (key, simple):
            self._lengths.setdefault(form[0].translate(_LOWER), set()).add(len(key))
        self.longest = max(self.longest, len(key))
        self.marks.update(char for char in word + key.translate(_LOWER) if not char.isalnum())

    def places(self, text: str) -> Iterator[tuple[int, int]]:
        """Every start and end of a listed word in `text`, overlaps included."""
        text = text.translate(_LOWER)
        for start, char in enumerate(text):
            for length in self._lengths.get(char, ()):
                end = start + length
                if end <= len(text) and text[start:end] in self._loose:
                    yield start, end

    def matches(
        self, written: str, simple: str, taken: Set[int]
    ) -> Iterator[tuple[int, int, Entry]]:
        """The entries that apply, outside `taken`: longer words first, then earlier ones."""
        found = {*self.places(written), *(self.places(simple) if simple != written else ())}
        used = set(taken)
        for start, end in sorted(found, key=lambda place: (place[0] - place[1], place[0])):
            if used.isdisjoint(range(start, end)) and not _is_accident(simple, start, end):
                used.update(range(start, end))
                word = written[start:end]
                entry = self._entries.get(word) or self._loose.get(word.translate(_LOWER))
                yield start, end, entry or self._loose[simple[start:end].translate(_LOWER)]


def _is_accident(text: str, start: int, end: int) -> bool:
    """Whether a match is only part of a Latin word or a number, or the ends of two other words."""
    for edge in (start, end):
        if edge and re.fullmatch("[A-Za-z]{2}|[0-9]{2}", text[edge - 1 : edge + 1]):
            return True
    if re.fullmatch(r"\d[.,]\d", text[max(start - 2, 0) : start + 1]):
        return True
    if re.fullmatch(r"\d[.,]\d", text[end - 1 : end + 2]):
        return True
    return False


def load_lexicon(
    source: Mapping[str, str] | str | os.PathLike[str] | Lexicon | None, encoding: str | None = None
) -> Lexicon | None:
    """Make a lexicon from a mapping of words to pinyin, or from a file of such lines."""
    if source is None or isinstance(source, Lexicon):
        return source
    if isinstance(source, Mapping):
        entries = ((f"lexicon entry {str(w)[:30]!r}", w, pinyin) for w, pinyin in source.items())
    elif isinstance(source, str | os.PathLike):
        entries = _read_file(source, encoding)
    else:
        raise ShengyunError(f"a lexicon cannot be {type(source).__name__}; give a dict or a file")
    lexicon = Lexicon()
    for place, word, pinyin in entries:
        try:
            lexicon._add(word, pinyin)
        except ShengyunError as error:
            raise ShengyunError(f"{place}: {error}") from None
    return lexicon


def _read_file(
    path: str | os.PathLike[str], encoding: str | None
) -> Iterator[tuple[str, str, str]]:
    from shengyun.frontend.encoding import read_text
    from shengyun.frontend.tables import drop_heading, split_rows

    text = read_text(path, encoding)
    if text.lstrip().startswith("{"):
        yield from _read_json(text, path)
        return
    for line in text.splitlines():
        if (version := _VERSION.fullmatch(line.strip('" '))) and int(version[1]) > FORMAT:
            raise ShengyunError(
                f"{path} is a lexicon of format {version[1]}, and this shengyun reads format "
                f"{FORMAT}; upgrade shengyun"
            )
    rows = [row for row in split_rows(text, "\t|,;，；=:：") if not row.cells[0].startswith("#")]
    rows = [row for row in rows if not _VERSION.fullmatch(" ".join(row.cells))]
    for line_number, (word, *rest) in drop_heading(rows, _is_entry):
        yield f"{path} line {line_number}", word, " ".join(rest).partition("#")[0]


def _is_entry(cells: list[str]) -> bool:
    """Whether a row at the top of a file is meant as an entry, even a faulty one."""
    return bool(re.search("[A-Za-zü:][0-9]|[\u00e0-\u01dc]", " ".join(cells[1:])))


def _read_json(text: str, path: str | os.PathLike[str]) -> Iterator[tuple[str, str, str]]:
    import json

    try:
        entries = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ShengyunError(f'{path}: {error}; write it like {{"乐亭": "lao4 ting2"}}') from None
    return ((f"{path}, entry {word[:30]!r}", word, pinyin) for word, pinyin in entries.items())
