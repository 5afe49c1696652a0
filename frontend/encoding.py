"""Bytes to text."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO


def decode(data: bytes, encoding: str | None = None, name: str = "input") -> str:
    return data.decode(encoding or "utf-8-sig")


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    return decode(Path(path).read_bytes(), encoding, str(path))


def read_pieces(stream: BinaryIO, encoding: str | None = None, name: str = "input") -> Iterator[str]:
    yield decode(stream.read(), encoding, name)
