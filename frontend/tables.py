"""Lists and lexicons as rows of cells, however an editor or a spreadsheet saved them."""

import os
import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from shengyun.frontend.encoding import read_text
from shengyun.frontend.errors import ShengyunError

_SAMPLE = 200  #: lines that decide the separator
_QUOTED = r' *"((?:[^"]|"")*)" *'
_TEXT_COLUMNS = frozenset(
    "text sentence transcript transcription content 文本 文字 句子 内容 台词 文案 內容".split()
)
_ID_COLUMNS = frozenset(
    "id name file filename key utt uttid utterance no 编号 序号 文件 文件名 名称 編號".split()
)
_COLUMNS = (
    _TEXT_COLUMNS
    | _ID_COLUMNS
    | frozenset("word phrase pinyin reading pronunciation path wav audio".split())
    | frozenset("词 词语 单词 词条 汉字 拼音 读音 发音 詞 詞語 讀音".split())
)
_UNSAFE = re.compile(
    r'[\x00-\x1f\x7f/\\:*?"<>|]|^[.]|[. ]$|^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)', re.IGNORECASE
)
_LONGEST_ID = 200  #: bytes; file systems allow 255 in a name


class Row(NamedTuple):
    """A row that is not empty. Its cells are trimmed, and empty ones at its end are gone."""

    line: int
    cells: list[str]


def read_rows(path: str | os.PathLike[str], encoding: str | None = None) -> list[Row]:
    """Every row of a file. Where spaces separate, a row has two cells: a word, and the rest."""
    return split_rows(read_text(path, encoding))


def split_rows(text: str, separators: str = "\t|,;") -> list[Row]:
    """The rows of a text that uses one of `separators`, or spaces."""
    return _split(text, separators)[0]


def drop_heading(rows: list[Row], is_data: Callable[[list[str]], bool] | None = None) -> list[Row]:
    """The rows below any title and header lines.

    A header names its columns. A title stands above a header, or is a lone cell above rows of
    several. `is_data` tells of a row that it is neither, so that a faulty one is not lost.
    """
    top = rows[:4]
    for index, row in enumerate(top):
        if is_data and is_data(row.cells):
            return rows[index:] if all(_is_title(r, rows[index:]) for r in top[:index]) else rows
        if _is_header(row):
            return rows[index + 1 :]
    first = next((i for i, row in enumerate(top) if len(row.cells) > 1), 0)
    return rows[first:] if all(_is_title(row, rows[first:]) for row in top[:first]) else rows


def read_list(path: str | os.PathLike[str], encoding: str | None = None) -> list[tuple[str, str]]:
    """The (id, text) pairs of a list. Each id is unique, and safe as a file name on any system."""
    rows, separator = _split(read_text(path, encoding), "\t|,;")
    rows = [row for row in rows if len(row.cells) > 1 or not row.cells[0].startswith("#")]
    data = drop_heading(rows)
    if not data:
        raise ShengyunError(f"{path} lists nothing; write one id, a tab and its text on each line")
    header = [_column(c) for row in rows[: len(rows) - len(data)][-1:] for c in row.cells]
    id_at = next((i for i, name in enumerate(header) if name in _ID_COLUMNS), 0)
    text_at = next((i for i, name in enumerate(header) if name in _TEXT_COLUMNS), 1)
    pairs, seen = [], dict[str, int]()
    for line, cells in data:
        place = f"{path} line {line}"
        if len(cells) > max(len(header), 2):
            if separator in "\t|" or len(header) > 2 or text_at != 1:
                raise ShengyunError(
                    f"{place} has {len(cells)} columns; keep only the id and the text, "
                    "or add a header that names the columns id and text"
                )
            cells = [cells[0], separator.join(cells[1:])]
        name, text = ("".join(cells[at : at + 1]) for at in (id_at, text_at))
        if not text:
            raise ShengyunError(f"{place} has no text; write an id, a tab and then the text")
        if not name or _UNSAFE.search(name) or len(name.encode(errors="replace")) > _LONGEST_ID:
            raise ShengyunError(
                f"{place}: the id {name[:40]!r} cannot be a file name; use letters, digits, - and _"
            )
        if (earlier := seen.setdefault(name.casefold(), line)) != line:
            raise ShengyunError(f"{place}: the id {name!r} is also on line {earlier}; rename one")
        pairs.append((name, text))
    return pairs


