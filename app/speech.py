"""Synthesised sound, with the time of each syllable."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from shengyun.frontend.sentence import Unread
from shengyun.frontend.storage import replacing


@dataclass(frozen=True, slots=True)
class Mark:
    """When a syllable is said."""

    char: str
    offset: int  #: index into the caller's own string
    pinyin: str
    start: float  #: seconds from the start of the whole text's sound
    end: float
    backend: str  #: "hmm" or "units"


@dataclass(frozen=True, eq=False)
class Speech:
    """Mono sound."""

    samples: np.ndarray = field(repr=False)  #: float32, within -1 to 1
    sample_rate: int
    marks: list[Mark] = field(default_factory=list, repr=False)
    #: (char, offset) of each character that has no reading
    unread: list[Unread] = field(default_factory=list)

    @property
    def duration(self) -> float:
        """Seconds."""
        return len(self.samples) / self.sample_rate

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write 16-bit WAV, or FLAC, Ogg or MP3, as the name ends."""
        import soundfile

        with replacing(path) as scratch:
            soundfile.write(scratch, self.samples, self.sample_rate)


def join(parts: Sequence[Speech]) -> Speech:
    """The parts of one stream as one piece."""
    return Speech(
        np.concatenate([part.samples for part in parts]),
        parts[0].sample_rate,
        [mark for part in parts for mark in part.marks],
        [unread for part in parts for unread in part.unread],
    )
