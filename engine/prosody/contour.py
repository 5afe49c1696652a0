"""The pitch contour: the tones that the HMMs generate, placed between the top and bottom lines."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from shengyun.engine.acoustics import Acoustics
from shengyun.engine.hmm.model import Leaves
from shengyun.engine.prosody.batch import Batch, slices
from shengyun.engine.prosody.intonation import (
    FOURTH,
    NEUTRAL,
    PLACES,
    POINTS,
    SECOND,
    SEMITONE,
    THIRD,
    Intonation,
    OnsetTimes,
    onset_times,
    rhyme_frames,
    rhyme_points,
    tone_contexts,
)
from shengyun.frontend.sentence import CLAUSE_BREAK, SENTENCE_BREAK, Kind, Sentence


class Tune(NamedTuple):
    """How a kind of sentence moves a statement's lines, in shares of the speaker's range."""

    lift: float = 0.0  #: of both lines, throughout
    top: float = 0.0  #: of the top line alone
    rise: float = 0.0  #: of both, toward the end of the last clause
    lowering: float = 1.0  #: how much of a statement's final lowering that clause keeps


#: What a corpus of statements cannot teach, so it is set by rule. Every question is a little
#: higher, but only one with no word to mark it rises. Stress lifts the top line alone.
TUNES: dict[Kind, Tune] = {
    "statement": Tune(),
    "question": Tune(lift=0.06, rise=0.3, lowering=0),
    "wh-question": Tune(lift=0.04),
    "a-not-a question": Tune(lift=0.05, lowering=0.8),
    "alternative question": Tune(lift=0.05),
    "guess": Tune(lift=0.04, lowering=0.3),
    "exclamation": Tune(top=0.14),
}
_FOCUS_LIFT, _AFTER_FOCUS = 0.12, -0.05  # of the top line on a question word; of both after it
_EMPHASIS_LIFT = 0.17
_NARROWEST = 0.4  # the lines never come closer than this, so late tones stay distinct
_PASSAGE = np.hanning(15)[1:-1] / np.hanning(15).sum()  # 75 ms: pitch cannot turn a corner
_INTO_INITIAL = 0.3  # share of a voiced initial that bears the tone
_HOLD, _ARRIVE = 0.15, 0.3  # shares of the gap between two tones that each keeps for itself
_AUDIBLE = np.log([40, 1200])  # Hz; the extremes of the options together would pass these
_LEAST_GLIDE, _FULL_FALL = 0.42, 0.85  # of the way from line to line
_UNDERSHOOT = 0.75  # a tone in connected speech falls short of its whole shape


class Style(NamedTuple):
    """The speed, pitch and intonation that the caller asks for."""

    speed: float = 1.0
    pitch: float = 0.0  #: semitones
    pitch_range: float = 1.0
    intonation: str = "two-line"  #: or "median", or "none"


class Lines(NamedTuple):
    """Log F0 at each frame."""

    top: np.ndarray
    bottom: np.ndarray


def pitch_contours(
    batch: Batch,
    leaves: Leaves,
    durations: np.ndarray,
    spans: np.ndarray,
    voiced: np.ndarray,
    voice: Acoustics,
    model: Intonation,
    style: Style,
    given: Sequence[np.ndarray | None],
) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each sentence: log F0 at each frame, and the (2, syllables) lines that it lies between.

    spans: (3, syllables) the `rhyme_frames` of each sentence.
    voiced: for each state.
    given: each sentence's (syllables, POINTS) shapes in template units, if it has any. They
        replace the tones, where not NaN.
    """
    frames = np.add.reduceat(durations.sum(1), [run.start for run in batch.phones])
    starts, rhymes, ends = spans
    low, high = voice.pitch_range
    centre = np.full(len(starts), (low + high) / 2 + style.pitch * SEMITONE)
    scale = np.full(len(starts), style.pitch_range)
    for index, prosody in batch.prosody():
        centre[index] += prosody.pitch * SEMITONE
        scale[index] *= prosody.range

    if style.intonation == "none":
        contours, lines = [], centre + scale * (high - low) * np.array([[0.5], [-0.5]])
        for phones, run in zip(batch.phones, batch.syllables):
            pitch = voice.pitch({"lf0": leaves["lf0"][phones]}, durations[phones], voiced[phones])
            owner = run.start + starts[run][1:].searchsorted(np.arange(len(pitch)) + 0.5)
            contour = centre[owner] + scale[owner] * (pitch - (low + high) / 2)
            contours.append((contour.clip(*_AUDIBLE), lines[:, run]))
        return contours

    seconds = voice.framing.period * style.speed  # the melody is the same at any speed
    times = starts * seconds, (rhymes + ends) / 2 * seconds
    each = [
        onset_times(sentence, times[0][run], times[1][run])
        for sentence, run in zip(batch.sentences, batch.syllables)
    ]
    onsets = OnsetTimes(*map(np.concatenate, zip(*each)))
    lines = centre + scale * (high - low) * sentence_lines(batch.sentences, onsets, model, style)
    tones = _tones(tone_contexts(batch), _shapes(batch, leaves, voiced, voice), model)
    for shapes, run in zip(given, batch.syllables):
        if shapes is not None:
            tones[run] = np.where(np.isnan(shapes), tones[run], shapes)
    top, bottom = lines[:, :, None]
    knots = ((top - bottom) * tones + (top + bottom) / 2).clip(*_AUDIBLE)
    joined = _join(batch, knots, spans, voiced[batch.labels.spans()[0]].all(1), frames)
    return [(contour, lines[:, run]) for contour, run in zip(joined, batch.syllables)]


