"""The store, the features and the search."""

import itertools
import sqlite3
from collections import Counter
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest
import toy_units

from shengyun import ShengyunError
from shengyun.backends.units import UnitBackend
from shengyun.frontend.lexicon import load_lexicon
from shengyun.frontend.phones import FINALS, INITIALS, Parts
from shengyun.frontend.pipeline import sentences
from shengyun.options import Options
from shengyun.pipeline import plan
from shengyun.unitdb import phonetics
from shengyun.unitdb.alignment import Context
from shengyun.unitdb.features import (
    COLUMN,
    FEATURES,
    WEIGHTED,
    SyllableProsody,
    distances,
    unit_features,
    weights_named,
)
from shengyun.unitdb.select import search
from shengyun.unitdb.store import Candidates, UnitStore, open_store
from shengyun.unitdb.unit import UnitName
from shengyun.unitdb.weights.training import EQUAL_WEIGHTS, corpus_examples, train
from shengyun.voices.units.build import store_units


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return toy_units.make_voice(tmp_path_factory.mktemp("toy"))


def slots_for(text, folder):
    options = Options.of(folder)
    return UnitBackend(options.voice).slots(
        plan(list(sentences(text, load_lexicon({toy_units.WORD: "sa4 mo1 su2"}))), options)[0]
    )


def test_the_features_are_grouped_as_in_the_paper():
    groups = Counter(feature.group for feature in FEATURES)
    assert groups == {"segmental": 7, "position": 8, "prosodic": 5, "neighbours": 12}
    assert len({feature.name for feature in WEIGHTED}) == 29


def test_every_phone_has_a_code_of_its_own():
    parts = [Parts(i, f, 1, r) for i in INITIALS for f in FINALS for r in (False, True)]
    assert len({phonetics.initial_code(p) for p in parts}) == len(INITIALS)
    assert len({phonetics.final_code(p) for p in parts}) == 2 * len(FINALS)
    assert len({np.float32(phonetics.syllable_code(p)) for p in parts}) == len(parts)


def test_distances_by_kind_of_feature():
    def middle(before, after, pitch, pause=False):
        contexts = [
            Context("", p, 0, pause and p == "ma1", 1, 1, 1) for p in (before, "ma1", after)
        ]
        return unit_features(contexts, [SyllableProsody(-1.5, pitch, 0, -20, 0)] * 3)[1]

    def apart(a, b):
        return {f.name: d for f, d in zip(WEIGHTED, distances(a, b).round(3).tolist()) if d}

    own = middle("san1", "ba4", 95)
    assert apart(own, middle("san4", "ba4", 95)) == {"tone before": 1, "syllable before": 0.5}
    assert apart(own, middle("sen1", "ga4", 95)) == {
        "final before": 0.5, "syllable before": 1, "initial after": 1, "syllable after": 1,
    }  # fmt: skip
    assert apart(own, middle("san1", "ba4", 101))["pitch"] == 2
    paused = middle("san1", "ba4", 95, pause=True)
    assert apart(own, paused)["loudness after"] == 1
    assert not apart(paused, paused)


def test_viterbi_finds_the_cheapest_of_all_paths(folder):
    slots = slots_for("妈细，苏木", folder)
    every = [np.arange(len(slot.candidates)) for slot in slots]
    joins = [search.join_costs(*slots[n : n + 2], *every[n : n + 2]) for n in range(3)]
    for weights in np.random.default_rng(0).dirichlet(np.ones(29), 3):
        costs = [slot.distances @ weights for slot in slots]

        def total(path, costs=costs):
            steps = sum(join[a, b] for join, a, b in zip(joins, path, path[1:]))
            return steps + sum(cost[row] for cost, row in zip(costs, path))

        assert search.select(slots, weights) == list(min(itertools.product(*every), key=total))


def test_a_recorded_word_comes_out_whole_however_narrow_the_beam(folder, monkeypatch):
    monkeypatch.setattr(search, "BEAM", 1)
    slots = slots_for(f"西{toy_units.WORD}密", folder)
    names = [s.candidates.names[n] for s, n in zip(slots, search.select(slots, EQUAL_WEIGHTS))]
    assert all(len(slot.candidates) > 1 for slot in slots)
    assert names[1:4] == [("take 0", 0), ("take 0", 1), ("take 0", 2)]


