"""The parts of bench/speed.py that are measured inside a speaking process."""

import inspect
import os
import pkgutil
import statistics
import sys
import time
import timeit
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from speed import show

import shengyun
from shengyun.engine.network.model import DILATIONS
from shengyun.engine.signal.vocoder import BANDS, BLOCK, PULSE_BANDS, SHARING, Vocoder, vocoder_for
from shengyun.output import audio

#: The functions of each stage, named where their callers look them up.
STAGES = {
    "splitting and normalisation": ["batching:scripts"],
    "words, pinyin, breaks, sandhi": ["synthesis:read_script"],
    "context labels": ["engine.plan:label"],
    "trees": ["engine.hmm.forest:Forest.leaves"],
    "durations": ["engine.prosody.duration:Rhythm.plan"],
    "pitch, and the rest of the plan": ["pipeline:plan_sentences"],
    "spectra: the network": ["engine.hybrid:render"],
    "spectra: MLPG and global variance": ["engine.parametric:render"],
    "vocoder": ["engine.signal.vocoder:Vocoder.render"],
    "marks and limiter": ["synthesis:speak", "synthesis:in_sequence"],
    "16-bit samples and writing": ["output.audio:save"],
}
_LATENCY_LINES = 200
_LONG_TEXT = 1_000_000  # characters


class Stopwatch:
    """Charges CPU time to the innermost stage that is running."""

    def __init__(self) -> None:
        self.seconds: Counter[str] = Counter()
        self._running, self._since = ["other"], time.process_time()

    def watch(self, stage: str, target: str) -> None:
        module, _, path = target.partition(":")
        holder, _, name = path.rpartition(".")
        owner = pkgutil.resolve_name(f"shengyun.{module}:{holder}")
        function = getattr(owner, name)

        def timed(*arguments: Any, **options: Any) -> Any:
            return self._call(stage, function, *arguments, **options)

        def timed_steps(*arguments: Any, **options: Any) -> Iterator[Any]:
            steps = function(*arguments, **options)
            while (step := self._call(stage, next, steps, None)) is not None:
                yield step

        setattr(owner, name, timed_steps if inspect.isgeneratorfunction(function) else timed)

    def _call(self, stage: str, function: Callable[..., Any], *args: Any, **options: Any) -> Any:
        self._charge()
        self._running.append(stage)
        try:
            return function(*args, **options)
        finally:
            self._charge()
            self._running.pop()

    def _charge(self) -> None:
        now = time.process_time()
        self.seconds[self._running[-1]] += now - self._since
        self._since = now


def stages(text: str, backend: str = "hybrid") -> None:
    voice = shengyun.Voice.load()
    framing = voice.acoustics.framing
    shengyun.synthesize(text[:100], backend=backend)
    vocoded, render = 0, Vocoder.render

    def counted(*arguments: Any, **options: Any) -> np.ndarray:
        nonlocal vocoded
        vocoded += len(arguments[1])
        return render(*arguments, **options)

    Vocoder.render = counted
    watch = Stopwatch()
    for stage, targets in STAGES.items():
        for target in targets:
            watch.watch(stage, target)
    parts = (part.samples for part in shengyun.stream(text, backend=backend))
    audio.save(os.devnull, parts, framing.sample_rate)

    total = sum(seconds := [watch.seconds[stage] for stage in STAGES])
    rows = [*zip(STAGES, seconds), ("all", total)]
    floors = _floors(voice, backend).items()
    rows += [(f"floor: {name}", each * vocoded / BLOCK) for name, each in floors]
    for name, spent in rows:
        if spent:
            show(name, f"{spent:7.2f} s {spent / total:6.1%}")


def _floors(voice: shengyun.Voice, backend: str) -> dict[str, float]:
    """Seconds that the bare FFTs and matrix products take for a block of steps."""
    framing = voice.acoustics.framing
    vocoder, coefficients, floors = vocoder_for(framing), framing.order + 1, {}
    if backend == "hybrid":
        width, _, coefficients, inner = voice.network.sizes
        # A block's convolution has six products for four steps, and its mixing one for each.
        blocks = [*[(BLOCK // 4, width, inner)] * 6, (BLOCK, inner, width)] * len(DILATIONS)
        last = [(BLOCK, width, width), (BLOCK, width, coefficients + BANDS)]
        floors["the decoder's matrix products"] = _products([*blocks, *last])
    low, bins = len(vocoder.dispersion), vocoder.size // 2 + 1
    tables = [(low + (bins - low) // SHARING, coefficients), (low, coefficients)]
    tables += [(low, BANDS), (low, PULSE_BANDS)]
    floors["the vocoder's matrix products"] = _products([(*shape, BLOCK) for shape in tables])
    pulses = np.ones((BLOCK, vocoder.size // vocoder.thinning), "f")
    spectra = np.ones((BLOCK, bins), "F")
    ffts = _least(lambda: (np.fft.rfft(pulses, norm="forward"), np.fft.irfft(spectra)))
    floors["the vocoder's FFTs"] = ffts
    return floors


def _products(shapes: list[tuple[int, int, int]]) -> float:
    pairs = [(np.ones(shape[:2], "f"), np.ones(shape[1:], "f")) for shape in shapes]
    return _least(lambda: [left @ right for left, right in pairs])


def _least(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, timer=time.process_time, repeat=10, number=10)) / 10


def latency(text: str) -> None:
    lines = text.splitlines()[:_LATENCY_LINES]
    novel = text * (_LONG_TEXT // len(text) + 1)
    cases: dict[str, Callable[[str], Any]] = {
        "one line": str,
        "before a million characters": lambda line: f"{line}\n\n{novel}",
        "a character at a time": lambda line: iter(f"{line}\n\n{text}"),
    }
    for line in lines:
        next(shengyun.stream(line))
    for name, make in cases.items():
        waits, shares = [], []
        for given in map(make, lines):
            start = time.perf_counter()
            first = next(shengyun.stream(given))
            waits.append(time.perf_counter() - start)
            shares.append(waits[-1] / first.duration)
        median, high = np.percentile(shares, [50, 95])
        wait = 1000 * statistics.median(waits)
        show(name, f"{median:7.2%} ({wait:.1f} ms); 95th percentile {high:.2%}")


if __name__ == "__main__":
    part = {"stages": stages, "latency": latency}[sys.argv[1]]
    part(Path(sys.argv[2]).read_text("utf-8"), *sys.argv[3:])
