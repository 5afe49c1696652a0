"""Files that a release wrote open whole, and newer ones are refused."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from toy_units import pitch_of

import shengyun
from shengyun.voices.prosody_file import load_prosody

FROZEN = Path(__file__).with_name("formats-1")
EXPECTED = json.loads((FROZEN / "expected.json").read_bytes())


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """A copy, so that no migration can touch the originals."""
    monkeypatch.setenv("SHENGYUN_HOME", str(tmp_path / "stored"))
    return shutil.copytree(FROZEN, tmp_path / "stored")


def pitch_in(speech, syllable):
    mark, rate = speech.marks[syllable], speech.sample_rate
    middle = int((0.3 * mark.start + 0.7 * mark.end) * rate)
    return pitch_of(speech.samples[middle - rate // 50 : middle + rate // 50], rate)


def test_voice(stored):
    voice = shengyun.Voice.load(stored / "voice")
    assert (voice.name, voice.licence, voice.credit) == ("toy", "CC0", "generated sound")
    assert (voice.sample_rate, voice.corpus["recordings"]) == (16000, 50)
    arrays = voice.acoustics.model.to_arrays() | vars(voice.acoustics)
    for path in (stored / "voice").glob("*.npy"):
        np.testing.assert_array_equal(arrays[path.name.split(".")[0]], np.load(path))
    speech = shengyun.synthesize("萨摸俗", voice)
    assert [mark.end for mark in speech.marks] == pytest.approx(EXPECTED["voice"]["ends"])
    assert {mark.backend for mark in speech.marks} == {"hmm"}
    assert 170 < pitch_in(speech, 1) < 260


def test_voice_with_a_network():
    folder = FROZEN.with_name("formats-2")
    expected = json.loads((folder / "expected.json").read_bytes())["voice"]
    voice = shengyun.Voice.load(folder / "voice")
    assert voice.acoustics.closure_states and voice.network.sizes == (16, 8, 56, 16)
    speech = shengyun.synthesize("萨摸俗", voice, intonation_model=FROZEN / "intonation.json")
    assert [mark.end for mark in speech.marks] == pytest.approx(expected["ends"], abs=0.02)
    assert {mark.backend for mark in speech.marks} == {"hybrid"}
    sounds = [speech.samples[int(m.start * 16000) : int(m.end * 16000)] for m in speech.marks]
    levels = [10 * np.log10(np.mean(sound**2)) for sound in sounds]
    assert levels == pytest.approx(expected["decibels"], abs=2)
    assert 170 < pitch_in(speech, 1) < 260


def test_intonation_file(stored):
    written = json.loads((stored / "intonation.json").read_bytes())
    assert load_prosody(stored / "intonation.json").to_json() == written
    assert shengyun.Voice.load(stored / "voice").prosody.to_json() == written
    speech = shengyun.synthesize("妈，妈", intonation_model=stored / "intonation.json")
    pause = speech.marks[1].start - speech.marks[0].end
    assert pause == pytest.approx(written["rhythm"]["pause_seconds"]["clause"], abs=0.01)


def test_unit_store(stored):
    listener = shengyun.Listener(stored / "units")
    heard = listener.hear("俗摸萨。")
    offered = [sorted(list(each.unit) for each in heard.alternatives(n)) for n in range(3)]
    assert offered == EXPECTED["alternatives"]
    assert list(listener.corpus_weights.values()) == pytest.approx([1 / 29] * 29)
    assert {mark.backend for mark in heard.speech.marks} == {"units"}
    assert 180 < pitch_in(heard.speech, 1) < 280


def test_judgements(stored):
    listener = shengyun.Listener(stored / "units")
    assert listener.judged == 3
    assert listener.weights == pytest.approx(EXPECTED["weights"], abs=1e-6)
    listener.reset()
    assert listener.train(source="judgements").syllables == 2


def test_lexicon(stored):
    reading = shengyun.read("乐亭，六安，那儿，SQL", stored / "lexicon.txt")
    assert [syllable.pinyin for syllable in reading.syllables] == EXPECTED["lexicon"]


def test_articulation_model(stored):
    model = shengyun.Articulator.load(stored / "articulation")
    assert model.sensors == ("tongue_tip", "lower_lip")
    track = model.predict("大姨")["tongue_tip"][::20]
    np.testing.assert_allclose(track, EXPECTED["tongue_tip"], atol=0.01)


@pytest.mark.parametrize(
    ("file", "use"),
    [
        ("voice/voice.json", lambda at: shengyun.Voice.load(at / "voice")),
        ("intonation.json", lambda at: load_prosody(at / "intonation.json")),
        ("units/units.db", lambda at: shengyun.Voice.load(at / "units")),
        ("judgements.db", lambda at: shengyun.Listener(at / "units").judged),
        ("lexicon.txt", lambda at: shengyun.read("你好", at / "lexicon.txt")),
        (
            "articulation/articulation.json",
            lambda at: shengyun.Articulator.load(at / "articulation"),
        ),
    ],
)
def test_a_newer_version_is_refused(stored, file, use):
    path = stored / file
    if path.suffix == ".db":
        with closing(sqlite3.connect(path)) as link:
            link.execute("pragma user_version = 99")
    else:
        text = path.read_text("utf-8").replace("lexicon 1", "lexicon 99")
        path.write_text(text.replace('"format_version": 1', '"format_version": 99', 1), "utf-8")
    with pytest.raises(shengyun.ShengyunError, match=r" 99\b.*upgrade shengyun"):
        use(stored)
