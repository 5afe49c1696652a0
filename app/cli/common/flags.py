"""The flags that `say` and `batch` share: each option of `synthesize`, and the sound's form."""

from typing import Any

import click

from shengyun.base.parallel import MAX_JOBS, cores
from shengyun.cli.common.source import encoding_flag, lexicon_flag, with_flags
from shengyun.frontend.lexicon import load_lexicon
from shengyun.options import CHOICES, RANGES, Options
from shengyun.output.audio import FORMATS, RATE_RANGE


def _number(name: str, default: float, meaning: str) -> Any:
    low, high = RANGES[name]
    flag, help = "--" + name.replace("_", "-"), f"{meaning}, {low:g} to {high:g}."
    return click.option(flag, default=default, metavar="X", show_default=True, help=help)


def _choice(name: str, help: str) -> Any:
    choices = click.Choice(CHOICES[name], case_sensitive=False)
    return click.option(
        f"--{name}", type=choices, default=CHOICES[name][0], show_default=True, help=help
    )


def _jobs(context: click.Context, parameter: click.Parameter, jobs: int) -> int:
    return jobs or min(cores(), MAX_JOBS)


_STYLE_FLAGS = [
    _choice("backend", "The network, the HMMs or recorded units; auto takes the voice's best."),
    _number("speed", 1.0, "Times the usual speed"),
    _number("pitch", 0.0, "Semitones up or down"),
    _number("volume", 1.0, "Times the usual level"),
    _choice("english", "auto speaks it if the voice can; sounded-out uses Mandarin syllables."),
]
_SYNTHESIS_FLAGS = [
    click.option(
        "--voice", metavar="NAME|DIR", help="yue, male, or a voice's folder.  [default: yue]"
    ),
    *_STYLE_FLAGS,
    _choice("intonation", "The sentence melody."),
    _number("pitch_range", 1.0, "Times the usual pitch range"),
    click.option("--intonation-model", metavar="FILE", help="From `shengyun intonation fit`."),
    lexicon_flag,
    encoding_flag,
]
_OUTPUT_FLAGS = [
    click.option(
        "--format",
        type=click.Choice(list(FORMATS), case_sensitive=False),
        help="Of the sound, where no file name tells.  [default: wav]",
    ),
    click.option(
        "--sample-rate",
        type=int,
        metavar="HZ",
        help="Resample, {} to {}.  [default: the voice's]".format(*RATE_RANGE),
    ),
    click.option(
        "-j",
        "--jobs",
        type=click.IntRange(0, MAX_JOBS),
        default=1,
        callback=_jobs,
        metavar="N",
        show_default=True,
        help="Processes; 0 is one for each core.",
    ),
]


style_flags = with_flags(_STYLE_FLAGS)
synthesis_flags = with_flags(_SYNTHESIS_FLAGS)
speaking_flags = with_flags(_SYNTHESIS_FLAGS + _OUTPUT_FLAGS)


def options_of(flags: dict[str, Any], encoding: str | None) -> Options:
    flags["lexicon"] = load_lexicon(flags["lexicon"], encoding)
    return Options.of(**flags)
