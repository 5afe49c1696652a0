"""A corpus as one run of frames, and batches of segments drawn from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shengyun.engine.acoustics import IS_RHYME
from shengyun.engine.hmm.model import STATES
from shengyun.engine.network.inputs import (
    distinct_phones,
    frame_features,
    phone_rows,
    relative_pitch,
    timeline,
)
from shengyun.engine.signal.frames import Frames, Framing
from shengyun.engine.signal.stft import frames_of
from shengyun.engine.signal.vocoder import noise_shares
from shengyun.frontend.labels import COLUMN

_SILENCE = 12  # frames that are kept at each end of a recording; speaking generates ten
_ROUGH = 0.046  # mean second difference of log F0 (0.8 semitones) above which a pitch is creak
_EDGE = 8  # frames at each end of the corpus that no segment reaches, for its windows' sake


def training_frames(
    contexts: np.ndarray, durations: np.ndarray, frames: Frames, samples: np.ndarray, hop: int
) -> dict[str, np.ndarray] | None:
    """An aligned recording's arrays for `TrainingSet`, or None if it has no steady pitch."""
    bend = np.abs(np.diff(frames.log_f0, 2, prepend=np.nan, append=np.nan))
    rough = np.convolve(np.nan_to_num(bend), np.ones(3) / 3, "same") > _ROUGH
    steady = ~np.isnan(frames.log_f0) & ~rough
    if not steady.any():
        return None
    lengths, (state, places) = durations.sum(1), timeline(contexts, durations)
    log_f0 = np.interp(range(len(steady)), np.flatnonzero(steady), frames.log_f0[steady])
    arrays = {
        "rows": phone_rows(contexts).astype(np.uint8)[state // STATES],
        "state": (state % STATES).astype(np.uint8),
        "places": places,
        "log_f0": log_f0.astype("f"),
        "creak": IS_RHYME[contexts[:, COLUMN["C"]]].repeat(lengths) & ~steady,
        "voiced": ~np.isnan(frames.log_f0),
        "mcep": frames.mcep.astype(np.float16),
        "bap": frames.bap.astype(np.float16),
        "sound": samples[: len(steady) * hop].reshape(-1, hop).astype(np.float16),
    }
    kept = slice(max(lengths[0] - _SILENCE, 0), len(steady) - max(lengths[-1] - _SILENCE, 0))
    return {name: array[kept] for name, array in arrays.items()}


class Segments(NamedTuple):
    """A batch. Each array but `rows` has a row for each segment, and a column for each frame."""

    times: np.ndarray  #: the fractional frame of the corpus
    rows: np.ndarray  #: (phones, CATEGORIES) of all the different phones in the batch
    state: np.ndarray  #: among those of `rows`
    features: np.ndarray
    log_f0: np.ndarray
    mcep: np.ndarray  #: as analysed
    noise: np.ndarray  #: likewise
    creak: np.ndarray


@dataclass(frozen=True)
class TrainingSet:
    """The `training_frames` of recordings, end to end. The arrays may be mapped from files."""

    arrays: Mapping[str, np.ndarray]
    framing: Framing
    pitch_range: tuple[float, float]
    #: Segments run from 1 to this many times as fast as they were said, so that a network which
    #: learns from slow words has seen the tempo of sentences.
    most_speed: float

    def __len__(self) -> int:
        return len(self.arrays["state"])

    def draw(self, random: np.random.Generator, count: int, frames: int) -> Segments:
        room = len(self) - 2 * _EDGE
        speed = np.minimum(random.uniform(1, self.most_speed, (count, 1)), room / frames)
        times = _EDGE + random.random((count, 1)) * (room - speed * frames) + speed * range(frames)
        nearest = np.rint(times).astype(int)
        found = {k: array[nearest] for k, array in self.arrays.items() if k != "sound"}
        found["places"][..., 2] -= np.log(speed) * (found["rows"][..., 0] > 0)
        before, part = times.astype(int), times % 1
        log_f0 = (
            self.arrays["log_f0"][before] * (1 - part) + self.arrays["log_f0"][before + 1] * part
        )
        pitch = relative_pitch(log_f0, self.pitch_range)
        return Segments(
            times,
            *distinct_phones(found["rows"], found["state"]),
            frame_features(found["places"], pitch, found["creak"]),
            log_f0,
            found["mcep"].astype("f"),
            noise_shares(found["bap"], found["voiced"], self.framing),
            found["creak"],
        )

    def windows(self, times: np.ndarray, size: int) -> np.ndarray:
        """(..., size) float16 samples about each time. The recording itself is never stretched."""
        starts = ((times + 0.5) * self.framing.hop).astype(int) - size // 2
        return frames_of(self.arrays["sound"].reshape(-1), size, 1)[starts]
