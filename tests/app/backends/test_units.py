"""Speaking with units, and the commands that install and build them."""

import lzma
import random
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import toy_speaker
import toy_units
from command_line import run

import shengyun
from shengyun.frontend.labels import PHONE_ID
from shengyun.options import UNITS_TEMPO
from shengyun.unitdb.build.frame_features import measure
from shengyun.unitdb.weights.training import EQUAL_WEIGHTS, MOST_WEIGHT
from shengyun.voices.units import manifest
from shengyun.voices.units.build import store_units
from shengyun.voices.units.download import Origin, check_out
from shengyun.voices.units.manifest import Manifest, ManifestEntry, digest_of
from shengyun.voices.voice import save_voice


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("SHENGYUN_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    return toy_units.make_voice(tmp_path_factory.mktemp("toy"))


def backends(text, voice=None, backend="auto"):
    return [mark.backend for mark in shengyun.synthesize(text, voice, backend).marks]


def hertz(speech, index, share=0.7):
    mark = speech.marks[index]
    at = round((mark.start + share * (mark.end - mark.start)) * speech.sample_rate)
    return toy_units.pitch_of(speech.samples[at - 350 : at + 350])


def test_a_folder_of_units_alone_speaks_at_its_speakers_pitch(toy):
    speech = shengyun.synthesize("妈眯西苏", toy)
    assert {mark.backend for mark in speech.marks} == {"units"}
    assert all(185 < hertz(speech, index) < 255 for index in range(3))
    with pytest.raises(shengyun.ShengyunError, match="no HMMs"):
        shengyun.synthesize("妈", toy, "hmm")


def test_pitch_and_speed_are_obeyed(toy):
    plain = shengyun.synthesize("西妈苏", toy)
    for semitones in (-5, 1, 4):
        moved = shengyun.synthesize("西妈苏", toy, pitch=semitones)
        assert 12 * np.log2(hertz(moved, 1) / hertz(plain, 1)) == pytest.approx(semitones, abs=0.4)
    slow = shengyun.synthesize("西妈苏", toy, speed=0.5)
    assert slow.duration > 1.8 * plain.duration
    assert hertz(slow, 1) == pytest.approx(hertz(plain, 1), rel=0.03)


def test_no_pitch_range_is_a_monotone(toy):
    speech = shengyun.synthesize("妈麻骂", toy, pitch_range=0)
    heard = [hertz(speech, index, share) for index in range(3) for share in (0.4, 0.75)]
    assert 12 * np.log2(max(heard) / min(heard)) < 1.5  # as recorded, they span 9


def test_sound_lies_within_the_marks_and_has_no_clicks(toy):
    speech = shengyun.synthesize("木摸墨木，摸木墨。", toy)
    outside = np.ones(len(speech.samples), bool)
    for mark in speech.marks:
        span = slice(round(mark.start * speech.sample_rate), round(mark.end * speech.sample_rate))
        outside[span] = False
        assert 0.02 < speech.samples[span].std() < 0.2
    assert not speech.samples[outside].any()
    bends = np.abs(np.diff(speech.samples, 2))
    assert bends.max() < 2 * np.quantile(bends[~outside[2:]], 0.995)


def test_a_missing_tone_is_made_and_a_missing_syllable_is_generated(toy):
    speech = shengyun.synthesize("妈马天妈", toy, "units")
    assert [mark.backend for mark in speech.marks] == ["units", "units", "hmm", "units"]
    assert hertz(speech, 1) < 0.85 * hertz(speech, 0)
    start, end = (
        round(t * speech.sample_rate) for t in (speech.marks[2].start, speech.marks[2].end)
    )
    assert speech.samples[start:end].std() > 0.02


@pytest.mark.parametrize("pitch", [0, 5])
def test_the_network_says_a_missing_syllable_with_no_seam(toy, home, pitch):
    home.mkdir()
    shutil.copy(toy / "units.db", home)
    speech = shengyun.synthesize("妈拉妈", backend="units", pitch=pitch, pitch_range=0)
    assert [mark.backend for mark in speech.marks] == ["units", "hybrid", "units"]
    assert hertz(speech, 1, 0.5) == pytest.approx(hertz(speech, 0, 0.5), rel=0.04)

    def levels(sound):
        seams = (round(t * sound.sample_rate) for t in (sound.marks[1].start, sound.marks[1].end))
        near = np.array([sound.samples[seam - 660 :][:1320] for seam in seams])
        return 20 * np.log10(near.reshape(2, 6, -1).std(2))

    seamless = shengyun.synthesize("妈拉妈", pitch=pitch, pitch_range=0)
    step, natural = (np.abs(np.diff(levels(each))).max() for each in (speech, seamless))
    assert step < natural + 4 and levels(speech).min() > -36


@pytest.mark.parametrize("pitch", [0, -5])
def test_units_are_equalised_toward_the_network_of_their_own_speaker_alone(tmp_path, home, pitch):
    base = shengyun.Voice.load()
    sources, apart = toy_units.record(tmp_path), {}
    guide = shengyun.synthesize("妈细苏", speed=UNITS_TEMPO, pitch=pitch).samples
    for name in (base.name, "another"):
        speaker = replace(toy_units.SPEAKER, name=name, pitch_range=base.acoustics.pitch_range)
        store_units(home / "units.db", speaker, sources, lambda _: EQUAL_WEIGHTS)
        samples = shengyun.synthesize("妈细苏", backend="units", pitch=pitch).samples
        ours, theirs = (measure(x, toy_units.FRAMING) for x in (samples, guide))
        loud = theirs.level > theirs.level.max() - 20
        apart[name] = np.linalg.norm(ours.cepstra - theirs.cepstra, axis=1)[loud].mean()
    assert apart[base.name] < 0.8 * apart["another"]


def test_any_text_and_style_give_finite_sound_as_long_as_the_hmms(toy, home):
    home.mkdir()
    shutil.copy(toy / "units.db", home)
    chance = random.Random(1)
    for _ in range(25):
        text = "妈" + "".join(
            chance.choices(toy_speaker.HANZI + "马洗吗天，？", k=chance.randrange(6))
        )
        style = {"speed": chance.choice([0.25, 1, 4, 8]), "pitch": chance.choice([-12, 0, 12])}
        units, hmm = (shengyun.synthesize(text, backend=name, **style) for name in ("units", "hmm"))
        assert 1 <= units.duration / hmm.duration < 1.11 and units.samples.dtype == np.float32
        assert 0.01 < np.abs(units.samples).max() <= 1


def test_threads_and_streams_give_the_same_samples(toy):
    text = "妈细苏。萨摸俗木！"
    with ThreadPoolExecutor(4) as pool:
        sounds = list(pool.map(lambda _: shengyun.synthesize(text, toy).samples, range(4)))
    streamed = np.concatenate([part.samples for part in shengyun.stream(iter(text), toy)])
    assert all(np.array_equal(sound, streamed) for sound in sounds)


def test_auto_turns_to_units_only_for_what_the_hmms_lack(toy, tmp_path):
    base = shengyun.Voice.load()
    counts = base.acoustics.phone_counts.copy()
    counts[PHONE_ID["x"]] = 0
    acoustics = replace(base.acoustics, phone_counts=counts)
    save_voice(replace(base, acoustics=acoustics, network=None), tmp_path)
    assert backends("细妈", tmp_path) == ["hmm"] * 2
    shutil.copy(toy / "units.db", tmp_path)
    assert backends("苏妈。细妈。", tmp_path) == ["hmm", "hmm", "units", "units"]


def test_units_that_are_not_there_say_how_to_get_them(tmp_path):
    said = run("say", "你好", "--backend", "units", "-o", tmp_path / "a.wav")
    assert said.refused("shengyun units install")
    assert run("units", "listen", "--no-open").refused("shengyun units install")
    assert run("units", "train", "--reset").refused("shengyun units install")
    save_voice(shengyun.Voice.load(), tmp_path)
    assert run("units", "train", "--voice", tmp_path).refused("shengyun units build", str(tmp_path))


def test_units_are_built_from_a_corpus(tmp_path):
    chance, corpus = np.random.default_rng(0), tmp_path / "corpus"
    corpus.mkdir()
    for number in range(12):
        toy_speaker.record(corpus, f"{number}", toy_speaker.random_text(chance), chance)
    assert run("units", "build", corpus, "-o", corpus / "0.wav").refused("it is a file")
    built = run("units", "build", corpus, "-o", tmp_path / "voice", "--jobs", 1, "--credit", "Toy")
    assert not built.status and "--voice" in built.out
    assert shengyun.Voice.load(tmp_path / "voice").credit == "Toy"
    assert backends((corpus / "3.txt").read_text("utf-8"), tmp_path / "voice") == ["units"] * 5


def git(folder, *arguments):
    identity = "-c", "user.name=Test", "-c", "user.email=test@example.invalid"
    done = subprocess.run(
        ["git", "-C", folder, *identity, *arguments], capture_output=True, check=True
    )
    return done.stdout.decode().strip()


@pytest.fixture
def published(tmp_path, monkeypatch):
    """A local repository whose pinned commit is not its last, and a manifest of it."""
    repository = tmp_path / "repository"
    sources = toy_units.record(repository / "64k" / "words")[:4]
    (repository / "96k").mkdir()
    (repository / "96k" / "large.wav").write_text("not wanted")
    git(repository, "init")
    git(repository, "config", "uploadpack.allowFilter", "true")
    git(repository, "add", ".")
    git(repository, "commit", "-m", "Record")
    origin = Origin(str(repository), git(repository, "rev-parse", "HEAD"), "64k/words")
    entries = [ManifestEntry(path.name, digest_of(path), alignment) for alignment, path in sources]
    Manifest(toy_units.SPEAKER, origin, EQUAL_WEIGHTS, entries).write(tmp_path)
    monkeypatch.setattr(manifest, "FOLDER", tmp_path)
    sources[1][1].write_text("recorded again")
    git(repository, "commit", "-am", "Change a recording")
    return origin


def test_the_checkout_takes_one_folder_of_the_pinned_commit(published, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    Manifest.read(tmp_path).check(check_out(published, scratch))
    assert not (scratch / "96k").exists()
    assert git(scratch, "rev-list", "--objects", "--missing=print", "HEAD").count("?") == 1


def test_install_checks_out_and_a_reinstall_keeps_judgements(published, home):
    assert "15 units" in run("units", "install").out
    listener = shengyun.Listener()
    learnt = listener.judge(listener.hear(toy_units.WORD))
    git(published.repository, "checkout", published.commit)
    assert not run("units", "install", "--from", published.repository).status
    assert (listener.judged, listener.weights) == (3, learnt)
    assert backends(toy_units.WORD, backend="units") == ["units"] * 3
    assert backends(toy_units.WORD) == ["hybrid"] * 3


def test_install_refuses_what_is_not_the_recordings(published, tmp_path, home, monkeypatch):
    install = "units", "install"
    assert run(*install, "--from", published.repository).refused("1 of the 4", "hash", "take 1")
    assert run(*install, "--from", tmp_path).refused("4 of the 4", "missing")
    assert run(*install, "--from", tmp_path / "nowhere").refused("not a folder")
    assert run(*install, "--repository", tmp_path / "nowhere").refused("git could not", "--from")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert run(*install).refused("cannot run git", "--from")
    assert not list(home.iterdir())


def test_a_damaged_catalogue_is_one_error(published, tmp_path):
    path, chance = tmp_path / "default.jsonl.xz", random.Random(0)
    packed = path.read_bytes()
    first = lzma.decompress(packed).splitlines()[0]
    for _ in range(20):
        cut = lzma.compress(first[: chance.randrange(1, len(first))])
        path.write_bytes(chance.choice([cut, packed[: chance.randrange(len(packed))]]))
        with pytest.raises(shengyun.ShengyunError, match="damaged"):
            Manifest.read(tmp_path)


def test_neither_installing_nor_the_hmms_load_what_they_do_not_need(published, tmp_path):
    script = (
        "import sys, pathlib, shengyun; shengyun.synthesize('你好');"
        "assert not [m for m in sys.modules if 'unitdb' in m or 'sqlite' in m];"
        "extra = 'numba pysptk pyworld matplotlib threadpoolctl fastapi'.split();"
        "sys.modules.update(dict.fromkeys(extra));"
        "from shengyun.voices.units import manifest; manifest.FOLDER = pathlib.Path(sys.argv[1]);"
        "from shengyun.voices.units.install import install_units; install_units();"
        "shengyun.synthesize('萨', backend='units'); shengyun.Listener().hear('萨')"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path], check=True)


def test_the_shipped_catalogue_fits_the_default_voice():
    shipped = Manifest.read(manifest.FOLDER)
    assert shipped.speaker.framing == shengyun.Voice.load().acoustics.framing
    assert shipped.speaker.credit and len(shipped.entries) > 8000
    assert shipped.weights.sum() == pytest.approx(1) and shipped.weights.max() <= MOST_WEIGHT


def test_the_shipped_hashes_are_those_of_the_recordings(shared):
    Manifest.read(manifest.FOLDER).check(shared / "speech" / "hsk-words")