def _column(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())


def _is_header(row: Row) -> bool:
    names = [_column(cell) in _COLUMNS for cell in row.cells]
    return sum(names) >= 2 or (
        len(names) > 1 and names[0] and row.cells[1].isascii() and row.cells[1].isalpha()
    )


def _is_title(row: Row, data: list[Row]) -> bool:
    """A lone cell is a row that lacks its text if it looks like the first cells below it."""

    def shape(cell: str) -> str:
        return re.sub(r"\d+", "0", cell)

    if len(row.cells) > 1:
        return (
            not any(char.isascii() and char.isalpha() for char in row.cells[1])
            or " " in row.cells[1]
        )
    return all(shape(row.cells[0]) != shape(other.cells[0]) for other in data[:_SAMPLE])


def _split(text: str, separators: str) -> tuple[list[Row], str]:
    text = re.sub("\r\n?|[\x85\u2028]", "\n", text.replace("\ufeff", "")).rstrip("\x1a")
    if hint := re.match(r'(?i)"?sep=(.)"?\n', text):  # as Excel writes it
        separator, text = hint[1], "\n" + text[hint.end() :]
    else:
        separator = _separator(text, separators)
    between = r"[^\S\n]+" if separator == " " else re.escape(separator)
    quoted = re.compile(rf"{_QUOTED.strip(' *') if separator == ' ' else _QUOTED}({between}|\n|\Z)")
    plain = re.compile(rf"([^\n]*?)({between}|\n|\Z)")
    rest = re.compile(r"([^\n]*)(\n|\Z)")
    rows, cells, line, index = [], list[str](), 1, 0
    first_line = line
    while index < len(text) or cells:
        match = quoted.match(text, index)
        # In a raw list, an open quote on one line and a closing one on the next are only text.
        if match and not (separator in "\t| " and re.search(rf"\n\S+{between}", match[1])):
            cell = match[1].replace('""', '"')
        elif match := (rest if separator == " " and cells else plain).match(text, index):
            cell = match[1]
        assert match
        if cell.strip() or separator != " ":
            cells.append(cell.strip())
        index, line = match.end(), line + match[0].count("\n")
        if match[2] in ("\n", ""):
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(first_line, cells))
            cells, first_line = [], line
    while rows and not any(row.cells[0] for row in rows):  # an empty column at the left
        margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
        rows = [Row(row.line, row.cells[margin:]) for row in rows]
    return rows, separator


def _separator(text: str, separators: str) -> str:
    """Each line votes for what ends its first cell, since the text after it may hold anything."""
    votes: Counter[str] = Counter()
    lines = [line.strip(" ") for line in text.split("\n", 10 * _SAMPLE)[: 10 * _SAMPLE]]
    for line in [line for line in lines if line.strip() and line[0] != "#"][:_SAMPLE]:
        bare = re.sub(r'^"(?:[^"]|"")*"', "_", line)
        mark = re.search(f"(?!(?<=[ln]u):)[{re.escape(separators)}]", bare)
        if "\t" in bare.strip():
            votes["\t"] += 2
        elif re.match(r"[!-~]+\s+[^\x00-\x7f]|[^\x00-\x7f]+\s+\w", bare[: mark and mark.start()]):
            votes[" "] += 1
        elif mark:
            votes[mark[0]] += 2
        elif len(bare.split()) > 1:
            votes[" "] += 1
    return votes.most_common(1)[0][0] if votes else "\t"
