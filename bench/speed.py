"""Speed and memory, each as a ratio to a peer measured in the same run. See docs/speed.md.

    python bench/speed.py [FILE] [--only PART,PART] [--repeat N]

This process imports nothing large: on Linux a child's peak memory starts from its parent's.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
import wave
from collections.abc import Callable
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from speed_text import load_lines

SHENGYUN = (sys.executable, "-m", "shengyun")
INSIDE = (sys.executable, Path(__file__).with_name("speed_inside.py"))
SENTENCE = "今天天气很好，我们去公园散步吧。"
HTS_LINES = 100  # hts_engine is slow, and holds all its parameters in memory
UNITS_LINES = MP3_LINES = 500
COLD_RUNS = 5


class Run(NamedTuple):
    """What a process and its children used."""

    cpu: float
    wall: float
    megabytes: float


class Unavailable(Exception):
    """A part cannot be measured here."""


def run(*command: object, stdout: Path | None = None) -> Run:
    with Path(stdout or os.devnull).open("wb") as out, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=out, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            errors.seek(0)
            said = errors.read().decode(errors="replace").strip().splitlines()
            raise subprocess.CalledProcessError(process.returncode, command, said and said[-1])
    unit = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return Run(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / unit)


def seconds_of(path: Path) -> float:
    with wave.open(str(path)) as sound:
        return sound.getnframes() / sound.getframerate()


def need(program: str, package: str) -> None:
    if not shutil.which(program):
        raise Unavailable(f"{program} is not installed (Debian package {package})")


def show(name: str, figure: str) -> None:
    print(f"  {name:<44}{figure}", flush=True)


def show_throughput(name: str, cpu: float, sound: float) -> None:
    show(name, f"{cpu:7.2f} s CPU {sound:7.0f} s of sound {sound / cpu:6.0f} × real time")


class Bench:
    """Each method in `PARTS` prints one part."""

    def __init__(self, lines: list[str], folder: Path, repeat: int) -> None:
        self.lines, self.folder, self.repeat = lines, folder, repeat
        self.text, self.wav = self.write("text.txt", lines), folder / "out.wav"

    def write(self, name: str, lines: list[str]) -> Path:
        (path := self.folder / name).write_text("".join(f"{line}\n" for line in lines), "utf-8")
        return path

    def best(self, *command: object) -> Run:
        """The least of each figure: other load only ever adds to them."""
        runs = []
        for _ in range(self.repeat):
            self.wav.unlink(missing_ok=True)
            runs.append(run(*command))
        return Run(*map(min, zip(*runs)))

    def say(self, text: Path, *flags: object) -> tuple[Run, float]:
        used = self.best(*SHENGYUN, "say", "-f", text, "-o", self.wav, *flags)
        return used, seconds_of(self.wav)

    def batch(self, jobs: int, format: str = "wav", count: int | None = None) -> Run:
        rows = [f"{n}\t{line}" for n, line in enumerate(self.lines[:count])]
        listing, flags = self.write("list.tsv", rows), ("--jobs", jobs, "--format", format)
        runs = []
        for _ in range(self.repeat):
            with tempfile.TemporaryDirectory(dir=self.folder) as out:
                runs.append(run(*SHENGYUN, "batch", listing, "-o", out, *flags))
        return Run(*map(min, zip(*runs)))

    @cached_property
    def ours(self) -> tuple[Run, float]:
        return self.say(self.text)

    @cached_property
    def by_hmms(self) -> tuple[Run, float]:
        return self.say(self.text, "--backend", "hmm")

    def espeak(self) -> None:
        """Whole-process CPU time beside espeak-ng, each writing one WAV"""
        ours, sound = self.ours
        show_throughput("shengyun say", ours.cpu, sound)
        need("espeak-ng", "espeak-ng")
        peer = self.best("espeak-ng", "-v", "cmn-latn-pinyin", "-f", self.text, "-w", self.wav)
        show_throughput("espeak-ng -v cmn-latn-pinyin", peer.cpu, its := seconds_of(self.wav))
        show("throughput, for the same text", f"{peer.cpu / ours.cpu:7.2f} × espeak-ng")
        ratio = (sound / ours.cpu) / (its / peer.cpu)
        show("throughput, per second of sound", f"{ratio:7.2f} × espeak-ng")
        ratio = peer.cpu / self.by_hmms[0].cpu
        show("--backend hmm, for the same text", f"{ratio:7.2f} × espeak-ng")

    def piper(self) -> None:
        """CPU time for a second of sound beside Piper's, which is warm and speaks English"""
        if not (find_spec("piper") and (model := os.environ.get("PIPER_MODEL"))):
            raise Unavailable("install piper-tts, and set PIPER_MODEL to a voice's .onnx file")
        script, figures = Path(__file__).with_name("speed_piper.py"), self.folder / "piper.txt"
        run(sys.executable, script, model, stdout=figures)
        cpu, its = map(float, figures.read_text("utf-8").split())
        ours, sound = self.ours
        show_throughput(f"Piper, {Path(model).stem}", cpu, its)
        show("throughput, per second of sound", f"{(sound / ours.cpu) / (its / cpu):7.1f} × Piper")

    def hts(self) -> None:
        """Whole-process CPU time beside hts_engine, given the same voice and finished labels"""
        need("hts_engine", "htsengine")
        voice, labels = self.folder / "voice.htsvoice", self.folder / "text.lab"
        run(*SHENGYUN, "voice", "export", "--htsvoice", voice)
        some = self.write("some.txt", self.lines[:HTS_LINES])
        run(*SHENGYUN, "read", "--labels", "--times", "-f", some, stdout=labels)
        peer = self.best("hts_engine", "-m", voice, "-vp", "-ow", self.wav, labels)
        its = seconds_of(self.wav)
        ours, sound = self.by_hmms
        show_throughput("shengyun say --backend hmm", ours.cpu, sound)
        show_throughput(
            f"hts_engine, on the first {len(self.lines[:HTS_LINES])} lines", peer.cpu, its
        )
        ratio = (sound / ours.cpu) / (its / peer.cpu)
        show("throughput, per second of sound", f"{ratio:7.2f} × hts_engine")

    def units(self) -> None:
        """Whole-process CPU time of the units backend"""
        try:
            run(*SHENGYUN, "say", SENTENCE, "-o", self.wav, "--backend", "units")
        except subprocess.CalledProcessError as error:
            raise Unavailable(error.output) from None
        some, rates = self.write("some.txt", self.lines[:UNITS_LINES]), []
        for backend in ("hmm", "units"):
            used, sound = self.say(some, "--backend", backend)
            show_throughput(f"{backend}, on {len(self.lines[:UNITS_LINES])} lines", used.cpu, sound)
            rates.append(sound / used.cpu)
        show("throughput of units", f"{rates[1] / rates[0]:7.2f} × hmm, in {used.megabytes:.0f} MB")

    def jobs(self) -> None:
        """Wall time of two jobs beside one"""
        if (os.cpu_count() or 1) < 2:
            raise Unavailable("this machine has one core")
        some = self.write("some.txt", self.lines[:MP3_LINES])
        as_mp3 = *SHENGYUN, "say", "-f", some, "-o", self.folder / "out.mp3"
        half = self.write("half.txt", self.lines[: len(self.lines) // 2])
        alone = *SHENGYUN, "say", "-f", half, "-o", os.devnull
        one, two = self.best(*alone), self.best("sh", "-c", '"$@" & "$@"; wait', "sh", *alone)
        show("this machine's limit: two separate says", f"{2 * one.wall / two.wall:7.2f} × one")
        pairs = {
            "say, one long file": (self.ours[0], self.say(self.text, "--jobs", 2)[0]),
            "batch, a file a line": (self.batch(1), self.batch(2)),
            "say, one long MP3": tuple(self.best(*as_mp3, "--jobs", jobs) for jobs in (1, 2)),
            "batch, an MP3 a line": tuple(self.batch(jobs, "mp3", MP3_LINES) for jobs in (1, 2)),
        }
        for name, (one, two) in pairs.items():
            show(name, f"{one.wall / two.wall:7.2f} × one job ({one.wall:.2f} s, {two.wall:.2f} s)")
            show("  CPU time", f"{two.cpu / one.cpu:7.2f} × one job")

    def stages(self) -> None:
        """CPU time by stage, in one warm process"""
        for backend in ("hybrid", "hmm"):
            print(f"  --backend {backend}", flush=True)
            subprocess.run([*INSIDE, "stages", self.text, backend], check=True)

    def start(self) -> None:
        """Wall time of a cold `say` of a sentence beside jieba's first cut, both with caches"""
        commands = {
            "shengyun say": (*SHENGYUN, "say", SENTENCE, "-o", self.wav),
            "import jieba; jieba.lcut": (sys.executable, "-c", "import jieba; jieba.lcut('你好')"),
        }
        rounds = [[run(*each).wall for each in commands.values()] for _ in range(COLD_RUNS + 1)]
        ours, peer = best = [min(walls) for walls in zip(*rounds[1:])]
        for name, wall in zip(commands, best):
            show(name, f"{wall:7.2f} s")
        show("start-up time", f"{ours / peer:7.2f} × jieba's")
        with tempfile.TemporaryDirectory(dir=self.folder) as empty:
            first = run("env", f"SHENGYUN_CACHE={empty}", *commands["shengyun say"])
        used = f"{first.wall:.2f} s, {first.megabytes:.0f} MB"
        show("the very first run, with no cache", f"{first.wall / peer:7.2f} × jieba's ({used})")

    def latency(self) -> None:
        """Wall time to the first sound of a warm `stream`, as a share of that sound's length"""
        subprocess.run([*INSIDE, "latency", self.text], check=True)

    def memory(self) -> None:
        """Peak memory and CPU time at ten times the text"""
        runs = []
        for times in (1, 10):
            text = self.write("long.txt", self.lines * times)
            runs.append(used := run(*SHENGYUN, "say", "-f", text, "-o", os.devnull))
            show(f"{times} × the text", f"{used.megabytes:7.1f} MB {used.cpu:7.2f} s CPU")
        once, tenfold = runs
        memory, cpu = tenfold.megabytes / once.megabytes, tenfold.cpu / once.cpu
        show("ratio", f"{memory:7.2f} ×  {cpu:7.2f} ×")


PARTS: dict[str, Callable[[Bench], None]] = {
    name: getattr(Bench, name)
    for name in ("espeak", "piper", "hts", "units", "jobs", "stages", "start", "latency", "memory")
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", nargs="?", type=Path, help="id<TAB>text lines, or plain text")
    parser.add_argument("--only", default=",".join(PARTS), help="some of %(default)s")
    parser.add_argument("--repeat", type=int, default=1, help="take the best of this many runs")
    arguments = parser.parse_args()
    parts = arguments.only.split(",")
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    if arguments.repeat < 1:
        parser.error("--repeat must be at least 1")

    name, lines = load_lines(arguments.file)
    print(f"{name}: {len(lines):,} lines, {sum(map(len, lines)):,} characters")
    print(
        f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, "
        f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}"
    )
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["MKL_NUM_THREADS"] = "1"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an install has bytecode, as the peers do
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(lines, Path(folder), arguments.repeat)
        run(*SHENGYUN, "say", SENTENCE, "-o", bench.wav)  # fills the caches
        for part in parts:
            print(f"\n{part}: {PARTS[part].__doc__}", flush=True)
            try:
                PARTS[part](bench)
            except Unavailable as reason:
                print(f"  not measured: {reason}")
            except subprocess.CalledProcessError as error:
                print(f"  failed: {error.output or error}")
                failed = True
    return failed


if __name__ == "__main__":
    sys.exit(main())
