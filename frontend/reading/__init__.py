"""Scripts to sentences: words, pinyin, breaks and sandhi."""

from functools import cache


@cache
def char_readings(char: str) -> tuple[str, ...]:
    """The readings that a hanzi has in modern Mandarin, commonest first."""
    from pypinyin import Style, pinyin

    found = pinyin(char, Style.TONE3, heteronym=True, errors="ignore", neutral_tone_with_five=True)
    return tuple(found[0][:3]) if found else ()
