"""Raw text to scripts: markup, sentence splitting and normalisation."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import TYPE_CHECKING

from shengyun.base.errors import ShengyunError
from shengyun.frontend.script import Language, Script, Span
from shengyun.frontend.text.lexicon_matching import Lexicon
from shengyun.frontend.text.splitting import (
    RawSentence,
    SentenceSplitter,
    lone_sentence,
    may_have_markup,
)
from shengyun.frontend.text.traditional import simplify

if TYPE_CHECKING:
    from shengyun.frontend.text.markup.embedded import EmbeddedMarkup
    from shengyun.frontend.text.markup.ssml import SsmlDocument
    from shengyun.frontend.text.overrides import Override

    _Document = SsmlDocument | EmbeddedMarkup

LONGEST = 200  #: characters in a script
#: Hanzi and single marks, which need no rule.
_PLAIN = re.compile(
    r"[“‘《（]?(?:[一-鿿]+(?:[”’》）]?[，。、；：？！][“‘《（”’]?(?!分隔|隔开|键)|[“”‘’《》（）]|\Z))+"
)
_PROLOGUE = 1000  #: characters within which an SSML document must open its root element


def scripts(text: str | Iterable[str], lexicon: Lexicon | None = None) -> Iterator[Script]:
    """Yield the sentences of plain text, Markdown, HTML or SSML, written out in hanzi.

    `text` may come in pieces, cut anywhere: the scripts are those of the pieces joined.
    """
    if isinstance(text, str) and (lone := lone_sentence(text)):
        script, _ = _script(lone, lexicon, {}, {}, False)
        yield from _within_bounds(script)
        return
    pieces: Iterator[str] = iter((text,)) if isinstance(text, str) else _checked(text)
    head, is_ssml = _detect_ssml(pieces)
    head, sign = _detect_lone_sign(head, pieces, lexicon)
    if sign:
        yield sign
        return
    pieces = chain((head,), pieces)
    document: _Document | None = None
    ssml = None
    if is_ssml:
        from shengyun.frontend.text.markup.ssml import SsmlDocument

        document = ssml = SsmlDocument()
    elif not isinstance(text, str) or may_have_markup(text):
        from shengyun.frontend.text.markup.embedded import EmbeddedMarkup

        document = EmbeddedMarkup()
    if document:
        pieces = document.plain_text(pieces)
    in_english = False
    for sentence in SentenceSplitter(pieces, lexicon):
        if ssml:
            in_english = ssml.is_english_by_default(sentence.start + len(sentence.text), in_english)
        overrides, forced = document.overrides if document else {}, ssml.languages if ssml else {}
        script, in_english = _script(sentence, lexicon, overrides, forced, in_english)
        if document:
            document.map_to_source(script, sentence.start + len(sentence.text))
        yield from _within_bounds(script)
    if ssml and (rest := ssml.remainder()):
        yield rest


def _script(
    sentence: RawSentence,
    lexicon: Lexicon | None,
    marked_up: Mapping[int, "Override"],
    forced: Mapping[int, Language],
    in_english: bool,
) -> tuple[Script, bool]:
    """The script of a sentence, and whether the text is in English after it."""
    text, start = sentence.text, sentence.start
    simple = simplify(text) if _PLAIN.fullmatch(text) else ""
    if simple and not (lexicon and any(chain(lexicon.places(text), lexicon.places(simple)))):
        script, in_english = Script(simple, list(range(start, start + len(text)))), False
    else:
        from shengyun.frontend.text.normalising import normalise

        script, in_english = normalise(sentence, lexicon, marked_up, forced, in_english)
    script.kind, script.finished = sentence.kind, sentence.finished
    script.ends_paragraph = sentence.ends_paragraph
    return script, in_english


def _within_bounds(script: Script) -> Iterator[Script]:
    """The script in parts of up to `LONGEST` characters, unless it is empty."""
    while len(script.text) > LONGEST:
        yield _split_off_front(script)
    if script.text or script.unread or script.pauses or script.bookmarks:
        yield script


def _checked(pieces: Iterable[str]) -> Iterator[str]:
    for piece in pieces if isinstance(pieces, Iterable) else (pieces,):
        if not isinstance(piece, str):
            culprit = pieces if isinstance(pieces, bytes) else piece
            raise ShengyunError(
                f"cannot read {type(culprit).__name__}; give text as a str, or as pieces that are"
            )
        yield piece


def _detect_ssml(pieces: Iterator[str]) -> tuple[str, bool]:
    """Take pieces until it is plain whether the text is SSML; return them joined."""
    head = ""
    for piece in pieces:
        head += piece
        rest = head[:_PROLOGUE].lstrip("\ufeff \t\r\n")
        if rest[:1] not in ("", "<"):
            break
        rest = re.sub(r"\A(?:(?:<\?.*?\?>|<!--.*?-->)\s*)*", "", rest, flags=re.DOTALL)
        if re.match(r"<speak[\s>/]|<!DOCTYPE\s+speak", rest):
            return head, True
        undecided = rest.startswith(("<?", "<!")) or "<speak".startswith(rest)
        if not undecided or len(head) >= _PROLOGUE:
            break
    return head, False


def _detect_lone_sign(
    head: str, pieces: Iterator[str], lexicon: Lexicon | None
) -> tuple[str, Script | None]:
    """Take pieces while the text may be one sign; return them joined, and its name if it is."""
    while len(head) < _PROLOGUE and len(sign := head.strip()) <= 3:
        if any(map(str.isalnum, sign)):
            break
        if (piece := next(pieces, None)) is not None:
            head += piece
            continue
        from shengyun.frontend.text.sign_names import name_of

        is_listed = lexicon and any(chain(lexicon.places(sign), lexicon.literals(sign)))
        if not is_listed and (name := name_of(sign)):
            return head, Script(name, [head.index(sign)] * len(name), ends_paragraph=True)
        break
    return head, None


def _split_off_front(script: Script) -> Script:
    """Move the front of a script that grew too long, as digits and letters do, to a new one."""
    inside = {i for span in script.spans for i in range(span.start + 1, span.end)}
    places = [
        i for i in range(LONGEST, LONGEST // 2, -1) if i not in inside and script.text[i].isalpha()
    ]
    after_pause = (i for i in places if i - 1 in script.breaks or not script.text[i - 1].isalpha())
    cut = next(after_pause, places[0] if places else LONGEST)
    front = Script(script.text[:cut], script.offsets[:cut], finished=False)
    spans, script.spans = script.spans, []
    for start, end, kind, pinyin in spans:
        if start < cut:
            front.spans.append(Span(start, min(end, cut), kind, pinyin[: cut - start]))
        if end > cut:
            script.spans.append(
                Span(max(start - cut, 0), end - cut, kind, pinyin[max(cut - start, 0) :])
            )
    for name in ("breaks", "pauses", "prosody", "english", "tokens"):
        notes = getattr(script, name)
        setattr(front, name, {i: note for i, note in notes.items() if i < cut})
        setattr(script, name, {i - cut: note for i, note in notes.items() if i >= cut})
    script.text, script.offsets = script.text[cut:], script.offsets[cut:]
    return front
