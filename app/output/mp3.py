"""One MP3 file from runs of sound that are encoded apart, and so on several threads.

Encoding takes several times as long as speaking. A run ends in a pause, on the edge of a frame, and
gives just as many frames as it fills: what the encoder's delay pushes past them is silence. A frame
borrows bits only from those before it, so the runs decode end to end as one stream.
"""

import struct
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, groupby
from operator import itemgetter
from typing import BinaryIO

import numpy as np

#: From blocks of samples to a mono stream at a constant bit rate, whose first frame is blank.
Encoder = Callable[[Iterable[np.ndarray]], Iterator[bytes]]

RUN_SECONDS = 20  #: at the least
_MOST_SECONDS = 60  # of a run that is held for a thread; a longer one is encoded as it comes
_DELAY = 576  # samples, in LAME
_QUIET = 2304  # samples that end a run: the delay, the decoder's 529, and the windows' overlap
_SILENCE = 2**-16


def write(
    file: BinaryIO, blocks: Iterable[np.ndarray], rate: int, encode: Encoder, threads: int
) -> None:
    """Write to an empty file that can seek. The bytes do not depend on `threads`."""
    size = 1152 if rate >= 32000 else 576  # samples in a frame
    samples = frames = length = 0

    def padded() -> Iterator[np.ndarray]:
        nonlocal samples
        for block in blocks:
            samples += len(block)
            yield block
        yield np.zeros(_QUIET + -samples % size, np.float32)

    def frames_of(run: Iterable[np.ndarray]) -> Iterator[bytes]:
        return _frames(run, size, encode)

    blank = next(_split(encode([np.zeros(_QUIET, np.float32)])))
    for frame in _in_order(_runs(padded(), rate, size), frames_of, threads, _MOST_SECONDS * rate):
        length += file.write(frame if frames else blank + frame)
        frames += 1
    file.seek(0)
    file.write(_info_frame(blank, size, frames, length, samples))
    file.seek(length)


def _runs(blocks: Iterable[np.ndarray], rate: int, size: int) -> Iterator[Iterator[np.ndarray]]:
    def numbered() -> Iterator[tuple[int, np.ndarray]]:
        number = length = 0
        for block in blocks:
            if length >= RUN_SECONDS * rate and (cut := _pause_end(block, -length % size, size)):
                yield number, block[:cut]
                number, length, block = number + 1, 0, block[cut:]
            length += len(block)
            yield number, block

    return (map(itemgetter(1), run) for _, run in groupby(numbered(), itemgetter(0)))


def _pause_end(block: np.ndarray, first: int, size: int) -> int:
    """The first edge of a frame that has enough silence before it, or 0."""
    whole = block[first:][: max(len(block) - first, 0) // size * size].reshape(-1, size)
    quiet, wanted = np.abs(whole).max(1) < _SILENCE, _QUIET // size
    found = quiet.tobytes().find(b"\1" * wanted)
    return 0 if found < 0 else first + (found + wanted) * size


def _in_order(
    runs: Iterable[Iterator[np.ndarray]], frames_of: Encoder, threads: int, most: int
) -> Iterator[bytes]:
    pending: deque[Future[list[bytes]]] = deque()
    with ThreadPoolExecutor(threads) as pool:  # libsndfile lets go of the interpreter's lock
        for run in runs:
            held, room = [], most if threads > 1 else 0
            while room > 0 and (block := next(run, None)) is not None:
                held.append(block)
                room -= len(block)
            if room > 0:
                pending.append(pool.submit(list, frames_of(held)))
            while len(pending) > (2 * threads if room > 0 else 0):
                yield from pending.popleft().result()
            if room <= 0:
                yield from frames_of(chain(held, run))
        for future in pending:
            yield from future.result()


def _frames(run: Iterable[np.ndarray], size: int, encode: Encoder) -> Iterator[bytes]:
    """The frames that a run fills. Until it ends, the encoder is behind it."""
    fed = 0

    def counted() -> Iterator[np.ndarray]:
        nonlocal fed
        for block in run:
            fed += len(block)
            yield block

    for number, frame in enumerate(_split(encode(counted()))):
        if 0 < number <= fed // size:
            yield frame


def _split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Each frame is as long as the first, which is blank, or one byte longer if it says so."""
    data, plain = b"", 0
    for chunk in chunks:
        data, at = data + chunk, 0
        plain = plain or max(data.find(0xFF, 4) - _padding(data, 0), 0)
        while plain and at + plain <= len(data) >= (end := at + plain + _padding(data, at)):
            yield data[at:end]
            at = end
        data = data[at:]


def _padding(data: bytes, at: int) -> int:
    return data[at + 2] >> 1 & 1


def _info_frame(blank: bytes, size: int, frames: int, length: int, samples: int) -> bytes:
    """LAME's tag, from which a player knows the exact length, and what to cut from each end."""
    length = min(length, 0xFFFFFFFF)
    tag = blank[: 21 if size == 1152 else 13]  # the header and the side information
    tag += struct.pack(">4sIII", b"Info", 0xF, frames, length)
    tag += bytes(256 * percent // 100 for percent in range(100)) + bytes(4)  # seek points, quality
    trim = _DELAY << 12 | frames * size - _DELAY - samples
    tag += struct.pack(">9s12x3s4xI2x", b"LAME3.100", trim.to_bytes(3, "big"), length)
    checksum = 0
    for bit in (byte >> place for byte in tag for place in range(8)):
        checksum = checksum >> 1 ^ 0xA001 * ((checksum ^ bit) & 1)
    return (tag + checksum.to_bytes(2, "big")).ljust(len(blank), b"\0")
