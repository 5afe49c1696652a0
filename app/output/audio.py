"""Samples as WAV, FLAC, MP3, Ogg Vorbis, Opus or raw PCM, a part at a time.

`encode` gives bytes as soon as they exist, for a pipe or a socket, so its header cannot state
the length. `write` and `save` go back and fill it in. Memory stays flat in all three.
"""

import io
import os
import signal
import threading
from binascii import b2a_base64
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral
from pathlib import Path
from typing import IO, BinaryIO, NamedTuple

import numpy as np

from shengyun.base.errors import ShengyunError, check_choice
from shengyun.base.files import format_by_suffix, replacing
from shengyun.engine.signal.resampling import resample_parts
from shengyun.output import wav


class Format(NamedTuple):
    media_type: str
    codec: tuple[str, str] | None = None  #: libsndfile's format and subtype
    rates: tuple[int, ...] = ()  #: the only sample rates that it has, if it is limited


FORMATS = {
    "wav": Format("audio/wav"),
    "flac": Format("audio/flac", ("FLAC", "PCM_16")),
    "ogg": Format("audio/ogg", ("OGG", "VORBIS")),
    "mp3": Format(
        "audio/mpeg",
        ("MP3", "MPEG_LAYER_III"),
        (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000),
    ),
    "opus": Format("audio/ogg", ("OGG", "OPUS"), (8000, 12000, 16000, 24000, 48000)),
    "pcm": Format("audio/pcm"),  # 16-bit, little-endian, no header
}
RATE_RANGE = (8000, 96000)

_LOSSLESS = ("wav", "flac", "pcm")
_BUFFER = 1 << 20  # bytes; the system takes large writes for less
_BLOCK = 1 << 16  # samples at a time; libvorbis overflows the stack on millions at once
#: A constant 64 kbit/s at 16 to 24 kHz: a player can tell length from size
_MP3 = {"bitrate_mode": "CONSTANT", "compression_level": 0.6}


def encode(
    parts: Iterable[np.ndarray], sample_rate: int, format: str, out_rate: int | None = None
) -> Iterator[bytes]:
    """Yield one of `FORMATS` for mono float parts, resampled if `out_rate` is given.

    A bad format or rate is refused at the call. Nothing is yielded before the first part.
    """
    rate = output_rate(sample_rate, format, out_rate)
    return _encode(_blocks(parts, sample_rate, rate), rate, format, _Spool())


def write(
    file: BinaryIO,
    parts: Iterable[np.ndarray],
    sample_rate: int,
    format: str,
    out_rate: int | None = None,
    threads: int = 1,
) -> None:
    """Write a complete file to an empty, seekable one, such as an `io.BytesIO`.

    Only MP3 can use more than one thread.
    """
    rate = output_rate(sample_rate, format, out_rate)
    blocks = _blocks(parts, sample_rate, rate)
    if format == "wav":
        wav.write(file, (pcm16(block).data for block in blocks), rate)
        return
    if format == "mp3":
        from shengyun.output import mp3

        mp3.write(file, blocks, rate, lambda run: _encode(run, rate, format, _Spool()), threads)
        return
    spool = _Spool()
    file.writelines(_encode(blocks, rate, format, spool))
    for place, data in spool.revisions:
        file.seek(place)
        file.write(data)
    file.seek(0, os.SEEK_END)


def save(
    path: str | os.PathLike[str],
    parts: Iterable[np.ndarray],
    sample_rate: int,
    format: str | None = None,
    out_rate: int | None = None,
    threads: int = 1,
) -> None:
    """Write a file whole or not at all. A bad path is refused before any part is asked for."""
    format = format or format_of(path)
    # The scratch file is new. Truncating it would make ext4 write it out as soon as it is closed.
    with (
        replacing(path) as scratch,
        scratch.open("r+b", _BUFFER) if scratch.is_file() else scratch.open("wb") as file,
    ):
        if file.seekable():
            write(file, parts, sample_rate, format, out_rate, threads)
        else:
            write_chunks(file, encode(parts, sample_rate, format, out_rate))


def as_base64(samples: np.ndarray, sample_rate: int, format: str = "wav") -> str:
    """A complete file as text, for a page or a JSON answer to hold."""
    write(file := io.BytesIO(), [samples], sample_rate, format)
    return b2a_base64(file.getbuffer(), newline=False).decode()


def write_chunks(pipe: IO[bytes], chunks: Iterable[bytes]) -> None:
    """Pass each chunk on as soon as it is made."""
    for chunk in chunks:
        pipe.write(chunk)
        pipe.flush()


