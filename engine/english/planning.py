"""The durations and pitch shapes of a sentence's English, and their place in its plan."""

from typing import NamedTuple

import numpy as np

from shengyun.engine.english import prosody
from shengyun.engine.english.accents import accented
from shengyun.engine.english.model import English, english_rows
from shengyun.engine.english.stand_ins import english_labels
from shengyun.engine.hmm.model import STATES
from shengyun.engine.network.model import encode
from shengyun.engine.prosody.duration import markup_stretch, state_frames
from shengyun.frontend.english.labels import COLUMN, is_vowel
from shengyun.frontend.english.phones import PHONES, VOICELESS
from shengyun.frontend.labels import Labels
from shengyun.frontend.sentence import Sentence

_IS_VOICELESS = np.array([phone in VOICELESS for phone in PHONES])
#: By whether the sentence has Mandarin too. A foreign word is said with care.
_STRETCH = {False: 1.0, True: 1.2}


class EnglishPlan(NamedTuple):
    """The English phones of a sentence `with_stand_ins`."""

    contexts: np.ndarray  #: (phones, COLUMNS) English labels
    syllable: np.ndarray  #: (phones,) the sentence's syllable that each belongs to
    durations: np.ndarray  #: (phones, STATES) frames
    states: np.ndarray  #: (phones, STATES * width) as the English encoder gives them
    tones: np.ndarray  #: (syllables, POINTS) pitch between the lines; NaN for a Mandarin syllable

    @property
    def is_english(self) -> np.ndarray:
        """(syllables,) bool"""
        return ~np.isnan(self.tones[:, 0])

    def fit_stand_ins(self, labels: Labels, durations: np.ndarray, voiced: np.ndarray) -> None:
        """Give each stand-in's initial the onset's length and voicing, and its final the rest."""
        first = labels.spans()[0][self.is_english]
        (vowels,) = is_vowel(self.contexts).nonzero()
        starts = self.syllable.searchsorted(self.syllable[vowels])
        edges = np.append(0, self.durations.sum(1).cumsum())
        durations[first], durations[first + 1] = 0, 0
        durations[first, STATES // 2] = edges[vowels] - edges[starts]
        durations[first + 1, STATES // 2] = np.append(edges[starts[1:]], edges[-1]) - edges[vowels]
        voiced[first] = ~_IS_VOICELESS[self.contexts[starts, COLUMN["C"]], None]
        voiced[first + 1] = True

    def spliced(
        self, labels: Labels, durations: np.ndarray, states: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """The sentence's labels, durations and encoded states, with these in place of stand-ins."""
        (kept,) = (~np.append(self.is_english, False)[labels.syllable]).nonzero()
        order = np.concatenate([kept, labels.spans()[0][self.syllable]]).argsort(kind="stable")
        own = self.contexts, self.durations, self.states
        pairs = zip((labels.contexts, durations, states), own)
        return tuple(np.concatenate([mandarin[kept], other])[order] for mandarin, other in pairs)


def plan_english(
    sentence: Sentence, english: English, syllable_frames: float, speed: float
) -> EnglishPlan:
    """For a sentence `with_stand_ins`, by a speaker whose usual syllable is so many frames long."""
    labels = english_labels(sentence)
    lengths, tones = prosody.predict(english.arrays, labels.contexts)
    is_english = np.zeros(len(tones), bool)
    for word in sentence.english:
        is_english[word.start : word.end] = True
    tones = accented(tones, labels.contexts[is_vowel(labels.contexts)], is_english, sentence)

    (own,) = np.append(is_english, False)[labels.syllable].nonzero()
    syllable, lengths = labels.syllable[own], lengths[own]
    stretch = _STRETCH[not is_english.all()] * np.exp(markup_stretch(sentence))[syllable]
    frames = lengths.sum(1) * stretch * (syllable_frames / speed)
    contexts = labels.contexts[own]
    states = encode(english.arrays, english_rows(contexts))
    return EnglishPlan(contexts, syllable, state_frames(frames, lengths, speed), states, tones)
