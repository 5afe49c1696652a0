"""The intonation model: top and bottom lines as functions of the time since onset."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shengyun.engine.prosody.batch import Batch
from shengyun.engine.prosody.duration import FACTORS
from shengyun.frontend.labels import Labels
from shengyun.frontend.sentence import CLAUSE_BREAK, SENTENCE_BREAK, Sentence

SEMITONE = float(np.log(2) / 12)  #: in natural log F0
POINTS = 10  #: at which a syllable's pitch is taken, evenly over its rhyme
PLACES = (np.arange(POINTS) + 0.5) / POINTS
TONES = 5
FIRST, SECOND, THIRD, FOURTH, NEUTRAL = range(TONES)
BREATH_SECONDS = 10.0  #: the longest that the big wave runs without a reset

_NEIGHBOURS = ("pause", "1", "2", "3", "4", "5")
#: What changes a tone in connected speech: the tone that it comes after, the one that it comes
#: before, and its place in the prosodic word. The levels of each.
CONTEXTS = {"after": _NEIGHBOURS, "before": _NEIGHBOURS, "place": FACTORS["place"]}

_RESET_AT_PAUSE = 0.35  # a breath within a sentence resets the big wave to this share
_FINAL_SECONDS = 0.7  # time constant of final lowering
_CLAUSE_LOWERING = 0.4  # a clause is lowered by this share of what a sentence is


class OnsetTimes(NamedTuple):
    """The time since each wave's onset, and final lowering, at the middle of each rhyme."""

    since_breath: np.ndarray  #: seconds on the big wave
    since_word: np.ndarray  #: seconds since its prosodic word began
    final_lowering: np.ndarray  #: from 0 far from a pause to 1 on a sentence's last syllable


@dataclass(frozen=True)
class Wave:
    """A line in semitones. It is the paper's equation 7, its b taken into `base`, and a final fall:

    base + a ln(1 - c t) + small alpha u exp(-alpha u) + final final_lowering

    t is the time since the breath began, and u that since the prosodic word did.
    With c above 0 the decline gathers pace, as in the paper; with c below 0 it levels off.
    """

    base: float
    a: float
    c: float
    small: float
    alpha: float
    final: float

    def at(self, onsets: OnsetTimes) -> np.ndarray:
        weights = self.base, self.a, self.small, self.final
        return (wave_terms(onsets, self.c, self.alpha) * weights).sum(1)


def wave_terms(onsets: OnsetTimes, c: float, alpha: float) -> np.ndarray:
    """(syllables, 4): what base, a, small and final each multiply."""
    terms = np.ones((len(onsets.since_breath), 4))
    terms[:, 1] = np.log1p(-c * onsets.since_breath)
    terms[:, 2] = alpha * onsets.since_word * np.exp(-alpha * onsets.since_word)
    terms[:, 3] = onsets.final_lowering
    return terms


@dataclass(frozen=True)
class Intonation:
    """Lines are in semitones from the middle of the speaker's range, which is `span` wide.

    Tones are in the units of the paper's templates: -0.5 on the bottom line, 0.5 on the top.
    """

    span: float
    top: Wave
    bottom: Wave
    median: Wave
    width: float  #: the median model's range, which the paper finds to follow no wave
    levels: np.ndarray  #: (TONES,) the mean height of each tone
    #: for each of `CONTEXTS`, (TONES, levels, 2): what it adds to a tone's height and to its rise
    contexts: dict[str, np.ndarray]

    def coarticulation(self, contexts: np.ndarray) -> np.ndarray:
        """(syllables, POINTS): what context adds to the tones of these `tone_contexts`."""
        tone, *levels = contexts.T
        added = np.sum([self.contexts[k][tone, level] for k, level in zip(CONTEXTS, levels)], 0)
        return added[:, :1] + added[:, 1:] * (PLACES - 0.5)


def rhyme_frames(labels: Labels, durations: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each syllable: the frames at which it begins, its rhyme begins, and it ends."""
    edges = np.concatenate([[0], durations.sum(1).cumsum()])
    first, last = labels.spans()
    return edges[first], edges[first + 1], edges[last]


def rhyme_points(rhymes: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """(syllables, POINTS) the times at which pitch is taken."""
    return rhymes[:, None] + PLACES * (ends - rhymes)[:, None]


def tone_contexts(batch: Batch) -> np.ndarray:
    """(syllables, 4): the tone, counted from 0, and its level of each of `CONTEXTS`."""
    first, _ = batch.labels.spans()
    after, tone, before = (batch.labels.column(name)[first] for name in ("a1", "a2", "a3"))
    return np.array([tone - 1, after, before, batch.places_in_words()]).T


def onset_times(sentence: Sentence, starts: np.ndarray, middles: np.ndarray) -> OnsetTimes:
    """From the seconds at which each syllable starts, and is at its rhyme's middle."""
    breaks = [syllable.break_after for syllable in sentence.syllables]
    since_breath, since_word, final_lowering = [], [], []
    zero = word_start = float(starts[0])
    for start, middle, before in zip(starts.tolist(), middles.tolist(), [SENTENCE_BREAK, *breaks]):
        if before == SENTENCE_BREAK:
            zero = start
        elif before == CLAUSE_BREAK or middle - zero > BREATH_SECONDS - (1.5 if before else 0):
            zero = start - _RESET_AT_PAUSE * (start - zero)
        if before:
            word_start = start
        since_breath.append(min(middle - zero, BREATH_SECONDS))
        since_word.append(middle - word_start)
    end, weight = 0.0, 0.0
    for middle, after in zip(middles.tolist()[::-1], breaks[::-1]):
        if after >= CLAUSE_BREAK:
            end, weight = middle, 1.0 if after == SENTENCE_BREAK else _CLAUSE_LOWERING
        final_lowering.append(weight * math.exp(min(middle - end, 0) / _FINAL_SECONDS))
    return OnsetTimes(np.array(since_breath), np.array(since_word), np.array(final_lowering[::-1]))
