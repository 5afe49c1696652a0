"""Sentences, streaming, and properties that hold for any string."""

import itertools
import random
import textwrap

import pytest

from shengyun.base.errors import ShengyunError
from shengyun.frontend.hanzi import is_hanzi
from shengyun.frontend.lexicon import load_lexicon
from shengyun.frontend.phones import split
from shengyun.frontend.text import LONGEST, scripts
from shengyun.frontend.text.normalised import MARKS
from shengyun.frontend.text.normalising import normalise
from shengyun.frontend.text.splitting import SentenceSplitter, lone_sentence

PROSE = (
    "雨停了以后，我们沿着河边慢慢地往回走，看见几个孩子在桥下捞鱼。"
    "天色渐渐暗了下来，远处的村子亮起了灯。"
)
FRAGMENTS = [
    *"0 1 2 10 05 2024 3.5 1,000 13800138000 年 月 日 点 个 第 元 万 电话 比分".split(),
    *"你好 乐亭 儿 乾 著 後 這 {ni3} (hǎo) Yahoo! C++ ¥ $ ℃ ㎡".split(),
    *"a I x km kg AI Hello nǐ ü é www. .com http:// Mr No. pm II".split(),
    *"，。！？、；：“”（）《》…—.,!?:;-~/\\%+=<>*_#@&^|[](){}'\"`·",
    *r"<p> </p> <td> <think> </think> <!-- --> &lt; &amp; $$ \( \) \frac \pi 按 号键 ma3".split(),
    *"²½①Ⅳ５😀の\u0301\u200b\ufeff\ud800\0\x01\x04",
    *[" ", "  ", "\n", "\n\n", "\r\n", "\t", "\u3000", "\n- ", "\n1. ", "\n# ", PROSE[:13] * 3],
]


def texts(text):
    return [script.text for script in scripts(text)]


def cut_up(text, rng):
    cuts = sorted(rng.choices(range(len(text) + 1), k=rng.choice([1, 5, 2 * len(text)])))
    return (text[a:b] for a, b in itertools.pairwise([0, *cuts, len(text)]))


def check(found, text):
    offsets = [offset for script in found for offset in script.offsets]
    assert offsets == sorted(offsets)
    assert all(0 <= offset < len(text) for offset in offsets)
    for script in found:
        assert len(script.text) == len(script.offsets) <= LONGEST
        assert all(is_hanzi(char) or char in MARKS for char in script.text)
        assert all(text[offset] == char for char, offset in script.unread)
        edges = [0, *(edge for span in script.spans for edge in span[:2]), len(script.text)]
        assert edges == sorted(edges)
        for span in script.spans:
            assert len(span.pinyin) == (span.end - span.start) * (
                span.kind not in ("number", "digits")
            )
            assert all(split(syllable) for syllable in span.pinyin if syllable)


def test_sentences_keep_their_kind_and_closing_quotes():
    found = list(scripts("他问：“走吗？”走！好吧。What?! 你去吗"))
    assert [s.text for s in found[:3]] == ["他问：“走吗？”", "走！", "好吧。"]
    assert [s.kind[0] for s in found] == list("qesqq")


@pytest.mark.parametrize(
    "text",
    ["圆周率约3.14吧。", "Dr. Li来了。", "见a.cn/b?c=1吧。", "《你是谁？》很好看。", "1. 开门"],
)
def test_marks_within_a_sentence_do_not_end_it(text):
    assert len(texts(text)) == 1


@pytest.mark.parametrize("width", [8, 11, 17, 24, 40])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_hard_wraps_change_nothing(width, line_end):
    assert texts(line_end.join(textwrap.wrap(PROSE, width))) == texts(PROSE)


@pytest.mark.parametrize(
    "first",
    [
        "# 归途\n",
        "归途\n\n",
        "归途\n",
        "第三章 归途\n",
        "归途\n\u3000\u3000",
        "- 归途\n- ",
        "1. 归途\n",
    ],
)
def test_headings_items_and_paragraphs_end_a_sentence(first):
    heading, body, *_ = scripts(first + PROSE)
    assert heading.text.endswith("归途")
    assert heading.finished and heading.ends_paragraph
    assert body.text.startswith("雨停") and not body.ends_paragraph


def test_a_number_alone_on_a_line_is_a_section_number():
    assert texts("说完了\n02\n新的开始\n30年过去了。") == [
        "说完了",
        "零二",
        "新的开始",
        "三十年过去了。",
    ]


