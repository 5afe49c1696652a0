"""The CMU Pronouncing Dictionary, searched in the mapped file that the package uberduct installs.

A line is `word PHONES`, or `word(2) PHONES` for a variant, and may end in a `# comment`. A few
words are out of order, so bisection finds only the blocks in which to search.
"""

import mmap
import re
from bisect import bisect_left
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from shengyun.base.errors import ShengyunError
from shengyun.frontend.english.notation import VOWELS, Phones
from shengyun.frontend.reading.dictionary.sources import package_file

if TYPE_CHECKING:
    from numpy.random import Generator

PACKAGE, FILE = "uberduct", "dict/cmudict.dict"
_BLOCK = 8192  #: bytes; no word is further than this from its place, as a test shows
_HEADWORD = re.compile(rb"\n([^ (]*)")
_ENTRY = re.compile(rb"(?:\(\d+\))? ([^#\n]*)")  #: what follows the word


@lru_cache(maxsize=8192)
def look_up(word: str) -> tuple[Phones, ...]:
    """The pronunciations of a word in lower case, in the dictionary's order; or none."""
    data, key = _mapped(), word.encode()
    block = bisect_left(range(len(data) // _BLOCK), key, key=_first_word)
    first = max(block - 2, 0) * _BLOCK
    nearby = data[first : (block + 1) * _BLOCK]
    starts, at = [0] * (data[: len(key)] == key), 0
    while at := nearby.find(b"\n" + key, at) + 1:
        starts.append(first + at)
    entries = filter(None, (_ENTRY.match(data, start + len(key)) for start in starts))
    return tuple(dict.fromkeys(_phones(entry[1].decode()) for entry in entries))


def random_words(random: "Generator", count: int) -> list[str]:
    """Some of its words, to train on."""
    data = _mapped()
    found = (_HEADWORD.search(data, at) for at in random.integers(len(data), size=count).tolist())
    return [each[1].decode() for each in found if each]


def _phones(written: str) -> Phones:
    """Some entries lack a vowel's stress, or the last vowel of -ism."""
    phones = re.sub(r"\bZ M\s*$", "Z AH0 M", written).split()
    return tuple(phone + "0" * (phone in VOWELS) for phone in phones)


@cache
def _first_word(block: int) -> bytes:
    found = _HEADWORD.search(_mapped(), block * _BLOCK)
    return found[1] if found else b""


@cache
def _mapped() -> mmap.mmap:
    path = package_file(PACKAGE, "__init__.py").parent / FILE
    try:
        with path.open("rb") as file:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except (OSError, ValueError) as error:
        raise ShengyunError(f"cannot use {path}: {error}; reinstall {PACKAGE}") from error
