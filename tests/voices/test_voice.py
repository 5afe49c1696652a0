import json
import random
import shutil

import numpy as np
import pytest

from shengyun import ShengyunError, Voice, synthesize
from shengyun.voices.voice import DEFAULT_FOLDER, save_voice


@pytest.fixture
def folder(tmp_path):
    save_voice(Voice.load(), tmp_path / "voice")
    return tmp_path / "voice"


def edit(folder, **changes):
    manifest = folder / "voice.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_bytes()) | changes))


def test_the_default_voice_is_small_and_credits_its_speaker():
    voice = Voice.load()
    assert sum(path.stat().st_size for path in DEFAULT_FOLDER.glob("*.npy")) < 8e6
    assert "BY-SA" in voice.licence and "Yue Tan" in voice.credit


def test_a_saved_voice_speaks_the_same(folder):
    assert np.array_equal(synthesize("早上好", folder).samples, synthesize("早上好").samples)


def test_saving_replaces_only_the_old_voices_files(folder):
    for name in ("notes.txt", "mine.0123abcd.npy", "mcep_mean.0123abcd.npy"):
        (folder / name).write_text("x")
    save_voice(Voice.load(), folder)
    assert (folder / "notes.txt").exists() and (folder / "mine.0123abcd.npy").exists()
    assert not (folder / "mcep_mean.0123abcd.npy").exists()


def test_a_missing_or_newer_voice_is_refused(folder):
    edit(folder, format_version=99)
    with pytest.raises(ShengyunError, match=r"version 99.*upgrade"):
        Voice.load(folder)
    shutil.rmtree(folder)
    with pytest.raises(ShengyunError, match="no voice in"):
        Voice.load(folder)


@pytest.mark.parametrize("harm", ["cut", "emptied", "flipped", "removed"])
def test_harm_to_any_file_is_noticed(folder, harm):
    for path in list(folder.iterdir()):
        whole = path.read_bytes()
        if harm == "removed":
            path.unlink()
        else:
            flipped = whole[:-2] + bytes([whole[-2] ^ 1]) + whole[-1:]
            path.write_bytes({"cut": whole[:-3], "emptied": b"", "flipped": flipped}[harm])
        with pytest.raises(ShengyunError, match=r"damaged|no voice"):
            Voice.load(folder)
        path.write_bytes(whole)


def test_an_edited_manifest_speaks_or_is_refused_in_one_line(folder):
    chance, manifest = random.Random(0), json.loads((folder / "voice.json").read_bytes())
    refused = 0
    for _ in range(150):
        changed = json.loads(json.dumps(manifest))
        table = chance.choice([changed, changed["framing"], changed["arrays"]])
        others = list(manifest["arrays"].values())
        junk = [None, 0, -1, 1e9, "../x", [], [1, 2], {}, {"a": 1}, *chance.sample(others, 4)]
        table[chance.choice(list(table))] = chance.choice(junk)
        (folder / "voice.json").write_text(json.dumps(changed))
        try:
            assert np.isfinite(synthesize("好", folder).samples).all()
        except ShengyunError as error:
            assert "\n" not in str(error)
            refused += 1
    assert refused > 80
