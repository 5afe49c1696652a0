"""The compiled dictionary holds what its sources say."""

import random
from itertools import islice

import pytest

from shengyun.frontend.reading.dictionary.compiler import jieba_words
from shengyun.frontend.reading.dictionary.entries import FIXED, NEVER, PYPINYIN
from shengyun.frontend.reading.dictionary.lookup import DICTIONARY, PREFIX


def test_words_are_found_wherever_they_stand():
    words = [word for word, _, _ in islice(jieba_words(), 0, None, 700) if len(word) > 1]
    listed = [word for word in words if DICTIONARY.find(word) not in (None, PREFIX)]
    assert len(listed) > 0.99 * len(words)  # words.txt removes a few
    random.Random(0).shuffle(listed)
    text, start = "".join(listed), 0
    found = DICTIONARY.find_all(text, 0, len(text))
    for word in listed:
        assert word in [entry.text for entry in found[start]]
        start += len(word)
    assert all(text.startswith(e.text, at) for at, here in enumerate(found) for e in here)


def test_a_search_keeps_within_its_bounds():
    found = DICTIONARY.find_all("在中华人民共和国", 1, 5)
    assert [[e.text for e in here] for here in found] == [
        ["中华", "中华人民"],
        ["华人"],
        ["人民"],
        [],
    ]


@pytest.mark.parametrize(
    ("word", "source", "pinyin"),
    [
        ("银行", PYPINYIN, "yin2 hang2"),
        ("乐亭", FIXED, "lao4 ting2"),
        ("乐亭县", FIXED, "lao4 ting2 xian4"),
    ],
)
def test_readings_are_merged_with_counts(word, source, pinyin):
    entry = DICTIONARY.find(word)
    assert (entry.source, " ".join(entry.pinyin)) == (source, pinyin)
    assert 0 < entry.cost < NEVER
