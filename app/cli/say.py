"""`shengyun say`."""

import gc
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from shengyun.base.errors import ShengyunError
from shengyun.base.files import check_distinct, format_by_suffix, replacing
from shengyun.bulk.long_text import speak_long_text
from shengyun.cli.common.flags import options_of, speaking_flags
from shengyun.cli.common.progress import progress_bar, warn
from shengyun.cli.common.source import open_source, text_arguments
from shengyun.cli.common.stopping import stopping_cleanly, writing_stdout
from shengyun.input.document import Document
from shengyun.output import audio
from shengyun.unread import UnreadTally

if TYPE_CHECKING:
    from shengyun.output.subtitles import Subtitles

Sink = Callable[[Iterable[np.ndarray]], None]

_YOUNG_OBJECTS = 50_000  # between collections: more than a batch makes, and they have no cycles
_WORTH_SHARING = 1000  # characters; a shorter text is spoken before workers could start


@click.command("say")
@text_arguments
@click.option("-o", "--output", metavar="FILE", help="Write the sound here; - is standard output.")
@click.option("--subtitles", metavar="FILE", help="Also write subtitles: an .srt or a .vtt file.")
@speaking_flags
def command(
    text: tuple[str, ...],
    file: str | None,
    output: str | None,
    subtitles: str | None,
    encoding: str | None,
    format: str | None,
    sample_rate: int | None,
    jobs: int,
    **flags: Any,
) -> None:
    """Speak TEXT, a file or standard input. With no -o it is played.

    The name after -o gives the format: .wav, .flac, .ogg, .opus, .mp3 or .pcm.
    Subtitles in SRT or WebVTT are spoken at their cue times.
    """
    options = options_of(flags, encoding)
    gc.freeze()  # what is loaded lasts to the end, so the collector need not look through it
    gc.set_threshold(_YOUNG_OBJECTS)
    format = format or ("wav" if output in (None, "-") else audio.format_of(output))
    integers = audio.takes_integers(options.voice.sample_rate, format, sample_rate)
    sink = _sink(output, options.voice.sample_rate, format, sample_rate, jobs)
    check_distinct(file, output, subtitles)
    tally = UnreadTally()
    with stopping_cleanly(), ExitStack() as stack:
        pieces, length = stack.enter_context(open_source(text, file, encoding))
        cues = stack.enter_context(_subtitles(subtitles)) if subtitles is not None else None
        if length is not None and length < _WORTH_SHARING:
            jobs = 1
        said = cues.record(pieces) if cues else pieces
        if isinstance(pieces, Document) and pieces.cues:
            from shengyun.bulk.dubbing import dub

            deque(said, 0)  # the new subtitles are to have the text
            passages = dub(pieces, options, warn)
        else:
            passages = speak_long_text(said, options, jobs, length is None, integers)
        stack.enter_context(closing(passages))
        shown = length is not None or output not in (None, "-")
        progress = stack.enter_context(progress_bar(shown))

        def sound() -> Iterator[np.ndarray]:
            for speech, breaks in passages:
                tally.add(speech.unread)
                if cues:
                    cues.add(speech.marks, breaks)
                yield speech.samples
                if speech.marks:
                    done = speech.marks[-1].offset + 1
                    progress(f"speaking, {done:,} characters", done / length if length else 0)

        sink(sound())
    if tally.count:
        warn(tally.warning())


def _sink(output: str | None, rate: int, format: str, out_rate: int | None, jobs: int) -> Sink:
    if output is None:
        from shengyun.output.playback import play

        return partial(play, sample_rate=rate, out_rate=out_rate)
    if output != "-":
        return lambda sound: audio.save(output, sound, rate, format, out_rate, jobs)
    if sys.stdout is None or sys.stdout.isatty():
        raise ShengyunError("standard output cannot take sound; pipe it, or name a file with -o")
    return partial(_to_stdout, rate=rate, format=format, out_rate=out_rate)


def _to_stdout(sound: Iterable[np.ndarray], rate: int, format: str, out_rate: int | None) -> None:
    stdout = sys.stdout.buffer
    with writing_stdout():
        if _can_rewrite(stdout):
            audio.write(stdout, sound, rate, format, out_rate)
        else:
            audio.write_chunks(stdout, audio.encode(sound, rate, format, out_rate))


def _can_rewrite(stdout: Any) -> bool:
    """Whether it is a new file, as after `>`, whose header can be completed at the end."""
    if sys.platform == "win32" or not stdout.seekable() or stdout.tell():
        return False
    import fcntl

    try:
        return not fcntl.fcntl(stdout, fcntl.F_GETFL) & os.O_APPEND
    except OSError:
        return False


@contextmanager
def _subtitles(path: str) -> Iterator["Subtitles"]:
    from shengyun.output.subtitles import FORMATS, Subtitles

    format = format_by_suffix(path, FORMATS)
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", errors="replace") as file:
        yield (subtitles := Subtitles(file, format))
        subtitles.finish()
