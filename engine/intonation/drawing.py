"""Placing the tones that the HMMs generate between the top and bottom lines."""

from typing import NamedTuple

import numpy as np

from shengyun.engine.acoustics import Acoustics
from shengyun.engine.intonation.model import (
    NEUTRAL,
    PLACES,
    SEMITONE,
    THIRD,
    Clocks,
    Intonation,
    read_clocks,
    rhyme_frames,
    tone_contexts,
)
from shengyun.engine.style import Style
from shengyun.frontend.labels import Labels
from shengyun.frontend.sentence import SENTENCE_BREAK, Sentence

# What a corpus of statements cannot teach, as shares of the speaker's range. Questions are higher
# throughout and most of all at the end; stress lifts the top line and leaves the bottom one.
_QUESTION_LIFT = 0.06
_QUESTION_RISE = 0.3
_EXCLAMATION_LIFT = 0.14
_EMPHASIS_LIFT = 0.17
_NARROWEST = 0.4  # the lines never come closer than this, so late tones stay distinct
_PASSAGE = np.hanning(17)[1:-1] / np.hanning(17).sum()  # 90 ms: pitch cannot turn a corner
_UNDERSHOOT = 0.85  # a tone in connected speech falls short of its whole shape


class Lines(NamedTuple):
    """Log F0 at each frame."""

    top: np.ndarray
    bottom: np.ndarray


def draw_pitch(
    sentence: Sentence,
    labels: Labels,
    durations: np.ndarray,
    raw: np.ndarray,
    voice: Acoustics,
    model: Intonation,
    style: Style,
) -> tuple[np.ndarray, Lines]:
    """Log F0 at each frame and the lines it lies between, from the HMMs' own contour `raw`."""
    starts, rhymes, ends = rhyme_frames(labels, durations)
    low, high = voice.pitch_range
    middle = (low + high) / 2
    shift, scale = np.full(len(starts), style.pitch * SEMITONE), np.full(len(starts), style.pitch_range)
    for index, prosody in sentence.prosody.items():
        shift[index] += prosody.pitch * SEMITONE
        scale[index] *= prosody.range

    if style.intonation == "none":
        owner = np.searchsorted(starts[1:], np.arange(len(raw)), "right")
        centre, scale = (middle + shift)[owner], scale[owner]
        reach = scale * (high - low) / 2
        return centre + scale * (raw - middle), Lines(centre + reach, centre - reach)

    seconds = voice.framing.period * style.speed  # the melody is the same at any speed
    clocks = read_clocks(sentence, starts * seconds, (rhymes + ends) / 2 * seconds)
    lines = middle + shift + scale * (high - low) * _lines(sentence, clocks, model, style)
    points = rhymes[:, None] + PLACES * (ends - rhymes)[:, None]
    shapes = raw[points.astype(int)] * (_UNDERSHOOT / voice.tone_span)
    tones = _tones(tone_contexts(sentence, labels), shapes, model)
    top, bottom = lines[:, :, None]
    knots = (top - bottom) * tones + (top + bottom) / 2

    frames = np.arange(-(len(_PASSAGE) // 2), len(raw) + len(_PASSAGE) // 2) + 0.5
    contour = np.convolve(np.interp(frames, points.ravel(), knots.ravel()), _PASSAGE, "valid")
    frames = np.arange(len(raw))
    return contour, Lines(*(np.interp(frames, (rhymes + ends) / 2, line) for line in lines))


def _lines(sentence: Sentence, clocks: Clocks, model: Intonation, style: Style) -> np.ndarray:
    """(2, syllables): top and bottom, as shares of the speaker's range from its middle."""
    rise: np.ndarray | float = 0.0
    if sentence.kind == "question":
        rise = _QUESTION_LIFT
        if sentence.syllables[-1].break_after == SENTENCE_BREAK:
            rise = rise + _QUESTION_RISE * clocks.finality**3
        clocks = clocks._replace(finality=0 * clocks.finality)
    if style.intonation == "median":
        lines = model.median.at(clocks) + np.array([[0.5], [-0.5]]) * model.width
    else:
        lines = np.array([model.top.at(clocks), model.bottom.at(clocks)])
    lines = lines / model.span + rise
    lines += np.array([[0.5], [-0.5]]) * np.maximum(_NARROWEST - (lines[0] - lines[1]), 0)
    if sentence.kind == "exclamation":
        lines[0] += _EXCLAMATION_LIFT
    for index, prosody in sentence.prosody.items():
        lines[0, index] += _EMPHASIS_LIFT * prosody.emphasis
    return lines


def _tones(contexts: np.ndarray, shapes: np.ndarray, model: Intonation) -> np.ndarray:
    """(syllables, POINTS) in template units: the HMMs' shapes, at the heights that context gives."""
    tone, _, following, _ = contexts.T
    # A third tone rises again only before a pause, and a neutral tone has no shape of its own.
    half = (tone == THIRD) & (following > 0)
    shapes[half] = np.minimum.accumulate(shapes[half], axis=1)
    shapes[tone == NEUTRAL] = 0
    return shapes + (model.levels[tone] - shapes.mean(1))[:, None] + model.colouring(contexts)
