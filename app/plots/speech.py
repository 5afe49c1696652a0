"""A text's speech as a figure: spectrogram, pitch, top and bottom lines, and syllables."""

from collections.abc import Iterable

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, ScalarFormatter

from shengyun.base.errors import ShengyunError
from shengyun.engine.plan import Plan
from shengyun.frontend.pipeline import sentences
from shengyun.options import Options
from shengyun.pipeline import speak
from shengyun.plots.style import BLUE, ORANGE, draw_spectrogram, new_figure
from shengyun.speech import Speech
from shengyun.synthesis import join_spoken

MAX_SYLLABLES = 200
MAX_SECONDS = 120
_INCHES_A_SECOND, _WIDTHS = 2.4, (7, 110)
#: Parts of the names of fonts that have hanzi, on Linux, macOS and Windows.
_CHINESE_FONTS = ("CJK", "Source Han", "WenQuanYi", "Sans SC", "PingFang", "Heiti", "Songti",
                  "Hiragino Sans GB", "YaHei", "SimHei", "SimSun", "AR PL")  # fmt: skip


def draw_speech(text: str | Iterable[str], options: Options) -> tuple[Figure, Speech]:
    """The figure, and the speech that it shows."""
    read, count = [], 0
    for sentence in sentences(text, options.lexicon):
        read.append(sentence)
        if (count := count + len(sentence.syllables)) > MAX_SYLLABLES:
            raise ShengyunError(f"a plot holds {MAX_SYLLABLES} syllables; give a shorter text")
    spoken, traces, seconds = [], [], 0.0
    for each in speak(read, options):
        spoken.append(each)
        if each.plan:
            traces.append((seconds, each.plan))
        if (seconds := seconds + each.speech.duration) > MAX_SECONDS:
            raise ShengyunError(f"a plot holds {MAX_SECONDS} s of sound; give a shorter text")
    speech = join_spoken(spoken)
    if speech.marks:
        seconds = min(seconds, speech.marks[-1].end + 0.08)

    width = float(np.clip(_INCHES_A_SECOND * seconds, *_WIDTHS))
    figure = new_figure(width, 5.2)
    spectrum, pitch = figure.subplots(2, sharex=True)
    draw_spectrogram(spectrum, speech.samples, speech.sample_rate)
    for start, plan in traces:
        _pitch(pitch, plan, start, options.voice.acoustics.framing.period)
    pitch.set(xlim=(0, seconds), xlabel="seconds", ylabel="F0, Hz", yscale="log")
    low, high = pitch.get_ylim()
    step = 50 if high - low > 140 else 20
    pitch.set_yticks(np.arange(np.ceil(low / step) * step, high, step))
    pitch.yaxis.set(major_formatter=ScalarFormatter(), minor_locator=NullLocator())
    figure.legend(handles=pitch.lines[:3], loc="outside lower right", ncols=3, frameon=False)
    _syllables(pitch, speech)
    return figure, speech


def _pitch(axes: Axes, plan: Plan, start: float, period: float) -> None:
    times = start + (np.arange(len(plan.log_f0)) + 0.5) * period
    speaking = (plan.labels.syllable >= 0).repeat(plan.durations.sum(1))
    for name, line, colour in zip(("top line", "bottom line"), plan.lines, (ORANGE, BLUE)):
        axes.plot(times, np.where(speaking, np.exp(line), np.nan), "--", color=colour, label=name)
    hertz = np.where(plan.voiced, np.exp(plan.log_f0), np.nan)
    axes.plot(times, hertz, color="black", linewidth=2, label="pitch")


def _syllables(axes: Axes, speech: Speech) -> None:
    font, place = _chinese_font(), axes.get_xaxis_transform()
    edges = [time for mark in speech.marks for time in (mark.start, mark.end)]
    axes.vlines(edges, 0, 1, "0.85", linewidth=0.6, transform=place, zorder=0)
    for mark in speech.marks:
        middle = (mark.start + mark.end) / 2
        axes.text(middle, 1.03, mark.pinyin, transform=place, ha="center", fontsize=8)
        if font:
            axes.text(middle, 1.13, mark.char, transform=place, ha="center", size=14, family=font)


def _chinese_font() -> str | None:
    names = sorted({font.name for font in font_manager.fontManager.ttflist})
    return next((name for part in _CHINESE_FONTS for name in names if part in name), None)
