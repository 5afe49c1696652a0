import random

import pytest
from pypinyin import pinyin_dict
from pypinyin.contrib.tone_convert import to_finals, to_initials, to_tone3

from shengyun import ShengyunError
from shengyun.frontend.labels import VALUES, label, reread
from shengyun.frontend.phones import PHONES, split
from shengyun.frontend.questions import sentence_questions, word_questions
from shengyun.frontend.sentence import Sentence, Syllable, Word


def sentence(pinyin, breaks, words, **more):
    syllables = [Syllable("", 0, p, p, int(level)) for p, level in zip(pinyin.split(), breaks)]
    return Sentence("", syllables, [Word("", pos, size) for pos, size in words], **more)


@pytest.mark.parametrize(
    ("pinyin", "phones"),
    [
        ("zi4", "z ic"), ("ri4", "r ih"), ("xi1", "x i"), ("er2", "_e er"), ("ou1", "_o ou"),
        ("you3", "_i iou"), ("wei4", "_u uei"), ("yuan2", "_v van"), ("jun1", "j vn"),
        ("lun2", "l uen"), ("nve4", "n ve"), ("yong3", "_i iong"), ("ng2", "_e en"),
        ("wanr2", "_u ua rr"), ("shir4", "sh e rr"), ("ger1", "g e rr"),
    ],
)  # fmt: skip
def test_syllables_split_into_their_phones(pinyin, phones):
    assert split(pinyin).phones == tuple(phones.split())


def test_every_syllable_of_the_dictionary_splits_as_pypinyin_splits_it():
    readings = {r for entry in pinyin_dict.pinyin_dict.values() for r in entry.split(",")}
    checked = 0
    for reading in readings:
        pinyin = to_tone3(reading, neutral_tone_with_five=True)
        if pinyin[:-1] in ("wong", "ê"):
            continue
        parts = split(pinyin)
        if (final := to_finals(reading)) and pinyin[:-1] != "yo":
            assert {"ic": "i", "ih": "i"}.get(parts.final, parts.final) == final, pinyin
            assert ("" if parts.initial[0] == "_" else parts.initial) == to_initials(reading)
            checked += 1
    assert checked > 1300


def test_any_string_splits_or_is_refused():
    chance, split_count = random.Random(0), 0
    for _ in range(5000):
        text = "".join(chance.choices("zhyuwaeinogrv", k=chance.randrange(5))) + chance.choice(
            "0145é"
        )
        try:
            assert set(split(text).phones) <= set(PHONES)
            split_count += 1
        except ShengyunError as error:
            assert "not a pinyin syllable" in str(error)
    assert 100 < split_count < 2500


def test_labels_hold_the_papers_fields():
    words = [("r", 1), ("v", 2), ("n", 1), ("y", 1)]
    labels = label(sentence("ta1 xi3 huan5 mao1 a5", "10304", words))
    lines = labels.lines()
    assert lines[4] == "x-i+h/A:1_3_5/B:2_2/C:r_v_n/D:1_2/E:5"
    assert lines[7].startswith("uan-pau+m/")
    assert lines[8] == "pau-m+ao/A:0_1_5/B:1_2/C:v_n_y/D:1_1/E:5"
    assert [edge.tolist() for edge in labels.spans()] == [[1, 3, 5, 8, 10], [3, 5, 7, 10, 12]]


def test_markup_adds_a_short_pause_and_removes_a_long_one():
    said = sentence("a1 a2 a3", "134", [("e", 3)], pauses={0: 0.1, 1: 0.0})
    phones = [PHONES[p] for p in label(said).column("C")]
    assert phones == ["sil", "_a", "a", "sp", "_a", "a", "_a", "a", "sil"]


def test_another_reading_is_labelled_as_if_it_had_been_written():
    one, other = (label(sentence(f"hen3 {p} le5", "104", [("a", 3)])) for p in ("chang2", "zhar3"))
    assert reread(one.contexts[3:5], ["zhar3"]).tolist() == other.contexts[3:6].tolist()


def test_a_very_long_sentence_stays_within_the_fields():
    assert label(sentence("ma1 " * 300, "0" * 300, [("n", 300)])).contexts.max() < VALUES


def test_words_said_alone_are_not_asked_about_their_place_in_a_word():
    assert {q.name[0] for q in word_questions()} == set("LCRa")
    assert {q.name[0] for q in sentence_questions()} == set("LCRabcde")
