"""A word's role in phrasing: coarser than its tag, finer for function words.

A role in lower case is that of a single hanzi; the same in capitals is that of a longer word.
"""

from sys import intern

_BY_TAG = {
    "n": "noun", "s": "noun", "j": "noun", "e": "noun", "t": "time", "v": "verb", "a": "adj",
    "b": "adj", "z": "adj", "d": "adv", "r": "pron", "p": "prep", "c": "conj", "m": "num",
    "q": "unit", "f": "place", "k": "suffix", "y": "particle",
}  # fmt: skip
_BY_WORD = {
    "de": "的 地 得 之",
    "aspect": "了 着 过",
    "particle": "吗 呢 吧 啊 呀 啦 嘛 么 哇 哟 喽 呗 呐 的话 似的 而已 罢了",
    "suffix": "们 者 式 型 性 化 儿 子 般 率",
    "place": "上 下 里 中 内 外 后 前 时 间 旁 边 处",
    "not": "不 没 未 别 无 非",
    "very": "很 太 最 更 挺 较 极 真 越 好 略 稍 颇",
    "be": "是 有 像",
    "modal": "要 会 能 想 可 敢 肯 愿 应 该 需 须",
    "this": "这 那 每 各 某 本 此 哪 其 另 第",
    "prefix": "小 老 大 副 新 总 女 男 超 半 全",
    "at": "在 到 给 于 为 成 向 往 至 自",
    "result": "出 住 完 掉 开 起 来 去 入 进 回 走 倒 光 透 满 死",
    "prep": "把 被 让 将 使 叫 令 用 据",
    "conj": "和 与 及 或 而 但 并 且 则 若 一边 一方面",
    "adv": "怎么 这么 那么 如何",
    "numprefix": "百分之 千分之 万分之 分之 零下 负",
    "direction": "起来 出来 下来 上来 过来 回来 进来 下去 出去 上去 过去 回去 进去 一下 一点 一些",
}
#: Hanzi that are classifiers or units after a numeral, whatever else they may be.
UNITS = frozenset(
    "分点把本只道张头口场次回下声名位家门间所部台面片节章层排行列队组对包笔手身周天度里米成种号"
    "日时岁级"
)
#: After 这 or 那 these make a word that needs its noun.
_CLASSIFIERS = frozenset("条片封张位名件本只座场家项块份段句辆间支篇幅双颗棵群批笔部台款首")
#: The role of a hanzi in one of its readings, where that differs from its usual one.
READING_ROLES = {
    ("地", "di4"): "noun", ("得", "dei3"): "modal", ("得", "de2"): "verb",
    ("着", "zhao2"): "result", ("着", "zhuo2"): "verb", ("了", "liao3"): "result",
    ("为", "wei4"): "prep", ("还", "huan2"): "verb", ("长", "zhang3"): "verb",
    ("只", "zhi1"): "unit", ("倒", "dao4"): "verb",
}  # fmt: skip
#: Roles after which a noun phrase begins.
BEFORE_NOUNS = frozenset("at prep PREP de be conj CONJ".split())
_ROLES = {word: role for role, words in _BY_WORD.items() for word in words.split()}


def role_of(text: str, tag: str) -> str:
    if tag == "eng":
        return "letter" if len(text) == 1 else "NOUN"
    if len(text) == 2 and text[0] in "这那每哪" and text[1] in _CLASSIFIERS:
        return "THIS"
    role = _ROLES.get(text) or ("noun" if tag == "vn" else _BY_TAG.get(tag[0], "noun"))
    if tag in ("i", "l") and len(text) > 1:
        role = "verb"
    return role if len(text) == 1 else intern(role.upper())
