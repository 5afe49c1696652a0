"""Tones as spoken: 一, 不 and runs of third tones."""

import re

from shengyun.frontend.reading.dictionary import Entry
from shengyun.frontend.reading.neutral import DOUBLED_VERBS, POTENTIAL_COMPLEMENTS

_DIGIT = "零〇幺一二三四五六七八九"
#: Matches at a 一 that names the number or a rank, whatever the words around it.
_ORDINAL = re.compile(
    rf"""(?<=第)一 | 一(?=[零〇幺一二三四五六七八九十])(?!(?<![{_DIGIT}]一).[条本元块粒颗只张头份幅]?$)
    | 一点[{_DIGIT}](?!点) | (?<=[{_DIGIT}十]点)一(?![起直定般样共到过刻]) | (?<=分之)一
    | 一(?:月(?!又)|号|楼|年级|年[二三四五六]班|等[奖功舱座兵]|季度|审|把手|流|线(?![生希光之天])|级(?!一级|级)|
         中(?![午])|战(?![成而定])|氧化|次方|次函数|期工程|环路|居室|单元|哥|姐|汽)
    | (?<=[月])一日 | (?<=[年级])一班 | (?:^|(?<=[，；：。]))一(?:是|来(?=[^到就二]))
    | 一(?:[加减乘除比][{_DIGIT}十两以]|[加减乘]上|等于|[到至和与或][二三四五六七八九十两百])
    | 一[的是和与吗呢吧啊了]""",
    re.VERBOSE,
)
#: After these a 一 that ends the word still counts what follows: 这一, 同一, 进一.
_DETERMINERS = frozenset("这那哪每某另同上下前后头又再有是进新好任了此的")
#: Verbs whose 不 before a complement is neutral; most others would be, but these cannot mislead.
_NOT_VERBS = frozenset(
    "我你他她它们也都还就并绝决从毫永再又才却可而但很太真更最是的了得不无莫人这那要会能虽既若如已将以所"
)


def yi(text: str, at: int, word: Entry, index: int, following: str) -> str:
    """The tone of the 一 at `text[at]`, hanzi `index` of `word`, before the reading `following`."""
    before, after = text[at - 1 : at], text[at + 1 : at + 2]
    last = index == len(word.text) - 1
    if not following or _ORDINAL.match(text, at):
        return "1"
    if before == after and not text.startswith("一", max(at - 2, 0)) and _is_verb(before, word):
        return "5"
    if index and word.tag.startswith("nr") and len(word.text) <= 3:
        return "1"
    if index and last and before not in _DETERMINERS:
        return "1"
    if index and word.text[index - 1 : index + 1] in (
        "统一",
        "唯一",
        "单一",
        "之一",
        "专一",
        "周一",
        "期一",
    ):
        return "1"
    if before and before in _DIGIT + "十" and (index or last or word.tag in ("m", "t")):
        return "1"
    return "2" if following[-1] == "4" or after == "个" else "4"


def _is_verb(char: str, word: Entry) -> bool:
    from shengyun.frontend.reading.dictionary import DICTIONARY

    return char in DOUBLED_VERBS or DICTIONARY.characters[char].alone.tag == "v"


def bu(text: str, at: int, word: Entry, index: int, following: str) -> str:
    """The tone of the 不 at `text[at]`, hanzi `index` of `word`, before the reading `following`."""
    before, after = text[at - 1 : at], text[at + 1 : at + 2]
    if following and before:
        if before == after and text[max(at - 2, 0)] != "不":
            return "5"
        if index == 1 and len(word.text) == 3:
            if after in POTENTIAL_COMPLEMENTS and before not in _NOT_VERBS:
                return "5"
    return "2" if following[-1:] == "4" else "4"


def raised_thirds(junctions: list[tuple[float, int]]) -> set[int]:
    """The third tones that become second, given (looseness, i) wherever i and i + 1 are both third.

    The rule is cyclic: it applies at the tightest junction first, and a tone that has been raised no
    longer raises the one before it. So 展览/馆 is 2 2 3, and 纸/老虎 is 3 2 3.
    """
    raised: set[int] = set()
    for _, at in sorted(junctions):
        if at + 1 not in raised:
            raised.add(at)
    return raised