def format_of(path: str | os.PathLike[str]) -> str:
    """The format that a file's name asks for. A device or a pipe with no suffix takes WAV."""
    if not isinstance(path, str | os.PathLike):
        raise ShengyunError(f"the path is {type(path).__name__}; pass a str or a Path")
    if os.path.isdir(path):  # noqa: PTH112 (Path's tests raise on an over-long name)
        raise ShengyunError(f"cannot write {path}: it is a folder; name a file")
    is_device = os.path.exists(path) and not os.path.isfile(path)  # noqa: PTH110, PTH113
    return "wav" if is_device and not Path(path).suffix else format_by_suffix(path, FORMATS)


def output_rate(sample_rate: int, format: str, out_rate: int | None = None) -> int:
    """The rate asked for, or else the nearest to the sound's own that the format has."""
    rates = FORMATS[check_choice("format", format, FORMATS)].rates
    if out_rate is None:
        return next((r for r in rates if r >= sample_rate), max(rates, default=sample_rate))
    low, high = RATE_RANGE
    if not (isinstance(out_rate, Integral) and low <= out_rate <= high):
        raise ShengyunError(f"the sample rate is {out_rate!r}; give whole Hz, {low} to {high}")
    if rates and out_rate not in rates:
        choices = ", ".join(map(str, rates))
        raise ShengyunError(f"{format} has no sample rate of {out_rate}; choose one of {choices}")
    return int(out_rate)


def takes_integers(sample_rate: int, format: str, out_rate: int | None = None) -> bool:
    """Whether parts that have been through `pcm16` may be given, and make the same bytes."""
    return output_rate(sample_rate, format, out_rate) == sample_rate and format in _LOSSLESS


def pcm16(samples: np.ndarray) -> np.ndarray:
    """Floats within -1 to 1 as little-endian 16-bit integers."""
    if samples.dtype == "<i2":
        return samples
    scaled = samples * np.float32(32768)
    np.rint(scaled, out=scaled)
    return scaled.clip(-32768, 32767, out=scaled).astype("<i2")


def _blocks(parts: Iterable[np.ndarray], sample_rate: int, rate: int) -> Iterator[np.ndarray]:
    blocks = (part[at : at + _BLOCK] for part in parts for at in range(0, len(part), _BLOCK))
    return resample_parts(blocks, sample_rate, rate)


def _encode(
    blocks: Iterable[np.ndarray], rate: int, format: str, spool: "_Spool"
) -> Iterator[bytes]:
    if FORMATS[format].codec is None:
        header = wav.header(rate) if format == "wav" else b""
        for block in blocks:
            if len(block):
                yield header + pcm16(block).data
                header = b""
        if header:
            yield header
        return
    import soundfile

    container, subtype = FORMATS[format].codec or (None, None)
    settings = _MP3 if format == "mp3" else {}
    with _uninterrupted():
        encoder = soundfile.SoundFile(spool, "w", rate, 1, subtype, format=container, **settings)
    try:
        for block in blocks:
            with _uninterrupted():  # FLAC is given the very integers that a WAV holds
                encoder.write(pcm16(block) if format == "flac" else block.clip(-1, 1))
            if data := spool.drain():
                yield data
    finally:
        with _uninterrupted():
            encoder.close()
    if data := spool.drain():
        yield data


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and SIGTERM: raised in a callback from libsndfile, they would be lost."""
    is_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    heard: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: heard.append(number))
        for number in numbers
        if callable(signal.getsignal(number))
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if heard:
            signal.raise_signal(heard[0])


class _Spool:
    """A buffer for libsndfile, in place of the real file, whose errors it would swallow.

    It keeps only the bytes not yet drained. A later change to drained bytes, as when a header
    is completed, is noted in `revisions`.
    """

    def __init__(self) -> None:
        self.revisions: list[tuple[int, bytes]] = []
        self._held = io.BytesIO()
        self._drained = self._place = 0

    def drain(self) -> bytes:
        data, self._held = self._held.getvalue(), io.BytesIO()
        self._drained += len(data)
        return data

    def write(self, data: bytes) -> int:
        gone = max(self._drained - self._place, 0)
        if gone:
            self.revisions.append((self._place, bytes(data[:gone])))
        self._held.seek(self._place + gone - self._drained)
        self._held.write(data[gone:])
        self._place += len(data)
        return len(data)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        end = self._drained + self._held.seek(0, os.SEEK_END)
        self._place = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._place, os.SEEK_END: end}[whence]
        return self._place

    def tell(self) -> int:
        return self._place
