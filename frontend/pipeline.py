"""Text to sentences that are ready to be spoken."""

from collections.abc import Iterable, Iterator
from typing import Any

from shengyun.frontend.script import Script
from shengyun.frontend.sentence import Sentence, Syllable, Word


def sentences(text: str | Iterable[str], lexicon: Any = None) -> Iterator[Sentence]:
    """Read a string, or pieces of one, a sentence at a time."""
    from shengyun.frontend.text import scripts

    return map(read_script, scripts(text, lexicon))


def read_script(script: Script) -> Sentence:
    import jieba.posseg
    from pypinyin import Style, lazy_pinyin

    jieba.setLogLevel(60)
    given = {s.start + i: p for s in script.spans for i, p in enumerate(s.pinyin)}
    out: list[Syllable] = []
    words = []
    at = 0
    for text, pos in jieba.posseg.cut(script.text):
        said = lazy_pinyin(text, Style.TONE3, lambda s: [""] * len(s), neutral_tone_with_five=True)
        before = len(out)
        for i, (char, pinyin) in enumerate(zip(text, said), at):
            if len(pinyin := given.get(i, pinyin)) > 1:
                out.append(Syllable(char, script.offsets[i], pinyin, pinyin))
        at += len(text)
        if len(out) > before:
            words.append(Word(text, pos, len(out) - before))
            out[-1].break_after = 1
        elif out and text in "，、；：,;:":
            out[-1].break_after = 3
    for a, b in zip(out, out[1:]):
        if a.break_after < 2 and a.citation[-1] == b.citation[-1] == "3":
            a.pinyin = a.citation[:-1] + "2"
    if out:
        out[-1].break_after = 4 if script.finished else 3
    return Sentence(script.text, out, words, script.kind, script.ends_paragraph)
