"""The duration model: how long each syllable, state and pause lasts.

A syllable's log length is a sum: the speaker's usual length for its phones, and one weight for
each of its tone, its place in the prosodic word, the breaks on either side, and its word class.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from shengyun.engine.acoustics import IS_RHYME, Acoustics
from shengyun.engine.hmm.closures import HAS_CLOSURE
from shengyun.engine.hmm.model import Leaves
from shengyun.engine.prosody.batch import Batch
from shengyun.frontend.labels import WORD_CLASSES, Labels, silences
from shengyun.frontend.sentence import CLAUSE_BREAK, Sentence

_BREAKS = ("none", "word", "phrase", "clause", "sentence")
#: The levels of each factor.
FACTORS = {
    "tone": ("1", "2", "3", "4", "5"),
    "place": ("alone", "first", "middle", "last"),
    "break_before": _BREAKS,
    "break_after": _BREAKS,
    "word_class": tuple(WORD_CLASSES),
}
PAUSES = ("clause", "sentence", "paragraph")
LEAD_IN = 0.04  #: seconds of silence before a sentence, in which its first sound can begin

# The power of `speed` by which each kind of sound shortens: pauses give most, consonants least.
_PAUSE_ELASTICITY = 1.3
_CONSONANT_ELASTICITY = {False: 0.65, True: 0.8}  # by whether initials hold their own closures
_EMPHASIS_STRETCH = 0.12  # log length, for each step of emphasis
_MAX_CONSONANT_SHARE = 0.65
_EVERY_STATE_SPEED = 2.0  # up to which no state is passed over
# A voice without closure states has the closure before a burst in the last state of the rhyme
# before it. Shortened as a vowel is, it would be smoothed away. So that state's share grows.
_CLOSURE_SHARE = 2.0


@dataclass(frozen=True)
class Rhythm:
    """A duration model. It is relative to the speaker, but for the tempo and the pauses."""

    syllable_seconds: float  #: the length of a usual syllable before any weight
    phone_weight: float  #: how much of the difference between phones' usual lengths is kept
    weights: dict[str, np.ndarray]  #: for each of `FACTORS`, a log length for each level
    pauses: dict[str, float]  #: seconds, for each of `PAUSES`

    def plan(self, batch: Batch, leaves: Leaves, voice: Acoustics, speed: float) -> np.ndarray:
        """(phones, STATES) whole frames."""
        labels, tempo = batch.labels, self.faster(speed)
        log_length = self.phone_weight * usual_lengths(labels, voice)
        for name, levels in factor_levels(batch).items():
            log_length += self.weights[name][levels]
        seconds_each = tempo.syllable_seconds * np.exp(log_length)
        for sentence, run in zip(batch.sentences, batch.syllables):
            if sentence.prosody:
                seconds_each[run] *= np.exp(markup_stretch(sentence))
        seconds = _share_out(seconds_each, labels, voice)
        seconds[labels.syllable < 0] = [
            s for each in batch.sentences for s in tempo._silences(each)
        ]
        means = voice.model.state_durations(leaves)
        if not voice.closure_states:
            before_stop = IS_RHYME[labels.column("C")] & HAS_CLOSURE[labels.column("R")]
            means[before_stop, -1] *= _CLOSURE_SHARE
        frames, shares = seconds / voice.framing.period, np.maximum(means - 1, 0.05)
        return state_frames(frames, shares, speed, batch.phones)

    def faster(self, speed: float) -> "Rhythm":
        """The model of a speaker who is this many times as quick."""
        pauses = {kind: s / speed**_PAUSE_ELASTICITY for kind, s in self.pauses.items()}
        return replace(self, syllable_seconds=self.syllable_seconds / speed, pauses=pauses)

    def _silences(self, sentence: Sentence) -> list[float]:
        seconds = [LEAD_IN + sentence.pauses.get(-1, 0)]
        for index in (before - 1 for before, _ in silences(sentence)):
            kind = "sentence" if sentence.syllables[index].break_after > CLAUSE_BREAK else "clause"
            if sentence.ends_paragraph and index == len(sentence.syllables) - 1:
                kind = "paragraph"
            seconds.append(sentence.pauses.get(index, self.pauses[kind]))
        seconds[-1] -= LEAD_IN  # which the next sentence brings
        return seconds


def usual_lengths(labels: Labels, voice: Acoustics) -> np.ndarray:
    """Each syllable's log length as its phones would have it; 0 is the speaker's average."""
    seconds = np.bincount(labels.syllable + 1, voice.phone_seconds[labels.column("C")])[1:]
    return np.log(seconds / voice.syllable_seconds)


def markup_stretch(sentence: Sentence) -> np.ndarray:
    """What markup adds to each syllable's log length."""
    stretch = np.zeros(len(sentence.syllables))
    for index, prosody in sentence.prosody.items():
        stretch[index] = _EMPHASIS_STRETCH * prosody.emphasis - np.log(prosody.rate)
    return stretch


def factor_levels(batch: Batch) -> dict[str, np.ndarray]:
    """For each of `FACTORS`, each syllable's level."""
    first, _ = batch.labels.spans()
    return {
        "tone": batch.labels.column("a2")[first] - 1,
        "place": batch.places_in_words(),
        "break_before": batch.break_before,
        "break_after": batch.break_after,
        "word_class": batch.labels.column("c2")[first],
    }


def _share_out(syllables: np.ndarray, labels: Labels, voice: Acoustics) -> np.ndarray:
    """Seconds for each phone: the initial keeps nearer its usual length than the rhyme does."""
    phones, owner = labels.column("C"), labels.syllable + 1
    usual, rhyme = voice.phone_seconds[phones], IS_RHYME[phones]
    first, _ = labels.spans()
    rhymes = np.bincount(owner, usual * rhyme)[1:]
    stretch = syllables / (usual[first] + rhymes)
    elasticity = _CONSONANT_ELASTICITY[voice.closure_states]
    initials = np.minimum(usual[first] * stretch**elasticity, _MAX_CONSONANT_SHARE * syllables)
    seconds = usual * np.append(1, (syllables - initials) / rhymes)[owner]
    seconds[first] = initials
    return seconds


def state_frames(
    phones: np.ndarray,
    shares: np.ndarray,
    speed: float,
    sentences: Sequence[slice] = (slice(None),),
) -> np.ndarray:
    """Divide each phone's frames among its states. Rounding errors are carried within a sentence.

    Each state has a frame, and `shares` divide the rest. In very fast speech there are too few
    for that, and some states are passed over.
    """
    least = min(1, _EVERY_STATE_SPEED / speed)
    spare = shares * (np.maximum(phones - least * shares.shape[1], 0) / shares.sum(1))[:, None]
    exact = spare + least
    edges = np.concatenate([exact[run].cumsum() for run in sentences]).reshape(shares.shape)
    frames = (edges + 0.5).astype(int)
    firsts = [run.start or 0 for run in sentences]
    opening = frames[firsts, 0]
    frames.ravel()[1:] -= frames.ravel()[:-1].copy()
    frames[firsts, 0] = opening
    return frames
