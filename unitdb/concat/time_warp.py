"""Time warping: which part of a unit fills its target's frames, and how fast each part goes."""

import math
from dataclasses import dataclass

import numpy as np

from shengyun.frontend.phones import STOPS
from shengyun.unitdb.phonetics import SONORANTS, VOICED, WEAK
from shengyun.unitdb.select.targets import Target
from shengyun.unitdb.unit import MARGIN, Waveform

_CLOSURE_SHARE = 0.11  # of a syllable that starts with a stop
_LEAD = 2  # frames of closure after a pause, so that fading in does not take the burst
_CLOSURE_FRAMES = 10  # at most, however slow the speech
#: dB below the peak at which a sound is cut off. Cutting closer loses nasals and the ends of
#: diphthongs, and a recogniser then hears `kai` for `kan` and `an` for `man`.
_AT_PAUSE, _AT_GLIDE, _AT_FRICATIVE, _AT_NASAL, _AT_VOWEL = 34, 16, 20, 26, 21
#: A frame's length is the rate of speaking to the power of its elasticity.
_QUICK_CHANGE = 2.0  # dB a frame at which a sound gives way half as much as a steady one
_FRAGILE = 0.65  # of the usual elasticity, for the consonants that are easily lost
_SONORANT_SHARE = 0.25  # of a syllable that starts with one
_CODA_SHARE = 0.3  # of one that ends in a nasal
_FAINT_CODA = 14  # dB below the peak
_LEAST_PLAIN = 0.18  # see `_LEAST_NOISE`
_BURST_FRAMES, _BURST_ELASTICITY = 3, 0.1
_CONSONANT_ROOM = 1.25  # times the voiceless frames of the plan
#: The share of a syllable that the plan cannot take from its initial. Length is what tells a
#: fricative or an aspirate from a plain affricate: cut short, sh and ch are both heard as zh.
_LEAST_NOISE = {
    **dict.fromkeys(("s", "sh", "x"), 0.44),
    **dict.fromkeys(("c", "ch", "q"), 0.4),
    **dict.fromkeys(("p", "t", "k", "f", "h"), 0.3),
}


@dataclass(frozen=True)
class PlacedUnit:
    """A unit in its place in a sentence."""

    sound: Waveform
    target: Target
    loudness: float
    retoned: bool
    continues: bool  #: it follows the unit before as it did in its recording
    continued: bool  #: and the unit after follows it
    timed: bool = False  #: it was made with the target's timing


def time_warp(placed: PlacedUnit) -> np.ndarray:
    """(frames + 1,) the frame of the unit, with its fraction, at each frame edge of the target."""
    sound, target = placed.sound, placed.target
    if placed.timed:
        return np.arange(MARGIN, sound.end + 1.0)
    frames, start, end = target.end - target.start, _start(placed), _end(placed)
    closure = 0.0
    if target.parts.initial in STOPS:
        closure = min(_CLOSURE_SHARE * frames, _LEAD if target.pause_before else _CLOSURE_FRAMES)
        if placed.continues:
            closure = min(closure, start - MARGIN)
    elasticity, unvoiced = _elasticity(placed, start, end), max(sound.voicing - start, 0)
    lengths = _lengths(elasticity, frames - closure)
    if unvoiced > _BURST_FRAMES:
        # A consonant said alone is drawn out, and would leave the tone too little room.
        planned = _CONSONANT_ROOM * (frames - len(target.contour)) - closure
        least = _LEAST_NOISE.get(target.parts.initial, _LEAST_PLAIN) * frames
        consonant = min(max(planned, least), lengths[:unvoiced].sum())
        consonant = max(consonant, min(least, unvoiced))
        lengths[:unvoiced] = _lengths(elasticity[:unvoiced], consonant)
        lengths[unvoiced:] = _lengths(elasticity[unvoiced:], frames - closure - consonant)
    edges, sources = np.zeros(len(lengths) + 2), np.arange(start - 1, end + 1.0)
    edges[1], edges[2:] = closure, closure + lengths.cumsum()
    sources[0] = MARGIN if placed.continues else max(start - closure, 0)
    return np.interp(np.arange(frames + 1.0), edges[not closure :], sources[not closure :])


def _lengths(elasticity: np.ndarray, total: float) -> np.ndarray:
    """Lengths `rate ** elasticity` that add up to `total`, by two Newton steps on the log rate."""
    log_rate = math.log(total / len(elasticity)) * len(elasticity) / float(elasticity.sum())
    lengths = np.exp(log_rate * elasticity)
    reached = float(lengths.sum())
    log_rate += math.log(total / reached) * reached / float(lengths.dot(elasticity))
    lengths = np.exp(log_rate * elasticity)
    return lengths * (total / float(lengths.sum()))


def _elasticity(placed: PlacedUnit, start: int, end: int) -> np.ndarray:
    """Steady sounds give way most; transitions, bursts and quiet consonants least."""
    sound, initial = placed.sound, placed.target.parts.initial
    elasticity = 1 / (1 + sound.track["change"][start:end].astype(float) / _QUICK_CHANGE)
    if initial in WEAK:
        elasticity[: max(sound.voicing - start, 0)] *= _FRAGILE
    elif initial in SONORANTS:
        elasticity[: int(_SONORANT_SHARE * (end - start))] *= _FRAGILE
    if "n" in placed.target.parts.final and not placed.target.pause_after:
        # A dying nasal is easily lost, but a full one would crowd out the vowel.
        level, coda = sound.level[start:end], int(_CODA_SHARE * (end - start) + 1)
        if level[-coda:].sum() / coda < level.max() - _FAINT_CODA:
            elasticity[-coda:] *= _FRAGILE
    if initial in STOPS:
        elasticity[:_BURST_FRAMES] = _BURST_ELASTICITY
    return elasticity


def _start(placed: PlacedUnit) -> int:
    """The first frame used, a closure apart. A word's slow start is no use within a phrase."""
    sound, initial = placed.sound, placed.target.parts.initial
    if placed.continues or initial in STOPS:
        return sound.release
    if initial in VOICED:
        level, depth = sound.level[MARGIN : sound.end], _AT_GLIDE
        if initial in SONORANTS:
            depth = _AT_NASAL
    else:
        level, depth = (
            sound.level[MARGIN : max(sound.voicing - 3, MARGIN + 1)],
            _AT_FRICATIVE,
        )
    depth = _AT_PAUSE if placed.target.pause_before else depth
    return MARGIN + min(int((level > level.max() - depth).argmax()), len(level) // 4)


def _end(placed: PlacedUnit) -> int:
    """The frame after the last one used. Within a phrase, a word's dying end goes."""
    sound, target = placed.sound, placed.target
    if placed.continued:
        return sound.end
    level = sound.level[sound.voicing : sound.end]
    depth = (
        _AT_PAUSE if target.pause_after else _AT_NASAL if "n" in target.parts.final else _AT_VOWEL
    )
    return (
        sound.voicing
        + max(int((level > level.max() - depth).nonzero()[0][-1]), len(level) // 2)
        + 1
    )
