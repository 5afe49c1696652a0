"""What the intonation and rhythm models do, as measured on the sound by WORLD's pitch tracker."""

import numpy as np
import pytest

from shengyun import synthesize
from shengyun.engine.signal.analysis import pyworld
from shengyun.frontend.pipeline import sentences
from shengyun.options import Options
from shengyun.pipeline import plan


def contours(text, **options):
    """Each syllable's pitch in semitones, without the first third, where the initial is."""
    speech = synthesize(text, **options)
    sound = speech.samples.astype(float)
    f0, times = pyworld.dio(sound, speech.sample_rate, 90, 700)
    f0 = pyworld.stonemask(sound, f0, times, speech.sample_rate)
    spans = [(times > (2 * m.start + m.end) / 3) & (times < m.end - 0.01) for m in speech.marks]
    return [12 * np.log2(f0[span & (f0 > 0)]) for span in spans]


def rise(contour):
    return np.mean(contour[-4:]) - np.mean(contour[:4])


def lengths(text, **options):
    return np.array([mark.end - mark.start for mark in synthesize(text, **options).marks])


@pytest.mark.parametrize("intonation", ["two-line", "median"])
def test_the_four_tones_stay_distinct_early_and_late(intonation):
    tones = "妈{ma1}麻{ma2}马{ma3}骂{ma4}"
    pitch = contours(f"他说{tones}之后又慢慢地把这几个字{tones}读完。", intonation=intonation)
    early, late = pitch[2:6], pitch[-6:-2]
    for first, second, third, fourth in (early, late):
        assert abs(rise(first)) < 1.5
        assert rise(second[second.argmin() :]) > 1.2 and second.argmin() < 0.6 * len(second)
        assert rise(fourth) < -1
        assert first.mean() > third.mean() + 3.5 and first.mean() > second.min() + 2.5
        assert fourth.max() > third.min() + 3.5
    assert late[0].mean() < early[0].mean() - 1


@pytest.mark.parametrize(
    "text", ["他明天回家", "你不去学校上课", "这是你的", "外面在下雨", "他还没来"]
)
def test_a_question_ends_higher_than_its_statement(text):
    assert contours(text + "？")[-1].mean() > contours(text + "。")[-1].mean() + 3


@pytest.mark.parametrize(
    "text", ["谁明天回家", "你怎么不开车", "他来不来吃西瓜", "你是喝茶还是喝咖啡", "你在哪儿上班"]
)
def test_a_question_that_a_word_marks_ends_nearly_as_a_statement_does(text):
    asked, stated = (contours(text + mark)[-1].mean() for mark in "？。")
    assert -0.5 < asked - stated < 1.2


def test_a_question_word_lifts_the_top_line_and_what_follows_it_is_held_down():
    def top_line(text):
        (planned,) = plan(list(sentences(text)), Options.of())
        return planned.lines.top[np.add(*planned.syllable_frames()) // 2] * 12 / np.log(2)

    lifts = top_line("今天谁开车去机场？") - top_line("今天谁开车去机场。")
    assert lifts[2] > lifts[1] + 1 and lifts[4] < lifts[1] - 0.3


def test_a_run_of_level_tones_declines_and_is_lowered_at_the_end():
    heights = [contour.mean() for contour in contours("张先生今天开车出发。")]
    assert heights[0] > heights[4] + 0.5 > heights[-1] + 1.5


def test_a_third_tone_rises_again_only_before_a_pause():
    half, whole = contours("买书。")[0], contours("想买。")[1]
    assert np.mean(whole[-4:]) > whole.min() + 0.7
    assert np.mean(half[-4:]) < half.min() + 0.7


def test_a_fourth_tone_falls_all_the_way_before_a_pause():
    assert rise(contours("我们一起吃面。")[-1]) < -3


def test_a_neutral_tone_follows_the_tone_before():
    after_high, after_low = (contours(f"他{verb}了一下。")[2] for verb in "摸抹")
    assert after_high[:4].mean() > after_low[:4].mean() + 1
    assert rise(after_high) < rise(after_low)


def test_emphasis_lifts_the_top_line_and_not_the_bottom():
    plain = contours("我说飞马来了。")
    stressed = contours('<speak>我说<emphasis level="strong">飞马</emphasis>来了。</speak>')
    assert stressed[2].mean() > plain[2].mean() + 2.5
    assert stressed[3].min() == pytest.approx(plain[3].min(), abs=1.2)


@pytest.mark.parametrize("intonation", ["two-line", "none"])
def test_pitch_and_range_move_and_scale_the_contour(intonation):
    def pitch(**options):
        return np.concatenate(contours("妈妈慢慢买牛奶。", intonation=intonation, **options))

    assert pitch(pitch=-4).mean() == pytest.approx(pitch().mean() - 4, abs=0.2)
    assert pitch(pitch_range=0.5).std() == pytest.approx(pitch().std() / 2, rel=0.12)


def test_function_words_are_short_and_a_syllable_is_long_before_a_break():
    particle, noun = lengths("他的书包")[1], lengths("他德{de2}书包")[1]
    assert particle < 0.85 * noun
    assert lengths("我们上山，然后回家。")[3] > 1.25 * lengths("我们上山去看日出。")[3]


def test_speed_shortens_pauses_most_and_consonants_least():
    from shengyun.frontend.pipeline import sentences
    from shengyun.options import Options
    from shengyun.pipeline import plan

    def shares(speed):
        (planned,) = plan(list(sentences("小时候，他喜欢山上的松树。")), Options.of(speed=speed))
        frames, (first, _) = planned.durations.sum(1), planned.labels.spans()
        return np.array(
            [frames[planned.labels.syllable < 0][1], *(frames[first + k].sum() for k in (1, 0))]
        )

    pause, rhymes, initials = shares(1.8) / shares(1)
    assert pause < rhymes < initials < 0.8
    assert lengths("今天很暖和", speed=2).sum() == pytest.approx(
        lengths("今天很暖和").sum() / 2, 0.03
    )
