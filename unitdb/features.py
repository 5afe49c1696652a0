"""The 32 features of a syllable, and how far apart two syllables are in each.

The groups are those of Wu, Cai and Cai, "Perceptual evaluation weight training for
Text-to-Speech synthesis". The paper does not list their members, so these are shengyun's.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from shengyun.frontend.phones import split
from shengyun.frontend.sentence import CLAUSE_BREAK, SENTENCE_BREAK
from shengyun.unitdb.alignment import Context
from shengyun.unitdb.phonetics import CLASS_SIZE, final_code, initial_code, syllable_code


class Feature(NamedTuple):
    """One thing in which a unit may differ from its target."""

    name: str
    group: str
    #: the difference that costs 1; 0 for a category, which costs 1, or 1/2 within its class
    scale: float = 0.0
    limit: float = 1.0  #: the most that it can cost


_OCTAVE = float(np.log(2))
FEATURES = (
    Feature("initial", "segmental"),
    Feature("final", "segmental"),
    Feature("tone", "segmental"),
    Feature("final before", "segmental"),
    Feature("tone before", "segmental"),
    Feature("initial after", "segmental"),
    Feature("tone after", "segmental"),
    Feature("place in word", "position", 1),
    Feature("place from word end", "position", 1),
    Feature("word length", "position", 2),
    Feature("word class", "position"),
    Feature("place in clause", "position", _OCTAVE * 3),
    Feature("place from clause end", "position", _OCTAVE * 3),
    Feature("break before", "position", 3),
    Feature("break after", "position", 3),
    # A unit is stretched and shifted to its target, and the harm of that goes on growing.
    Feature("length", "prosodic", _OCTAVE / 2, 4),
    Feature("pitch", "prosodic", 3, 4),
    Feature("pitch slope", "prosodic", 5, 4),
    Feature("loudness", "prosodic", 6, 4),
    Feature("creak", "prosodic", 0.25, 4),
    *(
        Feature(f"{name} {side}", "neighbours", scale)
        for side in ("before", "after")
        for name, scale in (
            ("syllable", 0),
            ("length", 2 * _OCTAVE),
            ("pitch", 8),
            ("pitch slope", 12),
            ("edge pitch", 8),
            ("loudness", 15),
        )
    ),
)
FILTERS = 3  #: the first features must match, and so have no weight
WEIGHTED = FEATURES[FILTERS:]
COLUMN = {feature.name: index for index, feature in enumerate(FEATURES)}

_SCALE = np.array([feature.scale or 1 for feature in WEIGHTED], np.float32)
_LIMIT = np.array([feature.limit for feature in WEIGHTED], np.float32)
_CATEGORIES = np.flatnonzero([not feature.scale for feature in WEIGHTED])


class SyllableProsody(NamedTuple):
    """A syllable's length, pitch and loudness, as recorded or as planned."""

    length: float  #: natural log of seconds
    pitch: float  #: mean semitones
    slope: float  #: semitones from the start to the end of a fitted line
    loudness: float  #: dB
    creak: float  #: the share of the voiced part that has no steady pitch

    @classmethod
    def of(
        cls, seconds: float, contour: np.ndarray, loudness: float, creak: float
    ) -> "SyllableProsody":
        pitch, slope = _line_fit(len(contour)).dot(contour).tolist()
        return cls(math.log(seconds), pitch, slope, loudness, creak)


@lru_cache(256)
def _line_fit(count: int) -> np.ndarray:
    """(2, count): from values to their mean and rise. 1/12 is the variance of `place`."""
    place = (np.arange(count) + 0.5) / count - 0.5
    return np.array([np.ones(count), 12 * place]) / count


def unit_features(contexts: Sequence[Context], prosody: Sequence[SyllableProsody]) -> np.ndarray:
    """(syllables, 32) features of a sentence or a recording; NaN where a neighbour is a pause."""
    parts = [split(context.pinyin) for context in contexts]
    clause_ends = [
        index
        for index, context in enumerate(contexts)
        if context.pause_after or context.break_after >= CLAUSE_BREAK or index == len(contexts) - 1
    ]

    def neighbour(index: int, side: int) -> tuple[float, ...]:
        other = index + side
        if not 0 <= other < len(contexts) or contexts[min(index, other)].pause_after:
            return (np.nan,) * 8
        phone = final_code(parts[other]) if side < 0 else initial_code(parts[other])
        length, pitch, slope, loudness, _ = prosody[other]
        sounds = phone, CLASS_SIZE * parts[other].tone, syllable_code(parts[other])
        return *sounds, length, pitch, slope, pitch - side * slope / 2, loudness

    rows, start = [], 0
    for end in clause_ends:
        for index in range(start, end + 1):
            context, own = contexts[index], parts[index]
            before, after = neighbour(index, -1), neighbour(index, 1)
            position = (
                context.word_place,
                context.word_size - context.word_place,
                context.word_size,
                CLASS_SIZE * context.word_class,
                math.log1p(index - start),
                math.log1p(end - index),
                contexts[index - 1].break_after if index else SENTENCE_BREAK,
                context.break_after,
            )
            segmental = initial_code(own), final_code(own), own.tone, *before[:2], *after[:2]
            rows.append((*segmental, *position, *prosody[index], *before[2:], *after[2:]))
        start = end + 1
    return np.array(rows, np.float32)


def edge_pitch(features: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Semitones at the start and the end of the line that rows of features give."""
    pitch, rise = features[..., COLUMN["pitch"]], features[..., COLUMN["pitch slope"]] / 2
    return pitch - rise, pitch + rise


def weights_named(weights: np.ndarray) -> dict[str, float]:
    return {feature.name: weight for feature, weight in zip(WEIGHTED, weights.tolist())}


def weights_from(named: Mapping[str, float]) -> np.ndarray:
    return np.array([float(named[feature.name]) for feature in WEIGHTED])


def distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """(..., 29) the paper's V_i between rows of features, which are broadcast."""
    a, b = a[..., FILTERS:], b[..., FILTERS:]
    apart = np.minimum(np.abs(a - b) / _SCALE, _LIMIT)
    classes = [np.floor(side[..., _CATEGORIES] / CLASS_SIZE) for side in (a, b)]
    apart[..., _CATEGORIES] *= np.where(classes[0] == classes[1], np.float32(0.5), np.float32(1))
    return np.where(np.isnan(apart), np.isnan(a) != np.isnan(b), apart)
