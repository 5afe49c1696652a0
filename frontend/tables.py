"""Lists and lexicons as rows of cells."""

import os
from typing import NamedTuple

from shengyun.frontend.encoding import read_text


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_rows(path: str | os.PathLike[str], encoding: str | None = None) -> list[Row]:
    lines = read_text(path, encoding).splitlines()
    return [Row(n, line.split("\t")) for n, line in enumerate(lines, 1) if line.strip()]


def read_list(path: str | os.PathLike[str], encoding: str | None = None) -> list[tuple[str, str]]:
    return [(row.cells[0], row.cells[1]) for row in read_rows(path, encoding)]
