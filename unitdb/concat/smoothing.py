"""Smoothing: the pitch and gain of each frame of a unit, and how they are matched at joins."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from shengyun.frontend.phones import STOPS
from shengyun.unitdb.concat.time_warp import PlacedUnit, time_warp

_TOLERANCE = 0.5  # semitones by which a unit may miss its target and be left alone
_DEGREE = 2  # of the correction: height, slope and bend
_LEVEL_MATCH = 0.8  # of the way from a unit's loudness to its target's
_MOST_GAIN = 12  # dB
_MOST_STEP = 8  # dB that are taken out at a join; a nasal is rightly weaker than a vowel
_JOIN_FRAMES = 8  # on either side of a join, over which a step in pitch or level is spread
_DECAY = np.array([-2.0, -7.0])  # dB over the last frames of a vowel before a consonant
_LAST_DECAY = np.linspace(-1, -18, 6)  # and before a pause
_CLOSED = 20  # dB taken off a closure, which holds the end of another vowel


@dataclass
class Adjustment:
    """A placed unit's timing, pitch and gain, frame by frame."""

    placed: PlacedUnit
    sources: np.ndarray  #: (frames + 1,) see `time_warp`
    pitch: np.ndarray  #: semitones
    gain: np.ndarray  #: dB
    level: np.ndarray  #: dB of the unit itself
    own: np.ndarray  #: semitones of the unit itself
    voiced: np.ndarray
    steady: np.ndarray  #: whether the unit has a pitch there


def adjust(placed: PlacedUnit) -> Adjustment:
    """A unit has one gain. Its weak end is mostly breath, and raising it costs 0.4 of NISQA-TTS."""
    sound, target = placed.sound, placed.target
    sources = time_warp(placed)
    middles = (sources[1:] + sources[:-1]) / 2
    frames = middles.astype(int)
    first = min(int(middles.searchsorted(sound.voicing)), len(middles) - 1)

    recorded = sound.track["pitch"][sound.voicing : sound.end]
    own = np.interp(middles, np.arange(sound.voicing + 0.5, sound.end), recorded)
    wanted = np.interp(_places(len(own) - first), _places(len(target.contour)), target.contour)
    pitch, monotone = own.copy(), abs(wanted[0] - wanted[-1]) < 1e-6
    pitch[first:] += _correction(
        wanted - own[first:], 0 if placed.retoned or monotone else _TOLERANCE
    )
    pitch[:first] = pitch[first]

    match = _LEVEL_MATCH * (target.loudness - placed.loudness)
    gain = np.full(len(own), float(min(max(match, -_MOST_GAIN), _MOST_GAIN)))
    if target.parts.initial in STOPS and not (placed.continues or target.pause_before):
        gain[: middles.searchsorted(sound.release - 2)] -= _CLOSED
    level, steady = sound.level[frames], sound.track["steady"][frames]
    return Adjustment(
        placed, sources, pitch, gain, level, own, middles >= sound.voicing - 1, steady
    )


def smooth_join(left: Adjustment, right: Adjustment | None) -> None:
    """Make the end of a unit agree with what follows it: a unit, or else None."""
    if right and right.placed.continues:
        changes = [each.pitch[at] - each.own[at] for each, at in ((left, -1), (right, 0))]
        _spread(left.pitch, right.pitch, (changes[1] - changes[0]) * right.placed.target.glides_in)
    elif right and right.placed.target.glides_in:
        _spread(left.pitch, right.pitch, right.pitch[0] - left.pitch[-1])
    if right and right.placed.continues:
        _spread(left.gain, right.gain, right.gain[0] - left.gain[-1])
    elif right and right.placed.target.glides_in:
        step = (right.level[:2] + right.gain[:2] - left.level[-2:] - left.gain[-2:]).sum() / 2
        _spread(left.gain, right.gain, min(max(step, -_MOST_STEP), _MOST_STEP))
    elif not right or right.placed.target.parts.initial in STOPS:  # a gap would make s a z
        decay = (_LAST_DECAY if left.placed.target.pause_after else _DECAY)[-len(left.gain) // 3 :]
        left.gain[-len(decay) :] += decay


def _correction(error: np.ndarray, tolerance: float) -> np.ndarray:
    """The slow part of a pitch error, less what can be tolerated. The rest is the speaker's."""
    basis = _polynomials(len(error))
    slow = basis.dot(error.dot(basis))
    size = math.sqrt(slow.dot(slow) / len(slow))
    return slow * max(0.0, 1 - tolerance / (size + 1e-9))


def _spread(left: np.ndarray, right: np.ndarray, step: float) -> None:
    for side, share in ((left[::-1], step / 2), (right, -step / 2)):
        frames = min(_JOIN_FRAMES, len(side) // 2)
        side[:frames] += share * (1 - _places(frames))


@lru_cache(256)
def _places(count: int) -> np.ndarray:
    return (np.arange(count) + 0.5) / count


@lru_cache(256)
def _polynomials(count: int) -> np.ndarray:
    """(count, terms) an orthonormal basis of those up to `_DEGREE`."""
    return np.linalg.qr(np.vander(_places(count) - 0.5, min(_DEGREE + 1, count)))[0]
