"""Fitting a unit into its target's frames: what of it is used, and how fast each part goes."""

from dataclasses import dataclass

import numpy as np

from shengyun.unitdb.phonetics import STOPS, VOICED
from shengyun.unitdb.targets import Target
from shengyun.unitdb.unit import FADED, MARGIN, Sound

_CLOSURE_SHARE = 0.14  # of a syllable that starts with a stop
_CLOSURE_FRAMES = 10  # at most, however slow the speech
_INAUDIBLE = 32  # dB below the peak, at which a syllable next to a pause starts or ends
_WEAK_FRICATION = 15  # dB below the consonant's own peak
_ONSET = 12
_LEAST_KEPT = 0.6  # of a vowel, when its creaky end is cut off
_QUICK_CHANGE = 2.0  # dB a frame at which a sound gives way half as much as a steady one
_CONSONANT_ELASTICITY = 1.0
_BURST_FRAMES = 3
_FALL = 0.0


@dataclass(frozen=True)
class Piece:
    """A unit in its place in a sentence."""

    sound: Sound
    target: Target
    loudness: float
    retoned: bool
    continues: bool  #: it follows the piece before as it did in its recording
    continued: bool  #: and the piece after follows it


def warp(piece: Piece) -> np.ndarray:
    """(frames + 1,) the frame of the unit, with its fraction, at each frame edge of the target."""
    sound, target = piece.sound, piece.target
    frames, start, end = target.end - target.start, _start(piece), _end(piece)
    closure = 0.0
    if target.parts.initial in STOPS and not target.pause_before:
        closure = min(_CLOSURE_SHARE * frames, _CLOSURE_FRAMES)
        if piece.continues:
            closure = min(closure, start - MARGIN)
    elasticity = 1 / (1 + sound.track["change"][start:end].astype(float) / _QUICK_CHANGE)
    elasticity[: max(sound.voicing - start, 0)] *= _CONSONANT_ELASTICITY
    if target.parts.initial in STOPS:
        elasticity[:_BURST_FRAMES] = 0.1
    edges = closure + np.append(0, _lengths(elasticity, frames - closure).cumsum())
    sources = np.arange(start, end + 1.0)
    if closure:
        edges = np.append(0, edges)
        sources = np.append(MARGIN if piece.continues else max(start - closure, 0), sources)
    return np.interp(np.arange(frames + 1), edges, sources)


def _lengths(elasticity: np.ndarray, total: float) -> np.ndarray:
    """Lengths `rate ** elasticity` that add up to `total`, by Newton's method on the log rate."""
    log_rate, lengths = 0.0, np.ones(len(elasticity))
    for _ in range(3):
        log_rate += np.log(total / lengths.sum()) * lengths.sum() / (lengths @ elasticity)
        lengths = np.exp(log_rate * elasticity)
    return lengths * (total / lengths.sum())


def _start(piece: Piece) -> int:
    """The first frame used, a closure apart. A word's slow start is no use within a phrase."""
    sound, initial = piece.sound, piece.target.parts.initial
    if piece.continues or initial in STOPS:
        return sound.release
    if initial not in VOICED:
        level = sound.track["level"][MARGIN : sound.voicing + 1][
            : max(sound.voicing - MARGIN - 2, 1)
        ]
        return MARGIN + int(np.argmax(level > level.max() - _WEAK_FRICATION)) * (
            not piece.target.pause_before
        )
    track = sound.track[MARGIN : sound.end]
    below = track["level"].max() - track["level"]
    if piece.target.pause_before:
        return MARGIN + int(np.argmax(below < _INAUDIBLE))
    strong = int(np.argmax((below < _ONSET) & track["steady"]))
    return MARGIN + min(strong, len(track) // 4, int(below.argmin()))


def _end(piece: Piece) -> int:
    """The frame after the last one used. Within a phrase, a word's fading, creaky end goes."""
    sound = piece.sound
    if piece.continued:
        return sound.end
    track = sound.track[sound.voicing : sound.end]
    below = track["level"].max() - track["level"]
    if piece.target.pause_after:
        return sound.voicing + int(np.flatnonzero(below < _INAUDIBLE)[-1]) + 1
    strong = int(np.flatnonzero(below < FADED)[-1]) + 1
    clear = int(np.flatnonzero((below < FADED) & track["steady"]).max(initial=0)) + 1
    return sound.voicing + max(clear, int(np.ceil(_LEAST_KEPT * strong)), len(track) // 3 + 1)
