"""English in the default voice: its plan, its sound beside Mandarin, and its fallbacks."""

from dataclasses import replace

import numpy as np
import pytest

import shengyun
from shengyun import ShengyunError, Voice, synthesize
from shengyun.engine.english.stand_ins import english_labels, with_stand_ins
from shengyun.engine.prosody.intonation import SEMITONE
from shengyun.frontend.pipeline import sentences
from shengyun.options import Options
from shengyun.pipeline import plan
from shengyun.voices.voice import save_voice

MIXED = "他的computer放在office里，很安全。"


def planned(text, **options):
    (found,) = plan(list(sentences(text)), Options.of(**options))
    return found


def pitches(found):
    """Each syllable's mean pitch, in semitones."""
    return np.array([found.log_f0[a:b].mean() for a, b in zip(*found.syllable_frames())]) / SEMITONE


def level(speech, marks):
    rate = speech.sample_rate
    parts = [speech.samples[int(m.start * rate) : int(m.end * rate)] for m in marks]
    return 20 * np.log10(np.concatenate(parts).std())


@pytest.mark.parametrize("voice", ["yue", "male"])
def test_an_english_word_is_one_mark_with_no_gap_and_no_jump_in_level(voice):
    speech = synthesize(MIXED, voice)
    assert " ".join(m.char for m in speech.marks) == "他 的 computer 放 在 office 里 很 安 全"
    assert all(MIXED.startswith(m.char, m.offset) for m in speech.marks)
    assert speech.marks[2].pinyin == "K AH0 M P Y UW1 T ER0"
    assert all(a.end == b.start for a, b in zip(speech.marks[:6], speech.marks[1:]))
    english, mandarin = ([m for m in speech.marks if m.char.isascii() == x] for x in (True, False))
    assert abs(level(speech, english) - level(speech, mandarin)) < 4


def test_stand_ins_carry_markup_and_pauses_to_the_right_syllables():
    text = '<speak>看<prosody rate="50%">strengths</prosody><break time="1s"/>的banana吗</speak>'
    sentence = with_stand_ins(next(sentences(text)))
    assert [s.char for s in sentence.syllables] == ["看", "strengths", "的", *["banana"] * 3, "吗"]
    assert sentence.pauses == {1: 1.0} and list(sentence.prosody) == [1]
    assert sum(word.size for word in sentence.words) == 7
    assert english_labels(sentence).syllable.max() == 6


def test_the_english_phones_fill_their_stand_ins_exactly():
    found = planned(MIXED, speed=1.7)
    starts, ends = found.syllable_frames()
    frames = np.bincount(found.english.syllable, found.english.durations.sum(1), len(starts))
    assert np.array_equal(frames, (ends - starts) * found.english.is_english)


def test_stress_makes_a_syllable_longer_and_higher():
    def said(phones):
        lexicon = Options.of(lexicon={"xyz": phones}).lexicon
        (found,) = plan(list(sentences("这个xyz很好。", lexicon)), Options.of())
        return np.diff(found.syllable_frames(), axis=0)[0, 2:4], pitches(found)[2:4]

    (first_lengths, first), (second_lengths, second) = map(said, ["P ER1 M IH0 T", "P ER0 M IH1 T"])
    assert first_lengths[0] > second_lengths[0] and first_lengths[1] < second_lengths[1]
    assert first[0] - first[1] > second[0] - second[1] + 1


def test_only_a_yes_no_question_rises():
    def rise(text):
        found = planned(text)
        starts, ends = found.syllable_frames()
        return (found.log_f0[ends[-1] - 3] - found.log_f0[starts[-2]]) / SEMITONE

    assert rise("Is she in the garden?") > 3
    assert rise("She is in the garden.") < -1 and rise("Who is in the garden?") < -1


def test_english_words_sit_on_the_sentences_lines():
    found = planned("我们" + "和他们一起" * 4 + "讨论this important question的答案。")
    for start, end in np.transpose(found.syllable_frames())[found.english.is_english]:
        middle = (start + end) // 2
        top, bottom = (line[middle] for line in found.lines)
        assert bottom - 2 * SEMITONE < found.log_f0[middle] < top + 2 * SEMITONE


@pytest.mark.parametrize("speed", [0.25, 8])
@pytest.mark.parametrize("text", ["I", "Oh, a", "OK吗？", "Shh, what's 3.5% of it?", MIXED])
@pytest.mark.parametrize("intonation", ["two-line", "none"])
def test_it_speaks_at_the_extremes(text, speed, intonation):
    speech = synthesize(text, speed=speed, pitch=12, intonation=intonation)
    assert np.isfinite(speech.samples).all() and speech.samples.std() > 0.005
    assert all(0 <= mark.start < mark.end <= speech.duration for mark in speech.marks)


def test_other_backends_and_voices_and_the_option_sound_words_out():
    without = replace(Voice.load(), english_arrays={})
    sounded = synthesize(MIXED, english="sounded-out")
    assert np.array_equal(sounded.samples, synthesize(MIXED, without).samples)
    syllables = [each.pinyin for each in shengyun.read(MIXED).syllables]
    for speech in (sounded, synthesize(MIXED, backend="hmm")):
        assert [mark.pinyin for mark in speech.marks] == syllables
    with pytest.raises(ShengyunError, match="sounded-out"):
        synthesize(MIXED, english="no")


def test_english_is_stored_with_the_voice_and_its_damage_is_named(tmp_path):
    save_voice(voice := Voice.load(), tmp_path / "whole")
    assert np.array_equal(synthesize(MIXED, tmp_path / "whole").samples, synthesize(MIXED).samples)
    arrays = {name: x for name, x in voice.english_arrays.items() if name != "hidden_bias"}
    save_voice(replace(voice, english_arrays=arrays), tmp_path / "cut")
    with pytest.raises(ShengyunError, match=r"English .* is damaged"):
        synthesize(MIXED, tmp_path / "cut")
