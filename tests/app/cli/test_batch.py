import sys

import pytest
import soundfile
from command_line import holds, run, start

from shengyun import ShengyunError, synthesize
from shengyun.bulk import batch

ROWS = {
    "a": "灯亮了。",
    "korean": "한글",
    "b": "门开了。有人吗？ㅋ",
    "long": "猫醒了。" + " " * 2000 + "狗睡了。",
    "ssml": "<speak>好<oops/></speak>",
    "丙": "现在是8点。",
}
GOOD = ["a", "b", "long", "丙"]


@pytest.fixture
def listing(tmp_path):
    path = tmp_path / "list.tsv"
    path.write_text("".join(f"{name}\t{text}\n" for name, text in ROWS.items()), "utf-8")
    return path


def check(folder, status, errors, **options):
    assert sorted(path.stem for path in folder.iterdir()) == GOOD
    assert all(holds(folder / f"{name}.wav", synthesize(ROWS[name], **options)) for name in GOOD)
    lines = errors.splitlines()
    assert [line.split(": ")[1] for line in lines[:3]] == ["row korean", "row b", "row ssml"]
    assert status == 1 and len(lines) == 4 and "2 of 6 rows" in lines[3]


def test_bad_rows_are_named_and_cost_no_other(listing, tmp_path):
    result = run("batch", listing, "-o", tmp_path / "new" / "out", "--speed", 1.2)
    check(tmp_path / "new" / "out", result.status, result.err, speed=1.2)


def test_on_two_jobs(listing, tmp_path):
    process = start("batch", listing, "-o", tmp_path / "out", "--jobs", 2, "--pitch", 3)
    errors = process.communicate()[1].decode()
    check(tmp_path / "out", process.returncode, errors, pitch=3)


def test_on_a_cluster(listing, tmp_path):
    distributed = pytest.importorskip("distributed")
    (lexicon := tmp_path / "words.txt").write_text("灯\tdeng4\n", "utf-8")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        flags = "--lexicon", lexicon, "--scheduler", cluster.scheduler_address
        result = run("batch", listing, "-o", tmp_path / "out", *flags)
    check(tmp_path / "out", result.status, result.err, lexicon=lexicon)


def test_a_file_that_cannot_be_written_costs_no_other(tmp_path):
    (listing := tmp_path / "list.tsv").write_text("a\t一。二。\nb\t三\n", "gbk")
    (tmp_path / "a.flac").mkdir()
    flags = "--format", "flac", "--sample-rate", 16000, "--encoding", "gbk", "--jobs", 0
    result = run("batch", listing, "-o", tmp_path, *flags)
    assert result.status == 1 and "row a: cannot write" in result.err
    info = soundfile.info(tmp_path / "b.flac")
    assert info.samplerate == 16000
    assert info.duration == pytest.approx(synthesize("三").duration, abs=1e-3)


def test_what_would_fail_every_row_is_one_line(listing, tmp_path):
    out = tmp_path / "out"
    assert run("batch", tmp_path / "none.tsv", "-o", out).refused("cannot read")
    assert run("batch", listing, "-o", listing).refused("it is a file")
    assert run("batch", listing, "-o", out, "--volume", 9).refused("volume")
    assert run("batch", listing, "-o", out, "--format=mp3", "--sample-rate=9000").refused("9000")
    assert not out.exists()


def test_a_backend_that_cannot_speak_is_one_line(listing, tmp_path, monkeypatch):
    def missing(*_):
        raise ShengyunError("no units")

    monkeypatch.setattr("shengyun.pipeline.render", missing)
    assert run("batch", listing, "-o", tmp_path / "out").refused("no units")


def test_short_rows_share_a_walk_of_the_trees(tmp_path, monkeypatch):
    sizes, speak = [], batch.speak
    monkeypatch.setattr(batch, "speak", lambda b, o: sizes.append(len(b)) or speak(b, o))
    (listing := tmp_path / "list.tsv").write_text("a\t一\nb\t二\nc\t三\n", "utf-8")
    assert run("batch", listing, "-o", tmp_path).status == 0
    assert sizes == [3]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere file names are always Unicode")
def test_an_id_that_the_locale_cannot_make_a_file_name_of(tmp_path, monkeypatch):
    (listing := tmp_path / "list.tsv").write_text("丙\t灯亮了。\nb\t门开了。\n", "utf-8")
    monkeypatch.setenv("LC_ALL", "C")
    monkeypatch.setenv("PYTHONUTF8", "0")
    errors = start("batch", listing, "-o", tmp_path / "out").communicate()[1].decode()
    assert "PYTHONUTF8=1" in errors and errors.count("\n") == 2
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["b.wav"]
