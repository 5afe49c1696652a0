"""The user's own readings."""

import os
from collections.abc import Mapping

from shengyun.frontend.tables import read_rows


class Lexicon:
    """Words and their pinyin."""

    def __init__(self, entries: Mapping[str, str]) -> None:
        self.entries = {word: tuple(pinyin.split()) for word, pinyin in entries.items()}


def load_lexicon(
    source: Mapping[str, str] | str | os.PathLike[str] | Lexicon | None, encoding: str | None = None
) -> Lexicon | None:
    """Make a lexicon from a mapping or a file."""
    if source is None or isinstance(source, Lexicon):
        return source
    if isinstance(source, Mapping):
        return Lexicon(source)
    return Lexicon({row.cells[0]: " ".join(row.cells[1:]) for row in read_rows(source, encoding)})
