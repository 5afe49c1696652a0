"""The compiled dictionary in the user's cache. Any fault of the cache costs only a rebuild."""

import sys
import threading
import time
import zlib
from contextlib import suppress
from pathlib import Path

from shengyun.base.errors import ShengyunError
from shengyun.base.files import cache_home, write_file
from shengyun.frontend.reading.dictionary.record_file import DamagedError, RecordFile, pack
from shengyun.frontend.reading.dictionary.sources import DATA, package_file

VERSION = 7  #: of the layout that `compiler` writes; raise it when that module's output changes
_OWN_SOURCES = ("readings.txt", "words.txt", "tags.txt", "surnames.txt")
_KEPT_SECONDS = 7 * 86400  #: another install may still use a dictionary that this one does not


def cache_path() -> Path:
    """The name changes with every source, so a stale file is never opened."""
    borrowed = (
        package_file("jieba", "dict.txt"),
        package_file("pypinyin", "phrases_dict.json"),
        package_file("pypinyin", "pinyin_dict.json"),
    )
    stamp = zlib.crc32(repr([path.stat().st_size for path in borrowed]).encode())
    for name in _OWN_SOURCES:
        stamp = zlib.crc32((DATA / name).read_bytes(), stamp)
    return cache_home() / f"dictionary-{VERSION}-{stamp:08x}.bin"


class DictionaryCache:
    """The dictionary's records, opened or built on first use."""

    def __init__(self) -> None:
        self._records: RecordFile | None = None
        self._lock = threading.Lock()

    def get(self, char: str) -> bytes:
        records = self._records or self._replace(None)
        try:
            return records.get(char)
        except DamagedError:
            self._replace(records)
            return self.get(char)

    def _replace(self, damaged: RecordFile | None) -> RecordFile:
        with self._lock:
            if self._records is None or self._records is damaged:
                path = cache_path()
                self._records = (None if damaged else _open(path)) or _build(path)
            return self._records


def _open(path: Path) -> RecordFile | None:
    try:
        if not path.is_file():
            return None
        if sys.platform == "win32":  # where a mapped file, if damaged, could never be replaced
            return RecordFile(path.read_bytes(), VERSION)
        return RecordFile.open(path, VERSION)
    except (OSError, DamagedError):
        return None


def _build(path: Path) -> RecordFile:
    from shengyun.frontend.reading.dictionary.compiler import compile_dictionary

    data = pack(compile_dictionary(), VERSION)
    with suppress(OSError, ShengyunError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_file(path, data)
        for old in path.parent.glob("dictionary-*.bin"):
            if time.time() - old.stat().st_mtime > _KEPT_SECONDS:
                old.unlink()
    return RecordFile(data, VERSION)
