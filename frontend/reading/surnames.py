"""Hanzi that have another reading as a surname."""

import re

from shengyun.frontend.reading.dictionary.entries import UNLISTED, DictionaryEntry
from shengyun.frontend.reading.dictionary.lookup import DICTIONARY

_READINGS = """
    曾zeng1 仇qiu2 单shan4 解xie4 区ou1 查zha1 朴piao2 任ren2 华hua4 乐yue4 盖ge3 缪miao4 翟zhai2
    覃qin2 纪ji3 燕yan1 宁ning4 过guo1 种chong2 召shao4 繁po2 折she2 员yun4 秘bi4 葛ge3 肖xiao1
    曲qu1 卜bu3 柏bai3 薄bo2 牟mou2 相xiang4 应ying1 都du1 哈ha3 贾jia3 殷yin1 隗wei3 宓mi4
    莘shen1 阚kan4 乜nie4 尉wei4 谌chen2 冼xian3 盛sheng4 车che1 沈shen3 干gan1 蒙meng2 宿su4
"""
SURNAME_READINGS = {entry[0]: entry[1:] for entry in _READINGS.split()}
# Most patterns are compiled where they are used, since start-up counts.
_TITLE = (
    "老师|老先生|老太太|老爷子|先生|女士|小姐|太太|夫人|同学|同志|师傅|阿姨|叔叔|爷爷|奶奶|伯伯"
    "|大[爷妈哥姐叔婶娘夫]|医生|护士|律师|教授|博士|主任|经理|老板|书记|主席|教练|警官|法官"
    "|导演|工程师|会计|秘书|将军|司令|院士|某|氏|姓|总(?![是算会能要有共结统计])|董(?!事会)"
    "|[校院局处科县市省部厂所队班村镇社行团连营]长|家(?=[的人村庄大兄姐])"
)
#: Before a title these are nearly always everyday words: 都老师了, 应经理要求.
_EVERYDAY = frozenset("都应过种相干员")
#: These are everyday words too, after what `_EVERYDAY_BEFORE` matches: 担任经理, 我们区主任.
_SOMETIMES_EVERYDAY = frozenset("区任单曾解查盖折召")
_EVERYDAY_BEFORE = (
    "[我你他她它们也都还就不没已未曾将要想能会去担历现出接兼升改前原首继新时地社小城校山街景"
    "一二三四五六七八九十两各每这年月日后起并来间其连]$"
)
#: These begin foreign names, places and plain words as often as Chinese names.
_LEFT_TO_THE_MODEL = frozenset("华哈蒙薄柏都干过种相折员宁莘秘")
_RARE = 160  #: the cost of a word too rare to explain two hanzi of a name
_LIKELY_GIVEN_NAME = 108  #: a cost
_INTRODUCTION = "(?:姓|(?<![很太越最变衰古])老|叫小|和小|^小|[，。]小)$"
#: A credit or a form's field, and any names already in it, then a name that fills its place.
_BYLINE = "(?:记者|编辑|作者|摄影|通讯员|主持人?|[联收寄发][系件]人|姓名)：?(?:\\w{2,3}、)*$"
_WHOLE_NAME = r"\w{2,3}(?:[，、；）。]|$)"
_AFTER_LINK = re.compile(f"[和与跟同及对给向请问找叫][{''.join(SURNAME_READINGS)}]")


def titled_surnames(text: str) -> list[int]:
    """The surnames between a linking word and a title, which form no word with it: 和/解医生."""
    found = []
    for match in _AFTER_LINK.finditer(text):
        title = re.compile(_TITLE).match(text, match.end())
        if title and len(title[0]) > 1 and match[0][1] not in _EVERYDAY:
            found.append(match.end() - 1)
    return found


def _is_given_name(surname: str, word: DictionaryEntry) -> bool:
    """Whether a listed word, such as 建国, is here the rest of a name."""
    if len(word.text) != 2 or word.tag[0] != "n" or surname in _LEFT_TO_THE_MODEL | {"任"}:
        return False
    first, last = (DICTIONARY.characters[char] for char in word.text)
    return first.given_first + last.given_last < _LIKELY_GIVEN_NAME


def surname_reading(text: str, at: int, word: DictionaryEntry, after: DictionaryEntry) -> str:
    """The reading of `text[at]`, which starts `word`, if it is plainly a surname; else "".

    `after` is the next word.
    """
    char = text[at]
    plain_word = len(word.text) > 1 and word.tag != "nr"
    if (
        not plain_word
        and re.compile(_WHOLE_NAME).match(text, at)
        and re.compile(_BYLINE).search(text, max(at - 20, 0), at)
    ):
        return SURNAME_READINGS[char]
    if len(word.text) == 1 or re.compile(_TITLE).fullmatch(word.text, 1):
        before = text[max(at - 2, 0) : at]
        if before.endswith("姓") or (
            re.compile(_INTRODUCTION).search(before) and char not in _EVERYDAY | {"区"}
        ):
            return SURNAME_READINGS[char]
        title = re.compile(_TITLE).match(text, at + 1)
        if not (len(after.text) <= len(title[0]) + 1 if title else _is_given_name(char, after)):
            return ""
        if char in _EVERYDAY or (
            char in _SOMETIMES_EVERYDAY and re.compile(_EVERYDAY_BEFORE).search(before)
        ):
            return ""
        return SURNAME_READINGS[char]
    if word.tag == "nr" and word.source == UNLISTED and char not in _LEFT_TO_THE_MODEL:
        opening = DICTIONARY.words[word.text[:2]]
        if len(word.text) <= 3 and not (opening and opening.cost < _RARE):
            return SURNAME_READINGS[char]
    return ""
