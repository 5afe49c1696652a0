"""Sentence splitting of streamed text. A long sentence is split into bounded parts.

The splitter pulls a piece only when it must see a character that has not come yet. So its cuts
depend on the text alone, never on how the text arrived, and each is made as early as it can be.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from shengyun.frontend.sentence import Kind
from shengyun.frontend.text import factorials
from shengyun.frontend.text.cleanup import LINE_ENDS
from shengyun.frontend.text.lexicon_matching import Lexicon

_OPENERS = "<&$\\"
MARKUP_OPENER = f"[{re.escape(_OPENERS)}]"  #: what may begin a tag, an entity or a formula
#: Placeholders for markup. XML forbids these characters, so none is ever text in SSML.
OVERRIDE, OVERRIDE_REST, PAUSE, END_SENTENCE, END_PARAGRAPH = "\x01\x02\x03\x04\x05"

UNSPLIT = 32  #: a sentence up to this long is never cut: about seven seconds of speech
SHORTEST_PART = 6  #: nor is a shorter part than this cut off
LONGEST = 160  #: a sentence is cut here even with no punctuation
_HISTORY = 100  #: characters kept behind a sentence, to see how its line began
_LONGEST_TRAILER = 40  #: closing quotes, spaces and the like that may follow a mark

_STOPS = "。｡！？!?‼⁇⁈⁉"
_COMMAS = "，,；;"
_WEAK_MARKS = "、：…"
_MARK = re.compile(f"[{_STOPS}.．{_COMMAS}{_WEAK_MARKS}{LINE_ENDS}{END_SENTENCE}{END_PARAGRAPH}]")
_LONE_SENTENCE = re.compile(rf"[\w，、]{{1,{UNSPLIT - 1}}}(?<=[^\W_])[。？！]")
_SPACES = " \t\u3000\xa0"
_CLOSERS = "”’」』）)】》〉〕\"'*_~～`…\ufe0f\u200d" + _SPACES + PAUSE
_QUOTES = dict(zip("“‘「【\"'`", "”’」】\"'`"))
_AFTER_STOP = frozenset(_CLOSERS + _STOPS + ".．" + END_SENTENCE)
_AFTER_COMMA = frozenset("”’」』）)】》…" + _SPACES + PAUSE)
_BLANK = re.compile(f"[{_SPACES}{LINE_ENDS}\ufeff]*")
_TITLES = r"Mrs?|Ms|Dr|Prof|Mt|vs|VS|Vol|Fig|Tel|[Ee]\.g|i\.e|approx"  #: these end no sentence
_SENTENCE_OPENERS = frozenset(
    "A After All An And Are As At But Can Did Do For He Her Here His How However I If In Is It Its "
    "Let My No Now On Our Please See She So Thank That The Their Then There These They This We "
    "What When Where Who Why Yes You Your".split()
)
_CONJUNCTIONS = tuple(f"{w} " for w in "and but or because which that when while if".split())
_ABBREVIATION = (
    rf"(?:(?<![A-Za-z0-9])(?:[A-Za-z]|{_TITLES}|St|[JS]r|N[Oo]|Inc|Co|Corp|Ltd|etc|Ave|Rd|Blvd|Dept"
    "|Jan|Feb|Mar|Apr|Ju[nl]|Aug|Sept?|Oct|Nov|Dec|Mon|Tues?|Wed|Thu(?:rs)?|Fri)"
    r"|(?<![\d.:A-Za-z-])\d{1,2}|(?:^|\s)[一二三四五六七八九十]{1,3})$"
)


class RawSentence(NamedTuple):
    """A sentence, or a bounded part of a long one, before normalisation."""

    text: str
    start: int  #: index in the whole text
    kind: Kind
    finished: bool
    ends_paragraph: bool


class _Boundary(NamedTuple):
    end: int
    kind: Kind = "statement"
    finished: bool = True
    ends_paragraph: bool = False


class SentenceSplitter:
    """Iterates over the sentences of a text that arrives in pieces."""

    def __init__(self, pieces: Iterable[str], lexicon: Lexicon | None = None) -> None:
        self._pieces = iter(pieces)
        self._lexicon = lexicon
        self._text = ""
        self._forgotten = 0  # characters dropped from the front of _text

    def __iter__(self) -> Iterator[RawSentence]:
        start = 0
        while True:
            if start > 20 * _HISTORY and 2 * start > len(self._text):
                self._forgotten += start - _HISTORY
                self._text, start = self._text[start - _HISTORY :], _HISTORY
            if not self._char(start):
                return
            if (blank := _BLANK.match(self._text, start)) and blank.end() > start:
                start = blank.end()
                continue
            boundary = self._next_boundary(start)
            text = self._text[start : boundary.end]
            yield RawSentence(text, self._forgotten + start, *boundary[1:])
            start = boundary.end

    def _char(self, index: int) -> str:
        """The character at `index`, waiting for it if need be; "" past the end."""
        while index >= len(self._text):
            piece = next(self._pieces, None)
            if piece is None:
                return ""
            self._text += piece
        return self._text[index]

    def _next_boundary(self, start: int) -> _Boundary:
        origin = scan = start  # origin moves on past line wraps, which have no length
        comma = weak = extra = 0
        while True:
            limit = origin + min(
                (UNSPLIT if comma else 2 * UNSPLIT if weak else LONGEST) + extra, LONGEST
            )
            if not self._char(scan):
                return _Boundary(scan, _kind(self._text[start:scan]), ends_paragraph=True)
            if scan >= limit and self._text[scan] not in LINE_ENDS + _STOPS:
                if (needed := _english_allowance(self._text[start:scan])) > extra:
                    extra = needed
                    continue
                return _Boundary(comma or weak or self._forced_end(start, scan), finished=False)
            mark = _MARK.search(self._text, scan, max(limit, scan + 1))
            if not mark:
                scan = min(limit, len(self._text))
                continue
            at, scan, char = mark.start(), mark.end(), mark[0]
            if char in LINE_ENDS:
                scan = self._after_wrap(at)
                if not scan:
                    return _Boundary(at, _kind(self._text[start:at]), ends_paragraph=True)
                origin += scan - at
            elif at < origin + LONGEST and self._is_inside_word(at):
                continue
            elif char in _COMMAS or char in _WEAK_MARKS:
                scan = self._skip(scan, _AFTER_COMMA)
                if char == "…" and self._text[at:scan].strip("… "):  # a quotation trails off
                    return self._close(start, scan)
                if at - origin >= SHORTEST_PART:
                    comma, weak = (scan, weak) if char in _COMMAS else (comma, scan)
            elif char in ".．" and self._char(scan) == char:  # an ellipsis
                scan = weak = self._skip(scan, frozenset(char))
            else:
                return self._close(start, scan)

    def _close(self, start: int, end: int) -> _Boundary:
        """End a sentence, taking along the marks that trail after it."""
        if self._text[end - 1] != END_PARAGRAPH:
            end = self._skip(end, _AFTER_STOP)
            end += self._char(end) == END_PARAGRAPH
        last = self._text[end - 1] == END_PARAGRAPH or self._char(end) in LINE_ENDS
        return _Boundary(end, _kind(self._text[start:end]), True, last)

    def _skip(self, index: int, marks: frozenset[str]) -> int:
        limit = index + _LONGEST_TRAILER
        while index < limit and ((char := self._char(index)) in marks or _is_pictograph(char)):
            index += 1
        return index

    def _is_inside_word(self, at: int) -> bool:
        """Whether the mark at `at` belongs to a number, address, title or lexicon entry."""
        char = self._text[at]
        if self._lexicon and char in self._lexicon.marks and self._splits_entry(at + 1, at):
            return True
        if char in _STOPS + ".．…" and self._is_mentioned(at):
            return True
        if char in "。、；…" + END_SENTENCE + END_PARAGRAPH:
            return False
        before, after = self._text[at - 1 : at], self._char(at + 1)
        if before.isdigit() and after.isdigit():
            return True
        if char in ".．":
            if after == char:
                return False
            if _is_word_part(after):
                return True
            is_short = re.search(_ABBREVIATION, self._text[max(at - 8, 0) : at])
            return bool(is_short) and not self._ends_english_sentence(at)
        if char == "," and after == " " and before.isdigit():  # March 3, 2024
            return all(self._char(index).isdigit() for index in range(at + 2, at + 6))
        if char == "!" and before.isascii():
            if before.isdigit() and after == " " and self._char(at + 2).isdigit():
                return True  # a countdown
            if self._is_factorial(at):
                return True
        if char in "?!" and (
            after in tuple("=[@#$%&^<>|") or (_is_word_part(after) and "!" <= before <= "~")
        ):
            return True
        return char in _STOPS and after in ("》", "〉")

    def _ends_english_sentence(self, at: int) -> bool:
        """Whether the stop of a number or an abbreviation ends a sentence too, by the next word."""
        before = self._text[max(at - 12, 0) : at]
        if not re.search("[A-Za-z]", before) or re.search(rf"\b(?:{_TITLES})$", before):
            return False
        start = end = self._skip(at + 1, frozenset(" \"”’')"))
        while end < start + 12 and "A" <= self._char(end) <= "z":
            end += 1
        word = self._text[start:end]
        if re.search(r"[A-Za-z,] [$€£]?\d\d?$|[a-z]['’][a-z]$|\bNo$", before):
            return word[:1].isupper() or self._char(start) in LINE_ENDS
        return word in _SENTENCE_OPENERS and self._char(end) != "."

    def _is_factorial(self, at: int) -> bool:
        before = self._text[max(at - factorials.REACH, 0) : at]
        if not factorials.is_operand(before):
            return False
        self._char(at + factorials.REACH)
        return factorials.is_factorial(before, self._text[at + 1 : at + 1 + factorials.REACH])

    def _is_mentioned(self, at: int) -> bool:
        """Whether the mark at `at` is talked about, as in 输入“？”即可 and 按?键."""
        before = self._text[max(at - 2, 0) : at]
        if before[-1:] == "按":
            return self._char(at + 1) in ("键", "号")
        if (
            before[-1:] + self._text[at] + self._char(at + 1) == '*?"'
        ):  # what no file's name may hold
            return True
        is_quoted = before[-1:] in _QUOTES and self._char(at + 1) == _QUOTES[before[-1]]
        return is_quoted and before[0].isalpha()

    def _splits_entry(self, cut: int, mark: int | None = None) -> bool:
        """Whether a lexicon entry lies across `cut`, or holds the character at `mark`."""
        if not self._lexicon:
            return False
        reach = self._lexicon.longest
        self._char(cut + reach)
        first = max(cut - reach, 0)
        last_end = cut if mark is None else mark
        return any(
            first + start < cut and first + end > last_end
            for start, end in self._lexicon.places(self._text[first : cut + reach])
        )

    def _forced_end(self, start: int, limit: int) -> int:
        """The least harmful place to cut a sentence that has no punctuation."""
        best, best_score = limit, 0
        for cut in range(limit, start, -1):
            before, after = self._text[cut - 1], self._text[cut]
            if after in OVERRIDE_REST + "{儿" + LINE_ENDS or "!" <= before <= "~":
                continue
            if before.isdigit() or "{" in self._text[max(start, cut - 60) : cut].rpartition("}")[2]:
                continue
            score = 3 if before in _SPACES else 2 if before in "的了" else 1
            score += before == " " and self._text.startswith(_CONJUNCTIONS, cut, limit)
            if score > best_score and not self._splits_entry(cut):
                best, best_score = cut, score
            if best_score and limit - cut > (60 if after.isascii() else 20):
                break
        return best

    def _after_wrap(self, at: int) -> int:
        """Where the text goes on if the line end at `at` is a mere wrap; 0 if it ends a block."""
        from shengyun.frontend.text import layout

        if self._text[at] in "\f\u2029":
            return 0
        history = self._text[max(at - _HISTORY, 0) : at + 1]
        *earlier, line = history.splitlines()
        if layout.stands_alone(line, earlier[-1] if earlier else ""):
            return 0
        begin = at + 1 + (self._text[at] == "\r" and self._char(at + 1) == "\n")
        indent = frozenset(_SPACES + ">" * line.startswith(">"))
        resume = begin
        while resume < begin + _LONGEST_TRAILER and self._char(resume) in indent:
            resume += 1
        if self._char(resume) in LINE_ENDS + _SPACES:
            return 0
        end = resume
        while end < resume + layout.reach(line) and self._char(end) not in LINE_ENDS:
            end += 1
        return resume if layout.is_wrapped(line, self._text[begin:end]) else 0


def may_have_markup(text: str) -> bool:
    """Whether it has a `MARKUP_OPENER`. Searching for that would delay a book's first sound."""
    return any(char in text for char in _OPENERS)


