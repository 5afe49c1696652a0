"""Sentences end to end, so that each array operation of their plans is done once for all."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from shengyun.frontend.labels import Labels
from shengyun.frontend.sentence import SENTENCE_BREAK, Prosody, Sentence

#: Levels of the factor "place", by whether a syllable starts its prosodic word and ends it.
_PLACES = np.array([[2, 3], [1, 0]])


class Batch:
    """Phones and syllables are counted from the start of the first sentence."""

    def __init__(self, sentences: Sequence[Sentence], labels: Sequence[Labels]) -> None:
        self.sentences = sentences
        self.phones = slices(len(each.syllable) for each in labels)  #: of each sentence
        self.syllables = slices(len(each.syllables) for each in sentences)  #: likewise
        self.firsts = [run.start for run in self.syllables]
        owners = np.concatenate([each.syllable for each in labels])
        owners += (owners >= 0) * np.repeat(self.firsts, [len(each.syllable) for each in labels])
        self.labels = Labels(np.concatenate([each.contexts for each in labels]), owners)
        self.break_after = np.array([s.break_after for each in sentences for s in each.syllables])
        self.break_before = np.append(SENTENCE_BREAK, self.break_after[:-1])
        self.break_before[self.firsts] = SENTENCE_BREAK

    def places_in_words(self) -> np.ndarray:
        """Each syllable's level of the factor "place"."""
        return _PLACES[np.sign(self.break_before), np.sign(self.break_after)]

    def at_syllables(self, values: Sequence[object] | np.ndarray) -> np.ndarray:
        """From a value for each sentence."""
        return np.asarray(values).repeat([len(each.syllables) for each in self.sentences], 0)

    def prosody(self) -> Iterator[tuple[int, Prosody]]:
        """Each syllable that markup asks something of."""
        for first, sentence in zip(self.firsts, self.sentences):
            yield from ((first + index, asked) for index, asked in sentence.prosody.items())


def slices(lengths: Iterable[int]) -> list[slice]:
    """Slices of those lengths, end to end."""
    return [slice(*edges) for edges in pairwise(accumulate(lengths, initial=0))]