def test_spaces_pause_in_a_headline_but_not_between_words():
    [words] = scripts("我们 明天 去 中华人民共和国 驻外使馆 办 签证")
    [headline] = scripts("寒潮即将来袭 多地发布预警")
    assert " " not in words.text and not words.breaks
    assert list(headline.breaks) == [5]


def test_only_long_sentences_are_cut_at_a_clause():
    clause = "我们一起往前走，"
    assert len(texts(clause * 3 + "一直走到天黑。")) == 1
    found = list(scripts(clause * 9 + "到了。"))
    assert [s.finished for s in found] == [False, False, True]
    assert all(s.text.endswith("，") for s in found[:2])


@pytest.mark.parametrize(("piece", "most"), [("你好。", 4), ("我们一起往前走，", 34), ("走", 162)])
def test_a_script_comes_before_the_text_ends(piece, most):
    taken = []
    next(scripts(taken.append(char) or char for char in itertools.cycle(piece)))
    assert len(taken) <= most


def test_text_that_has_been_read_is_forgotten():
    splitter = SentenceSplitter(itertools.repeat(PROSE, 2000))
    assert max(len(splitter._text) for _ in splitter) < 3000


def test_a_forced_cut_spares_numbers_and_lexicon_entries():
    for lead in range(150, 162):
        assert "一万二千三百四十五元" in "|".join(texts("走" * lead + "12345元" + "走" * 20))
        found = scripts("走" * lead + "乐亭" + "走" * 20, load_lexicon({"乐亭": "lao4 ting2"}))
        assert [span.pinyin for s in found for span in s.spans] == [("lao4", "ting2")]


def test_any_mixture_gives_sound_scripts_however_it_is_cut():
    rng = random.Random(2)
    lexicon = load_lexicon({"乐亭": "lao4 ting2", "Yahoo!": "ya3 hu3", "10": "shi2", "C++": "xi1"})
    for _ in range(700):
        text = "".join(rng.choices(FRAGMENTS, k=rng.choice([3, 12, 60])))
        used = rng.choice([None, lexicon])
        found = list(scripts(text, used))
        check(found, text)
        assert list(scripts(cut_up(text, rng), used)) == found, text


def test_any_character_is_survived():
    rng = random.Random(3)
    points = [*range(0x3400), *range(0xF900, 0x10000, 3), *rng.sample(range(0x110000), 2000)]
    text = "".join(map(chr, points))
    check(list(scripts(text)), text)


@pytest.mark.parametrize(
    "unit", ["9", "1.", "1-", "1,", "W", "a@", "[", "{a1", " ", "\n", "。", "<", "㍿"]
)
def test_long_runs_are_bounded(unit):
    text = unit * (3000 // len(unit))
    check(list(scripts(text)), text)


def test_nothing_is_lost_from_endless_text():
    assert "".join(texts("7" * 10_000)) == "七" * 10_000
    assert "".join(texts("山" * 350_000)) == "山" * 350_000


def test_the_fast_path_agrees_with_the_rules():
    rng = random.Random(4)
    for _ in range(500):
        text = "".join(rng.choices([*"山水這著" * 4, *"，。、；：？！“”‘’《》（）"], k=8))
        slow = [
            normalise(sentence, None, {}, {}, False)[0] for sentence in SentenceSplitter([text])
        ]
        assert [(s.text, s.offsets) for s in scripts(text)] == [
            (s.text, s.offsets) for s in slow if s.text
        ]


def test_a_lone_sentence_is_what_the_splitter_makes_of_it():
    rng, lexicon = random.Random(5), load_lexicon({"山，水": "shan1 shui3"})
    letters = [*"山水按吗" * 6, *"，、。3a_① "]
    texts = [
        "".join(rng.choices(letters, k=rng.choice([1, 2, 6, 30, 31, 32]))) + rng.choice("。？！")
        for _ in range(600)
    ]
    lone = list(filter(lone_sentence, texts))
    assert 100 < len(lone) < 500
    for text in lone:
        assert [lone_sentence(text)] == list(SentenceSplitter([text], lexicon))
        assert list(scripts(text, lexicon)) == list(scripts([text], lexicon))


@pytest.mark.parametrize("wrong", [b"abc", 5, None, ["好", 5]])
def test_what_is_not_text_is_refused(wrong):
    with pytest.raises(ShengyunError, match="give text as a str"):
        list(scripts(wrong))
