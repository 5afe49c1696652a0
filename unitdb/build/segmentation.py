"""Segmenting an aligned recording into units.

An aligner's boundaries are consistent but not phonetic: it leaves the closure of a stop with the
vowel before, and counts the start of a vowel as its initial. They are moved to what is heard.
"""

import numpy as np

from shengyun.engine.signal.frames import Framing
from shengyun.engine.signal.loudness import level_gain
from shengyun.frontend.phones import STOPS, split
from shengyun.unitdb.alignment import Alignment
from shengyun.unitdb.build.denoise import denoise
from shengyun.unitdb.build.frame_features import (
    FrameFeatures,
    audible,
    loudness_of,
    measure,
    steady_pitch,
)
from shengyun.unitdb.build.pitch_marks import find_marks
from shengyun.unitdb.features import SyllableProsody, unit_features
from shengyun.unitdb.phonetics import VOICED
from shengyun.unitdb.unit import (
    CREAK,
    FADED,
    MARGIN,
    PERIODIC,
    SPECTRUM_POINTS,
    TRACK,
    Unit,
    UnitName,
    Waveform,
)

_LEVEL = 0.08  # RMS of the loud part of every recording, as the HMM backend speaks
_CLOSURE = 6  # frames of the silence before a stop that are kept as its closure
_SEARCH = 12  # frames on either side of a boundary in which a closure is looked for
#: dB a frame past the boundary, if not 1: the dip after an aspirated hiss looks like a closure.
_LATE_COST = dict.fromkeys(("c", "ch", "q"), 4)
_BURST, _BELOW_BURST = 10, 30  # dB above the closure, and below the peak, at which it is released
_CLOSED = 18  # dB below its peak at which a vowel has ended
_VOICED = 14  # dB below the start of a vowel at which its voicing has begun
_PAD = _CLOSURE + MARGIN


def segment_units(
    alignment: Alignment, samples: np.ndarray, framing: Framing, f0_floor: float
) -> list[Unit]:
    """The units of a recording. `f0_floor` is the bottom of the speaker's range in semitones."""
    hop, contexts = framing.hop, alignment.contexts
    first, last = alignment.edges[0, 0] - _PAD, alignment.edges[-1, 2] + MARGIN
    initials = np.zeros(len(samples) // hop, bool)
    for context, (start, middle, _) in zip(contexts, alignment.edges):
        initials[start:middle] = split(context.pinyin).initial not in VOICED
    samples = denoise(samples, initials, framing, 2 ** (f0_floor / 12))
    samples = _excerpt(samples, first * hop, last * hop)
    samples *= level_gain(samples, hop, _LEVEL)
    steps, tracks = _excerpt(alignment.pitch, first, last), measure(samples, framing)
    landmarks = _landmarks(alignment, alignment.edges - first, steps > 0, tracks)

    track = np.zeros(len(steps), TRACK)
    track["level"], track["change"], track["pitch"] = tracks.level, tracks.change, f0_floor
    kinds, prosody = np.zeros(len(steps), np.uint8), []
    for start, _, voicing, end in landmarks:
        level = tracks.level[voicing:end]
        pitch, steady = steady_pitch(steps[voicing:end], level, f0_floor)
        track["pitch"][voicing:end], track["steady"][voicing:end] = pitch, steady
        kinds[voicing:end] = np.where(steady, PERIODIC, CREAK)
        heard, loudness = audible(level), loudness_of(level)
        creak = 1 - float(steady[heard].mean())
        prosody.append(
            SyllableProsody.of((end - start) * framing.period, pitch[heard], loudness, creak)
        )
    marks = find_marks(samples, track["pitch"], kinds, framing)

    units, text = [], "".join(context.char[:1] or "?" for context in contexts)
    for position, features in enumerate(unit_features(contexts, prosody)):
        start, release, voicing, end = landmarks[position]
        low, high = start - MARGIN, end + MARGIN
        own = marks[(marks["at"] >= low * hop) & (marks["at"] < high * hop)].copy()
        own["at"] -= low * hop
        sound = Waveform(
            samples[low * hop : high * hop], own, track[low:high], release - low, voicing - low
        )
        level = tracks.level[voicing:end]
        strong = voicing + np.flatnonzero(level > level.max() - FADED)
        points = np.linspace(strong[0], strong[-1], SPECTRUM_POINTS).round().astype(int)
        name, pinyin = UnitName(alignment.name, position), contexts[position].pinyin
        units.append(Unit(name, pinyin, text, features, tracks.cepstra[points], sound))
    return units


def _landmarks(
    alignment: Alignment, edges: np.ndarray, voiced: np.ndarray, tracks: FrameFeatures
) -> list[list[int]]:
    """For each syllable, the frames of its start, release, voicing and end."""
    found: list[list[int]] = []
    for context, (start, middle, end) in zip(alignment.contexts, edges.tolist()):
        initial, release = split(context.pinyin).initial, start
        if initial in STOPS and found and found[-1][3] == start:
            start, release = _closure(tracks, initial, found[-1][2], start, middle)
            found[-1][3] = start
        elif initial in STOPS:
            start = max(start - _CLOSURE, found[-1][3] if found else 0)
        voicing = start if initial in VOICED else _voicing(tracks, voiced, release, middle, end)
        found.append([start, release, voicing, end])
    return found


def _closure(
    tracks: FrameFeatures, initial: str, vowel: int, boundary: int, middle: int
) -> tuple[int, int]:
    """Where the closure near a boundary starts and ends. The vowel before starts at `vowel`."""
    low = max(boundary - _SEARCH, (vowel + boundary + 1) // 2)
    high = max(min(boundary + _SEARCH, middle - 1), low + 1)
    late = _LATE_COST.get(initial, 1) * np.maximum(np.arange(low, high) - boundary, 0)
    quietest = low + int(np.argmin((1.5 * tracks.level + tracks.high / 2)[low:high] + late))
    rise = tracks.high[quietest:high] - tracks.high[quietest:high].min()
    burst = max(min(_BURST, rise.max() / 2), rise.max() - _BELOW_BURST)
    release = quietest + max(int(np.argmax(rise > burst)) - 1, 0)
    start, closed = quietest, tracks.level[vowel : quietest + 1].max() - _CLOSED
    while start > low and tracks.level[start - 2 : start].max() < closed:
        start -= 1
    return min(start + 1, quietest), release


def _voicing(tracks: FrameFeatures, voiced: np.ndarray, release: int, middle: int, end: int) -> int:
    """Where the voice starts after a voiceless initial."""
    low = min(max(release + 1, middle - 3), end - 2)
    peak = low + int(np.argmax(tracks.low[low : max(min(middle + 4, end - 3), low + 1)]))
    onset = peak
    while onset > release + 2 and tracks.low[onset - 1] > tracks.low[peak] - _VOICED:
        onset -= 1
    # Aspiration is loud in the low band too, but has no pitch.
    heard = voiced[onset : peak + 1]
    return onset + int(np.argmax(heard))


def _excerpt(values: np.ndarray, start: int, end: int) -> np.ndarray:
    """A slice, with zeros for what lies outside."""
    inside = values[max(start, 0) : end]
    return np.pad(inside, (max(-start, 0), end - max(start, 0) - len(inside)))
