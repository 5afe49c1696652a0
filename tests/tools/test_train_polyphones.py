"""The polyphone trainer, and the shipped model on real sentences."""

import numpy as np
import pytest
import train_polyphones as train
from bert_embeddings import reduced
from corpora import Labelled, inline_pinyin, is_held_out, marked_hanzi, own_phrases
from g2pm_teacher import G2pm
from polyphone_examples import examples, teacher_examples, transcript_examples, word_examples
from polyphone_priors import priors

from shengyun.frontend.reading.polyphones.model import PolyphoneModel


def rows(text):
    return [inline_pinyin(marked) for marked in text.split()]


def embeddings():
    """Two kinds of hanzi, each near a direction of its own."""
    noise = np.random.default_rng(0).normal(0, 0.05, (6, 4))
    return reduced([*"船艇舟灯烛霞"], np.repeat(np.eye(2, 4), 3, 0) + noise, 2)


def trained(folder, taught, phrases=()):
    (folder / "model.bin").write_bytes(train.fit(taught, embeddings(), phrases))
    return PolyphoneModel(folder / "model.bin")


def test_a_model_learns_what_its_examples_say(tmp_path):
    taught = rows("桌子很晃huang4 椅子很晃huang4 灯光很晃huang3 阳光很晃huang3")
    model = trained(tmp_path, list(examples(taught, 4)))
    assert train.accuracy(model, rows("车子很晃huang4 月光很晃huang3")) == 100


def test_embeddings_carry_a_reading_to_like_hanzi(tmp_path):
    model = trained(tmp_path, list(examples(rows("船艇，晃huang4 灯烛，晃huang3"), 9)))
    assert train.accuracy(model, rows("舟舟，晃huang4 霞霞，晃huang3")) == 100


def test_only_simplified_hanzi_have_embeddings():
    found = reduced(["[PAD]", "船", "##船", "燈", "a", "灯", "烛"], np.eye(7), 2)
    assert found.hanzi == "船灯烛"
    assert found.topic("船晃燈", 1).tolist() == found.table[0].tolist()


def test_a_phrase_decides_only_where_it_is_spelt(tmp_path):
    taught = list(examples(rows("灯光很晃huang3 阳光太晃huang3")))
    tried = rows("那是甲乙晃huang4 月光很晃huang3")
    assert train.accuracy(trained(tmp_path, taught), tried) == 50
    assert train.accuracy(trained(tmp_path, taught, rows("甲乙晃huang4")), tried) == 100


def test_phrases_that_disagree_lend_nothing():
    assert set(priors(rows("很晃huang3 很晃huang4 山摇晃huang4")).means["晃"]) == {"k山摇"}


def test_a_phrase_with_an_unknown_reading_is_refused():
    with pytest.raises(SystemExit, match="no reading huang1"):
        priors(rows("很晃huang1"))


def test_each_listed_phrase_has_its_hanzi_and_a_reading_of_it():
    phrases = list(own_phrases())
    assert all(phrase.readings for phrase in phrases)
    assert priors(phrases).means


@pytest.mark.parametrize(("weight", "accuracy"), [(1, 0), (30, 100)])
def test_only_weighty_labels_overrule_a_fixed_word(tmp_path, weight, accuracy):
    taught = rows("他去还hai2书")
    assert train.accuracy(trained(tmp_path, list(examples(taught, weight))), taught) == accuracy


def test_a_transcript_teaches_neither_sandhi_nor_a_slip():
    said = Labelled("银行挑水很重", {1: "xing2", 2: "tiao2", 5: "zhong4"})
    assert [(e.char, e.reading) for e in transcript_examples([said])] == [("重", "zhong4")]


def test_a_headword_teaches_only_what_is_not_listed():
    taught = word_examples(rows("银行hang2 窄行hang2"))
    assert [(e.reading, "l窄" in e.features) for e in taught] == [("hang2", True)]


class SureTeacher:
    def __init__(self, readings):
        self.readings = readings

    def chances(self, places):
        return [{self.readings[text[at]]: 0.99} for text, at in places]


@pytest.mark.parametrize(("known", "kept"), [("灯光很晃huang3", 0), ("灯光太晃huang3眼", 1)])
def test_a_teacher_is_not_believed_against_a_label_with_the_same_neighbour(known, kept):
    teacher = SureTeacher({"晃": "huang4"})
    taught = teacher_examples([("梯子很晃", 3)], teacher, examples(rows(known)))
    assert [example.reading for example in taught] == ["huang4"] * kept


def test_a_teacher_is_not_believed_on_its_known_slips():
    assert not list(teacher_examples([("种了些芍", 3)], SureTeacher({"芍": "que4"}), []))


def test_a_teacher_does_not_overrule_a_listed_word():
    assert not list(teacher_examples([("他去银行", 3)], SureTeacher({"行": "xing2"}), []))


def test_g2pm_gives_in_batches_what_it_gives_alone():
    package = pytest.importorskip("g2pM", reason="g2pM is only installed to retrain")
    places = [("他去银行取钱。", 3), ("这样做也行吧。", 4), ("路很长。", 2)]
    said = [max(chances, key=chances.get) for chances in G2pm().chances(places)]
    assert said == [package.G2pM()(text, char_split=True)[at] for text, at in places]


@pytest.mark.parametrize(("name", "least"), [("cpp", 97), ("g2pl", 98)])
def test_the_shipped_model_still_fits_the_features(shared, name, least):
    """A fall means that the features or the tagger changed and the model was not rebuilt."""
    every = marked_hanzi(shared / "text" / "polyphones" / f"{name}.tsv")
    held_out = [row for row in every if is_held_out(row.text)]
    assert train.accuracy(PolyphoneModel(), held_out[:: len(held_out) // 900]) > least
