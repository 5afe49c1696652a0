"""From the caller's raw text to scripts."""

import re
from collections.abc import Iterable, Iterator

from shengyun.frontend.lexicon import Lexicon
from shengyun.frontend.script import Script
from shengyun.frontend.sentence import Kind, Unread

_MARKS = dict(zip(",.;:?!，。、；：？！", "，。；：？！，。、；：？！"))
_KINDS: dict[str, Kind] = {"？": "question", "！": "exclamation"}


def scripts(text: str | Iterable[str], lexicon: Lexicon | None = None) -> Iterator[Script]:
    """Yield the sentences of `text` as hanzi and punctuation."""
    for match in re.finditer(r"[^。！？!?]{1,200}[。！？!?]*", "".join(text)):
        script = Script("", [], kind=_KINDS.get(_MARKS.get(match[0][-1], ""), "statement"))
        for offset, char in enumerate(match[0], match.start()):
            if char in "0123456789":
                char = "零一二三四五六七八九"[int(char)]
            if "一" <= char <= "鿿" or char in _MARKS:
                script.text += _MARKS.get(char, char)
                script.offsets.append(offset)
            elif not char.isspace():
                script.unread.append(Unread(char, offset))
        if script.text or script.unread:
            yield script
