import io
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from shengyun.output import audio, mp3


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr(mp3, "RUN_SECONDS", 1)
    monkeypatch.setattr(mp3, "_MOST_SECONDS", 3)


def phrases(rate, seed):
    """Glides that start and stop at once, some with a pause after them, one of them long."""
    random, parts = np.random.default_rng(seed), []
    for seconds in random.permutation([*random.uniform(0.1, 1.2, 7), 3.5]):
        hertz = np.linspace(*random.uniform(200, 900, 2), int(seconds * rate))
        glide = 0.4 * np.sin(2 * np.pi * hertz.cumsum() / rate)
        parts.append(np.pad(glide, (0, random.choice([0, 700, 3700, 9000]))).astype("f"))
    return parts


def written(parts, rate, threads):
    audio.write(file := io.BytesIO(), parts, rate, "mp3", threads=threads)
    return file.getvalue()


def worst_error(decoded, parts):
    return np.convolve((decoded - np.concatenate(parts)) ** 2, np.ones(200) / 200).max() ** 0.5


@pytest.mark.parametrize("rate", audio.FORMATS["mp3"].rates)
def test_runs_decode_as_one_sound_in_its_place_whatever_the_threads(rate, monkeypatch):
    parts, runs, frames = phrases(rate, rate), [], mp3._frames
    monkeypatch.setattr(mp3, "_frames", lambda *given: runs.append(1) or frames(*given))
    data = written(parts, rate, 3)
    assert len(runs) > 1 and data == written(parts, rate, 1)
    assert worst_error(soundfile.read(io.BytesIO(data))[0], parts) < 0.04


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")
def test_another_decoder_finds_no_fault(tmp_path):
    parts = phrases(22050, 0)
    command = "ffmpeg -v warning -err_detect +crccheck+bitstream+buffer -i a.mp3 -f f32le -"
    (tmp_path / "a.mp3").write_bytes(written(parts, 22050, 2))
    done = subprocess.run(command.split(), cwd=tmp_path, capture_output=True)
    assert not done.stderr
    assert worst_error(np.frombuffer(done.stdout, "<f4"), parts) < 0.04


@pytest.mark.parametrize("length", [1, 575, 576, 577])
def test_the_shortest_sounds_keep_their_length(length):
    data = written([np.full(length, 0.1, "f")], 22050, 2)
    assert len(soundfile.read(io.BytesIO(data))[0]) == length