def test_the_search_goes_on_past_a_syllable_with_no_units(folder):
    choices = search.select(slots_for("天妈天天细天", folder), EQUAL_WEIGHTS)
    assert [choice is None for choice in choices] == [True, False, True, True, False, True]


def test_no_unit_is_its_own_label_in_the_corpus(folder):
    examples = corpus_examples(open_store(folder / "units.db"))
    assert len(examples) > 50
    assert all(example.costs.sum(1).min() > 0 for example in examples)


@pytest.mark.parametrize("text, heaviest", [("妈" * 12, "pitch"), ("妈妈", "initial after")])
def test_sentences_teach_prosody_and_a_word_list_teaches_context(text, heaviest):
    """What follows a unit colours its spectrum, and its pitch is its own."""
    random = np.random.default_rng(0)
    features, after = np.zeros((60, 32), np.float32), random.integers(4, size=60)
    features[:, COLUMN["pitch"]] = random.normal(90, 2, 60)
    features[:, COLUMN["initial after"]] = phonetics.CLASS_SIZE * after
    spectra = random.normal(0, 0.6, (4, 5, 12))[after] + random.normal(0, 0.4, (60, 5, 12))
    names = [UnitName(str(number), 0) for number in range(60)]
    units = Candidates(2 * np.arange(60), names, [text] * 60, features, spectra)
    store = SimpleNamespace(inventory=lambda: {("m a", 1): 60}, candidates=lambda *_: units)
    weights = weights_named(train(corpus_examples(store), EQUAL_WEIGHTS)[-1].weights)
    assert max(weights, key=weights.get) == heaviest


def test_join_costs_follow_the_step_in_pitch_and_spare_neighbours(folder):
    left, right = slots_for(toy_units.WORD, folder)[1:]
    costs = search.join_costs(left, right, *(np.arange(len(s.candidates)) for s in (left, right)))
    for (a, b), cost in np.ndenumerate(costs):
        ours, theirs = (
            s.candidates.features[n] - s.target.features for s, n in ((left, a), (right, b))
        )
        pitch, slope = COLUMN["pitch"], COLUMN["pitch slope"]
        step = ours[pitch] + ours[slope] / 2 - theirs[pitch] + theirs[slope] / 2
        fading = np.isnan(left.candidates.features[a, COLUMN["tone after"]])
        cut = left.candidates.ids[a] + 1 != right.candidates.ids[b]
        assert cost == pytest.approx(cut * (0.7 + 0.25 * fading + 0.01 * abs(step)), abs=1e-5)
    assert not costs.all()


def test_a_newer_or_damaged_store_is_refused(folder, tmp_path):
    whole, path = (folder / "units.db").read_bytes(), tmp_path / "units.db"
    for data in (b"", b"not a database" * 99, whole[: len(whole) // 2]):
        path.write_bytes(data)
        with pytest.raises(ShengyunError, match=r"damaged.*units install"):
            UnitStore(path)
    path.write_bytes(whole)
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("update sounds set flac = substr(flac, 1, 200)")
    with pytest.raises(ShengyunError, match="damaged"):
        UnitStore(path).sound(2)
    with closing(sqlite3.connect(path)) as db:
        db.execute("pragma user_version = 2")
    with pytest.raises(ShengyunError, match="upgrade shengyun"):
        UnitStore(path)


def test_a_build_that_fails_leaves_the_old_store(tmp_path):
    sources = toy_units.record(tmp_path / "sound")[:3]
    (path := tmp_path / "units.db").write_text("old")
    sources[2][1].unlink()
    with pytest.raises(ShengyunError, match=r"take 2\.wav"):
        store_units(path, toy_units.SPEAKER, sources, lambda _: EQUAL_WEIGHTS)
    assert path.read_text() == "old"
    assert {each.name for each in tmp_path.iterdir()} == {"sound", "units.db"}
