"""A recording's sound as one clean channel, or the reason why it cannot be used."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from shengyun.frontend.errors import ShengyunError

MAX_SECONDS = 120  #: several times the longest sentence that anyone reads in one go
SILENT_PEAK = 10 ** (-60 / 20)  #: of full scale; 16-bit speech below it has only 6 bits


class SoundInfo(NamedTuple):
    """What a sound file's header says."""

    rate: int
    seconds: float


def sound_info(path: str | os.PathLike[str]) -> SoundInfo:
    """The sample rate and length, without decoding. Refuses what the header alone rules out."""
    with _opened(Path(path)) as sound:
        return SoundInfo(sound.samplerate, sound.frames / sound.samplerate)


def load_sound(
    path: str | os.PathLike[str], sample_rate: int | None = None
) -> tuple[np.ndarray, int]:
    """Mono float32 samples with no DC offset, and their rate: `sample_rate`, or the file's own."""
    with _opened(Path(path)) as sound:
        rate = sound.samplerate
        channels = sound.read(dtype="float32", always_2d=True).T
    channels = np.nan_to_num(channels, posinf=0, neginf=0)
    samples = channels[channels.var(axis=1).argmax()]
    samples = samples - samples.mean()
    if np.abs(samples).max() < SILENT_PEAK:
        raise ShengyunError("the recording is silent; record it again")
    if sample_rate and sample_rate != rate:
        from scipy.signal import resample_poly

        common = math.gcd(rate, sample_rate)
        samples = resample_poly(samples, sample_rate // common, rate // common)
    return samples.astype(np.float32), sample_rate or rate


@contextmanager
def _opened(path: Path) -> Iterator[soundfile.SoundFile]:
    try:
        with soundfile.SoundFile(path) as sound:
            if not sound.frames:
                raise ShengyunError("the recording is empty; record it again")
            if sound.frames > MAX_SECONDS * sound.samplerate:
                raise ShengyunError(f"the recording is over {MAX_SECONDS} s; cut it into sentences")
            yield sound
    except soundfile.SoundFileError as error:
        raise ShengyunError("the sound is unreadable; save it as WAV, FLAC, MP3 or Ogg") from error