def lone_sentence(text: str) -> RawSentence | None:
    """What the splitter would make of a whole text, if it is plainly one short sentence."""
    return RawSentence(text, 0, _kind(text), True, True) if _LONE_SENTENCE.fullmatch(text) else None


def _english_allowance(text: str) -> int:
    """The characters that do not count toward a limit: three letters take as long as one hanzi."""
    return sum(map(len, re.findall("[A-Za-z]{2,} ?", text))) * 2 // 3


def _is_word_part(char: str) -> bool:
    return char.isalnum() and (char.isascii() or "０" <= char <= "ｚ")


def _is_pictograph(char: str) -> bool:
    return "\U0001f300" <= char <= "\U0001faff" or "☀" <= char <= "❵"


def _kind(text: str) -> Kind:
    """By the closing marks, or by a closing 吗 where there are none."""
    end = len(text)
    while end and not text[end - 1].isalnum() and text[end - 1] not in OVERRIDE + OVERRIDE_REST:
        end -= 1
    if text[end : end + 1] == "!" and factorials.is_factorial(
        text[max(end - factorials.REACH, 0) : end], text[end + 1 :]
    ):
        end += 1
    marks = set(text[end:])
    if not marks.isdisjoint("？?⁇⁈⁉"):
        return "question"
    if not marks.isdisjoint("！!‼"):
        return "exclamation"
    return "question" if text[end - 1 : end] in ("吗", "嗎") else "statement"
