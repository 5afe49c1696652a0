"""Text cleanup: removes Markdown, emoji, line wraps and spacing; folds compatibility forms."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from shengyun.frontend.hanzi import is_hanzi

LINE_ENDS = "\n\r\v\f\x85\u2028\u2029"
GAP = "\t"  #: what cleanup leaves of a space or bar that a reader would pause at

#: Compatibility forms that say more than what NFKC makes of them.
_KEPT = frozenset("，；：！？（）…²³¹⁰⁴⁵⁶⁷⁸⁹⁻′″´¨¯")
_FORMS = {
    "−": "-", "‐": "-", "‑": "-", "﹣": "-", "〜": "~", "∼": "~", "∶": ":", "︰": ":", "⁄": "/",
    "∕": "/", "º": "°", "˚": "°", "µ": "μ", "‧": "·", "・": "·", "∙": "·", "―": "—", "─": "—",
    "⋯": "…", "〇": "零", "™": "", "®": "", "℠": "", "\t": GAP, "\u3000": GAP, "ɑ": "a", "ɡ": "g",
    "‼": "！", "⁇": "？", "⁈": "？", "⁉": "？", "ℹ": "", "〰": "", "〽": "", "\u20e3": "",
    "⩽": "≤", "⩾": "≥", "≦": "≤", "≧": "≥", "✕": "×", "〃": "", "№": "No.",
    "➡": "→", "➔": "→", "➜": "→", "➝": "→", "➞": "→", "⟶": "→", "⇨": "→", "⮕": "→", "⟹": "⇒",
}  # fmt: skip
#: Emoji and dingbats.
_PICTURES = (
    (0x2194, 0x21AA), (0x231A, 0x23FF), (0x25AA, 0x25AB), (0x25B6, 0x25B6), (0x25C0, 0x25C0),
    (0x25FB, 0x2775), (0x2794, 0x27BF),
    (0x2934, 0x2935), (0x2B00, 0x2BFF), (0xFE00, 0xFE0F), (0x1F000, 0x1F0FF), (0x1F170, 0x1FAFF),
    (0xE0000, 0xE01EF),
)  # fmt: skip
# Patterns are compiled where they are used, since plain text needs none and start-up counts.
_MARKDOWN = (
    "(?a)"
    r"^(?:```|~~~)[\w+#-]*\s*$|^[-=*_|: \t]{3,}$"  # fences and rules
    r"|^(?:>\s*(?![\d=])|#{1,6}(?:\s+|(?![ -~]))|[-*+]\s+(?:\[[ xX]\]\s)?|-(?![ -~]|百分之))+"
    r"|^[•·※■□▲►◆◇○●]+\s*"  # bullets
    r"|!?\[(?=[^\[\]]*\]\()|\]\([!-'*-~]*(?:\([!-'*-~]*\)[!-'*-~]*)?"  # links
    r"(?: \"[^\"]*\")?(?:\)|$)"
    r"|\x1b\[[\d;]*m"  # a terminal's colours
    r"|\[\^\w+\]:?|(?<=[^ -~])\[\d{1,3}\]"  # footnotes
    r"|(?P<kept>(?<=\d)\*{3,}(?=\d)|(?<=[\d)])\s?\*\s?(?=[\d(])|(?<=\b[a-z])\s?\*\s?(?=[a-z\d]\b))"
    r"|\*+|~~+|`+|(?<![A-Za-z0-9])_+|_+(?![A-Za-z0-9])|\\(?=[^\w\s])|\s#+\s*$"
)
_WRAP = f"[ \t]*[{LINE_ENDS}]+[ \t\u3000>]*"
_SPACING = r"[ \t]+"
_ACCENTED = "[A-Za-züÜ][\u0300-\u036f]+"
_CHAPTER = "第[0-9 一二三四五六七八九十百千零]+[章节回卷部篇幕课条]$"
_PHRASE = 4  #: hanzi on each side of a space that make it a pause, as in a headline

Text = tuple[str, list[int]]  #: characters, and the offset of each


def clean_up(text: str, start: int) -> Text:
    """The text with only what is said or shapes the saying, and each character's offset."""
    offsets = list(range(start, start + len(text)))
    text, offsets = _replace(_WRAP, _unwrapped, text, offsets)
    text, offsets = _replace(_ACCENTED, lambda m: unicodedata.normalize("NFC", m[0]), text, offsets)
    forms = [_form(char) for char in text]
    offsets = [offset for offset, form in zip(offsets, forms) for _ in form]
    text, offsets = _replace(_MARKDOWN, lambda m: m["kept"] or "", "".join(forms), offsets)
    words = text.split()
    segmented = len(words) > 2 and sum(map(len, words)) < (_PHRASE + 1) * len(words)
    return _replace(_SPACING, lambda m: _spacing(m, segmented), text, offsets)


def fold(text: str) -> str:
    """Full-width and other compatibility forms as plain ones, spaced as `clean_up` would."""
    folded = "".join(map(_form, unicodedata.normalize("NFC", text))).strip()
    return re.sub(_SPACING, lambda m: _spacing(m, True), folded)


@lru_cache(maxsize=8192)
def _form(char: str) -> str:
    if char in _FORMS:
        return _FORMS[char]
    category = unicodedata.category(char)
    if category == "Cf" or any(low <= ord(char) <= high for low, high in _PICTURES):
        return ""
    if char in _KEPT or (category in ("No", "Nl") and not "₀" <= char <= "₉"):
        return char
    if category == "Nd":
        return str(unicodedata.digit(char))
    plain = unicodedata.normalize("NFKC", char)
    if plain == char or not all(c < "\u0300" or c in "μΩ∕、。「」" or is_hanzi(c) for c in plain):
        return plain if len(plain) == 1 and "α" <= plain.lower() <= "ω" else char
    return plain.replace("∕", "/")


def _replace(
    pattern: str, by: Callable[[re.Match[str]], str], text: str, offsets: list[int]
) -> Text:
    """`re.sub` that keeps the offsets. No replacement is longer than its match."""
    parts, kept, done = [], [], 0
    for match in re.finditer(pattern, text):
        new = by(match)
        parts += [text[done : match.start()], new]
        kept += offsets[done : match.start() + len(new)]
        done = match.end()
    return ("".join(parts) + text[done:], kept + offsets[done:]) if parts else (text, offsets)


def _unwrapped(match: re.Match[str]) -> str:
    """Wrapping falls between Latin words, but anywhere among hanzi."""
    around = match.string[match.start() - 1 : match.start()] + match.string[match.end() :][:1]
    return " " if around.isascii() else ""


def _spacing(match: re.Match[str], segmented: bool) -> str:
    before, after = match.string[: match.start()], match.string[match.end() :]
    if not before or not after:
        return ""
    if before[-1] < "\u2e80" and after[0] < "\u2e80":
        return " " if match[0] == " " else GAP
    if re.search(_CHAPTER, before[-12:]) and len(before) < 12:
        return GAP
    if segmented:
        return ""
    sides = before[-_PHRASE:] + after[:_PHRASE]
    long_sides = len(sides) == 2 * _PHRASE and all(map(is_hanzi, sides))
    return GAP if long_sides or match[0] != " " else ""
