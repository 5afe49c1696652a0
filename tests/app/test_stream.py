import random

import numpy as np
import pytest

from shengyun import ShengyunError, stream, synthesize
from shengyun.batching import BATCH_CHARACTERS, batches

TEXTS = [
    "票价是12.5元。ㅋ。“真的吗？”他问。\n\n下午3:05出发，别迟到！ㅎ",
    '<speak>请稍等<break time="300ms"/>。<prosody rate="slow" volume="soft">好了</prosody></speak>',
]


def cut(text, seed):
    places = sorted(random.Random(seed).choices(range(len(text)), k=len(text) // 3))
    return iter([text[a:b] for a, b in zip([0, *places], [*places, None])])


@pytest.mark.parametrize("text", TEXTS)
def test_joined_it_is_what_synthesize_gives(text):
    whole = synthesize(text, speed=1.3, pitch=2)
    for given in (text, [text], iter(text), cut(text, 1), cut(text, 2)):
        parts = list(stream(given, speed=1.3, pitch=2))
        assert len(parts) > 1
        assert np.array_equal(np.concatenate([part.samples for part in parts]), whole.samples)
        assert [mark for part in parts for mark in part.marks] == whole.marks
        assert [unread for part in parts for unread in part.unread] == whole.unread


@pytest.mark.parametrize(
    ("text", "options"), [("好", {"speed": 9}), (iter("好"), {"voice": "none"}), (5, {}), ("", {})]
)
def test_arguments_are_checked_at_the_call(text, options):
    with pytest.raises(ShengyunError):
        stream(text, **options)


@pytest.mark.parametrize("pieces", [[], ["한", "。", "글"], [None], ["好", b"x"]])
def test_pieces_with_nothing_to_say_fail_before_any_part(pieces):
    with pytest.raises(ShengyunError):
        next(stream(iter(pieces)))


def test_each_sentence_is_spoken_as_soon_as_it_is_known_to_end():
    taken = []

    def model():
        for char in "雨停了。" * 12:
            taken.append(char)
            yield char

    assert [len(taken) for _ in stream(model())] == [*range(5, 48, 4), 48]


def test_a_sentence_that_never_ends_still_sounds():
    def endless():
        for _ in range(20):
            yield "我们一直往前走，"
        raise AssertionError("it waited for the whole sentence")

    assert next(stream(endless())).marks


def test_text_in_hand_is_all_spoken_before_more_is_asked_for():
    seen = 0

    def pieces():
        yield "雨停了。" * 300 + "天"
        assert seen == 300
        yield "晴了。"

    sizes = []
    for batch in batches(pieces(), None):
        seen += len(batch)
        sizes.append(len(batch))
    assert seen == 301 and max(sizes) > 10


def test_batches_grow_from_one_to_a_bound():
    sizes = [
        sum(len(s.text) for s in batch) for batch in batches("今天我们早一点儿回家。" * 200, None)
    ]
    assert sizes[:3] == [11, 22, 44]
    assert BATCH_CHARACTERS <= max(sizes) < BATCH_CHARACTERS + 11


def test_what_comes_before_a_fault_is_spoken():
    said = ""
    with pytest.raises(ShengyunError, match="SSML"):
        for part in stream("<speak>一。二。三。四。五。六<oops/></speak>"):
            said += "".join(mark.char for mark in part.marks)
    assert said == "一二三四五"
