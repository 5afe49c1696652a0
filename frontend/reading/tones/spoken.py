"""Tone rules for single hanzi: 一, 不, 个, 过, 子 and the final particles."""

from collections.abc import Callable

from shengyun.frontend.reading.tones.neutral import FULL_TONE_ZI
from shengyun.frontend.reading.tones.sandhi import HanziContext, bu_tone, yi_tone

#: Toneless particles at the end of a clause, but interjections with a tone by themselves.
_FINAL_PARTICLES = {
    "哦": "o5", "喔": "o5", "噢": "o5", "咯": "lo5", "呦": "you5", "呐": "na5", "哩": "li5",
    "咧": "lie5", "嘞": "lei5", "啊": "a5", "呀": "ya5", "哇": "wa5",
}  # fmt: skip
#: Those whose toneless use is a reading of its own, where the dictionary lists it.
PARTICLES = frozenset([*_FINAL_PARTICLES, "啦"])
#: After these verbs 过 means to cross, to pass or to spend.
_NO_EXPERIENCE = frozenset(
    "请要想会能爱是走跑飞跳爬穿绕翻转回缓熬挺躲闪划掠越跨游驶流飘接递冲闯拂滑擦"
)


def _classifier(context: HanziContext) -> str:
    ends_word = context.is_enclitic or 0 < context.place == len(context.word.text) - 1
    counts = ends_word or (context.place > 0 and context.before in "一这那哪两几")
    return "ge5" if counts and context.before not in "各个单逐" else ""


def _experiential(context: HanziContext) -> str:
    after_verb = context.is_enclitic and context.previous.tag == "v"
    return "guo5" if after_verb and context.before not in _NO_EXPERIENCE else ""


def _noun_suffix(context: HanziContext) -> str:
    after_noun = context.is_enclitic and context.previous.tag == "n"
    return "zi5" if after_noun and context.before + "子" not in FULL_TONE_ZI else ""


def _final_particle(context: HanziContext) -> str:
    ends_clause = context.is_enclitic and not context.following
    return _FINAL_PARTICLES[context.word.text] if ends_clause else ""


#: A rule gives the pinyin, or "" to keep the dictionary reading.
RULES: dict[str, Callable[[HanziContext], str]] = {
    "一": lambda context: "yi" + yi_tone(context),
    "不": lambda context: "bu" + bu_tone(context),
    "个": _classifier,
    "过": _experiential,
    "子": _noun_suffix,
    "啦": lambda context: "la5" if context.is_enclitic and context.before not in "啦哆巴哩" else "",
    **dict.fromkeys(_FINAL_PARTICLES, _final_particle),
}
