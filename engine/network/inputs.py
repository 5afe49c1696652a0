"""The network's inputs, made alike from a recording's alignment and from a plan.

They are all local: phone, neighbours, tone, place and pitch. So what isolated words teach holds in
sentences, and a syllable that was never recorded is made of parts that were.
"""

from typing import NamedTuple

import numpy as np

from shengyun.engine.acoustics import IS_SILENCE
from shengyun.engine.hmm.model import STATES
from shengyun.frontend.labels import COLUMN, VALUES

CATEGORIES = 4  #: fields of a label that are looked up in tables: a phone, its neighbours, its tone
ROWS = 3 * VALUES + 6  #: of those tables, end to end
FEATURES = 8  #: numbers that a frame has: see `frame_features`
PITCH, PITCH_SCALE = 3, 3  #: which of them is the pitch, and by what that is multiplied
_OFFSETS = VALUES * np.arange(CATEGORIES)
_USUAL_FRAMES = 20  # of a phone
_LENGTH_LIMITS = (-1.5, 1.3)  # log of a phone's length over that; training has none beyond
_PITCH_LIMITS = (-1.0, 0.9)  # the speaker's range is -0.5 to 0.5


class Timeline(NamedTuple):
    """For each frame, where it is among the phones."""

    state: np.ndarray  #: `STATES` times the phone's number, plus its state; a silence has one
    places: np.ndarray  #: (T, 3): within the state and the phone, -1 to 1; the phone's log length


def phone_rows(contexts: np.ndarray, fourth: int = COLUMN["a2"]) -> np.ndarray:
    """(phones, CATEGORIES) rows of the tables. All silences are one, and have no context.

    `fourth` is the column of the tone, or of what English has in its place.
    """
    fields = contexts[:, [COLUMN["C"], COLUMN["L"], COLUMN["R"], fourth]].astype(np.int64)
    fields[:, :3] *= ~IS_SILENCE[fields[:, :3]]
    return fields * (fields[:, :1] > 0) + _OFFSETS


def distinct_phones(rows: np.ndarray, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The different phones among some frames, and each frame's state among theirs.

    rows: (..., CATEGORIES) each frame's `phone_rows`, in one or two bytes each.
    state: each frame's state within its phone.
    """
    keys = rows.view(f"u{CATEGORIES * rows.itemsize}")  # a phone's rows as one number
    distinct, phone = np.unique(keys, return_inverse=True)
    phones = distinct.view(rows.dtype).reshape(-1, CATEGORIES).astype(np.int64)
    return phones, STATES * phone.reshape(state.shape) + state


def timeline(contexts: np.ndarray, durations: np.ndarray) -> Timeline:
    """From labels and their (phones, STATES) frames."""
    lengths, speech = durations.sum(1), ~IS_SILENCE[contexts[:, COLUMN["C"]]]
    states = np.arange(durations.size).reshape(-1, STATES)
    states[~speech] = states[~speech, :1]
    length = np.log(lengths.repeat(lengths) / _USUAL_FRAMES)
    places = np.stack([_places(durations.ravel()), _places(lengths), length], 1, dtype="f")
    places *= speech.repeat(lengths)[:, None]
    return Timeline(states.ravel().repeat(durations.ravel()), places)


def relative_pitch(log_f0: np.ndarray, pitch_range: tuple[float, float]) -> np.ndarray:
    """Pitch as a share of the speaker's range, from its middle."""
    low, high = pitch_range
    return ((log_f0 - (low + high) / 2) / (high - low)).clip(*_PITCH_LIMITS).astype("f")


def frame_features(places: np.ndarray, pitch: np.ndarray, creak: np.ndarray | float) -> np.ndarray:
    """(..., FEATURES) from a timeline's places and `relative_pitch`.

    `creak` is 1 where a recording's vowel has no steady pitch. Speaking gives 0 throughout, so the
    network need not blur every low tone to account for the rough ones.
    """
    features = np.empty((*pitch.shape, FEATURES), "f")
    features[..., :3], features[..., PITCH], features[..., 4] = places, PITCH_SCALE * pitch, creak
    features[..., 2] = features[..., 2].clip(*_LENGTH_LIMITS)
    features[..., 5], features[..., 6] = np.sin(6 * pitch), np.cos(6 * pitch)
    features[..., 7] = np.square(places[..., 1])
    return features


def _places(lengths: np.ndarray) -> np.ndarray:
    ends, own = lengths.cumsum(), lengths.repeat(lengths)
    return (np.arange(1, 2 * len(own), 2) - (2 * ends - lengths).repeat(lengths)) / own