def _shapes(batch: Batch, leaves: Leaves, voiced: np.ndarray, voice: Acoustics) -> np.ndarray:
    """(syllables, POINTS): the HMMs' tones in template units, at no particular height.

    They are generated at the HMMs' own tempo: at another, the deltas would flatten them.
    """
    durations = np.rint(voice.model.state_durations(leaves)).astype(int).clip(1)
    starts, rhymes, ends = rhyme_frames(batch.labels, durations)
    times, contour = voice.voiced_pitch(leaves, durations, voiced)
    points = rhymes[:, None] + rhyme_points(0 * rhymes, ends - rhymes).astype(int)
    # Past its first and last voiced frames a sentence's pitch is held, whatever its neighbours do.
    firsts = times.searchsorted(starts[batch.firsts])
    limits = (batch.at_syllables(times[at])[:, None] for at in (firsts, np.roll(firsts, -1) - 1))
    return np.interp(points.clip(*limits), times, contour) * (_UNDERSHOOT / voice.tone_span)


def _join(
    batch: Batch, knots: np.ndarray, spans: np.ndarray, voiced_onset: np.ndarray, frames: np.ndarray
) -> Iterator[np.ndarray]:
    """Pitch at each frame. A tone begins within a voiced initial, and pitch glides to it. In a
    voiceless one or a pause pitch steps, unheard, so that the tones on either side stay whole."""
    starts, rhymes, ends = spans
    rhymes = rhymes - _INTO_INITIAL * voiced_onset * (rhymes - starts)
    times = rhyme_points(rhymes, ends)
    steps = ~voiced_onset[1:] | (starts[1:] > ends[:-1])
    gaps = rhymes[1:] - ends[:-1]
    gaps[[first - 1 for first in batch.firsts[1:]]] = 0
    arrive = times[:, 0] - np.append(0, _ARRIVE * gaps * steps)
    leave = times[:, -1] + np.append(_HOLD * gaps, 0)
    times = np.column_stack([arrive, times, leave])
    knots = np.column_stack([knots[:, 0], knots, knots[:, -1]])
    padded = np.arange(frames.max() + len(_PASSAGE) - 1) + (0.5 - len(_PASSAGE) // 2)
    for run, count in zip(batch.syllables, frames.tolist()):
        at = padded[: count + len(_PASSAGE) - 1]
        yield np.convolve(np.interp(at, times[run].ravel(), knots[run].ravel()), _PASSAGE, "valid")


def sentence_lines(
    sentences: Sequence[Sentence], onsets: OnsetTimes, model: Intonation, style: Style
) -> np.ndarray:
    """(2, syllables): top and bottom, as shares of the speaker's range from its middle."""
    sizes = [len(each.syllables) for each in sentences]
    tune = Tune(*np.repeat([TUNES[each.kind] for each in sentences], sizes, 0).T)
    ending = np.zeros(sum(sizes), bool)
    for sentence, run in zip(sentences, slices(sizes)):
        ending[run.start + _last_clause(sentence) : run.stop] = True
    rise = tune.lift + tune.rise * ending * onsets.final_lowering**3
    onsets = onsets._replace(
        final_lowering=onsets.final_lowering * np.where(ending, tune.lowering, 1)
    )
    if style.intonation == "median":
        lines = model.median.at(onsets) + np.array([[0.5], [-0.5]]) * model.width
    else:
        lines = np.array([model.top.at(onsets), model.bottom.at(onsets)])
    lines = lines / model.span + rise
    lines += np.array([[0.5], [-0.5]]) * np.maximum(_NARROWEST - (lines[0] - lines[1]), 0)
    lines[0] += tune.top
    for sentence, run in zip(sentences, slices(sizes)):
        if focus := sentence.focus:
            # The 么 of 什么 bears no stress, and falls as what follows it does.
            stop = focus.stop - sentence.syllables[focus.stop - 1].pinyin.endswith("5")
            lines[0, run][focus.start : stop] += _FOCUS_LIFT
            lines[:, run][:, stop:] += _AFTER_FOCUS
        for index, prosody in sentence.prosody.items():
            lines[0, run.start + index] += _EMPHASIS_LIFT * prosody.emphasis
    return lines


def _last_clause(sentence: Sentence) -> int:
    """The syllable at which it starts: past the end, in a part of a sentence that goes on."""
    *before, last = sentence.syllables
    if last.break_after != SENTENCE_BREAK:
        return len(sentence.syllables)
    return max((i for i, s in enumerate(before, 1) if s.break_after >= CLAUSE_BREAK), default=0)


def _tones(contexts: np.ndarray, shapes: np.ndarray, model: Intonation) -> np.ndarray:
    """(syllables, POINTS) in template units: the HMMs' shapes, placed as context has it."""
    tone, _, following, _ = contexts.T
    # A third tone rises again only before a pause, and a fourth never: what the HMMs learnt there
    # is creak. A neutral tone has no shape of its own.
    falling = (tone == FOURTH) | (tone == THIRD) & (following > 0)
    past_peak = falling[:, None] & (
        np.arange(POINTS) >= shapes[:, : POINTS // 2].argmax(1)[:, None]
    )
    lowest = np.minimum.accumulate(np.where(past_peak, shapes, np.inf), axis=1)
    shapes = np.minimum(shapes, lowest)
    shapes[tone == NEUTRAL] = 0
    tones = shapes + (model.levels[tone] - shapes.mean(1))[:, None] + model.coarticulation(contexts)
    # No context may flatten a rise or a fall, and before a pause a fall goes all the way.
    final = following == 0
    to_rise = _LEAST_GLIDE - (tones[:, -1] - tones.min(1))
    to_fall = np.where(final, _FULL_FALL, _LEAST_GLIDE) - (tones.max(1) - tones[:, -1])
    tilt = np.maximum(to_rise, 0) * (tone == SECOND) - np.maximum(to_fall, 0) * (tone == FOURTH)
    return tones + tilt[:, None] * (PLACES - 0.5 * ~final[:, None])
