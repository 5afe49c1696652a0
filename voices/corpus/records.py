"""What reading a corpus gives."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, slots=True)
class Recording:
    """A sound file and what is said in it."""

    name: str  #: unique in its corpus: the path within it, with `/` and without the suffix
    path: Path
    text: str  #: as written, with any breaks `#1` to `#4`; empty if only pinyin was given
    pinyin: tuple[str, ...] | None = None  #: as given, if it was


@dataclass(frozen=True, slots=True)
class Skipped:
    """A recording or transcript that cannot be used."""

    name: str
    reason: str


@dataclass(frozen=True, slots=True)
class Corpus:
    """Both lists are sorted by name."""

    recordings: list[Recording]
    skipped: list[Skipped]
