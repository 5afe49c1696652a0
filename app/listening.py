"""Teaching unit selection by listening: hear a text, try other units, and score them."""

import os
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np

from shengyun.backends.units import UnitBackend, judgements_of
from shengyun.base.errors import ShengyunError, check_choice, check_text
from shengyun.base.extras import needing_extras
from shengyun.frontend.pipeline import sentences
from shengyun.frontend.sentence import Sentence
from shengyun.options import Options, VoiceSource
from shengyun.pipeline import speak
from shengyun.reading import LexiconSource
from shengyun.speech import Speech
from shengyun.synthesis import join_spoken
from shengyun.unitdb.features import weights_named
from shengyun.unitdb.select.search import Slot, joins_in_context, select
from shengyun.unitdb.unit import UnitName
from shengyun.unitdb.weights import training
from shengyun.unitdb.weights.judgements import Judgement, ScoredCandidate
from shengyun.unitdb.weights.training import corpus_examples
from shengyun.voices.voice import Voice

MAX_CHARACTERS = 500  #: of a text to be judged, which is a sentence or a few
ALTERNATIVES = 8  #: offered for a syllable: as many as a listener can keep apart
SOURCES = ("judgements", "corpus", "both")

Name = tuple[str, int]  #: a unit's recording, and its position in it


class Alternative(NamedTuple):
    """A unit that could say a syllable."""

    unit: UnitName
    text: str  #: of its recording, in which it is `text[unit.position]`
    cost: float  #: target and join costs, between the units on either side


class Training(training.TrainingHistory):
    """The curves and weights of `Listener.train`."""

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the curves and the weights to an image file. It needs the `build` extra."""
        with needing_extras():
            from shengyun.plots.training import plot_training

        plot_training(self, path)


class _Overridden(UnitBackend):
    """The unit backend with some syllables' units fixed. It keeps what it selects."""

    def __init__(self, voice: Voice, fixed: Mapping[int, Name]) -> None:
        super().__init__(voice)
        self._fixed, self.used_weights = fixed, self.weights()
        self.all_slots: list[Slot] = []
        self.choices: list[int | None] = []

    def select(self, slots: Sequence[Slot]) -> list[int | None]:
        rows = {
            index: _row(slot, syllable, self._fixed[syllable])
            for index, slot in enumerate(slots)
            if (syllable := len(self.choices) + index) in self._fixed
        }
        self.all_slots += slots
        self.choices += (chosen := select(slots, self.used_weights, rows))
        return chosen


class Audition:
    """A text as units speak it. Syllables are numbered from 0, as in `speech.marks`."""

    def __init__(
        self, text: str, read: Sequence[Sentence], options: Options, fixed: Mapping[int, Name]
    ) -> None:
        self.text, self._read, self._options = text, read, options
        self._backend = backend = _Overridden(options.voice, fixed)
        self._speech = join_spoken(speak(read, options, backend))
        self._slots, self._choices = backend.all_slots, backend.choices
        for syllable in fixed:
            self._index(syllable)

    @property
    def speech(self) -> Speech:
        return self._speech

    @property
    def units(self) -> list[UnitName | None]:
        """What says each syllable; None where no unit can, and it is generated."""
        pairs = zip(self._slots, self._choices)
        return [None if row is None else slot.candidates.names[row] for slot, row in pairs]

    def alternatives(self, syllable: int, count: int = ALTERNATIVES) -> list[Alternative]:
        """The unit that says a syllable, then the others that cost least in its place."""
        candidates = self._slots[self._index(syllable)].candidates
        costs, _ = self._costs(syllable)
        return [
            Alternative(candidates.names[row], candidates.texts[row], float(costs[row]))
            for row in self._ranked(syllable, costs)[: max(count, 0)]
        ]

    def swap(self, units: Mapping[int, Name]) -> "Audition":
        """The same, but for other units at some syllables: `{syllable: unit}`."""
        kept = {index: unit for index, unit in enumerate(self.units) if unit}
        return Audition(self.text, self._read, self._options, {**kept, **units})

    def _judgements(self, scores: Mapping[int, Mapping[Name, float] | Name]) -> list[Judgement]:
        given = {self._index(index): self._scores(index, each) for index, each in scores.items()}
        judgements = []
        for index, (slot, own) in enumerate(zip(self._slots, self._choices)):
            if own is None:
                continue
            scored = given.get(index) or {own: 1.0}
            costs, joins = self._costs(index)
            scored_units = [
                ScoredCandidate(slot.candidates.names[row], float(joins[row]), scored.get(row, 0.0))
                for row in dict.fromkeys([*self._ranked(index, costs)[:ALTERNATIVES], *scored])
            ]
            judgements.append(
                Judgement(self.text, index, slot.target.pinyin, slot.target.features, scored_units)
            )
        return judgements

    def _scores(self, syllable: int, given: Mapping[Name, float] | Name) -> dict[int, float]:
        pairs = list(given.items()) if isinstance(given, Mapping) else [(given, 1.0)]
        for _, score in pairs:
            if not (isinstance(score, Real) and 0 <= float(score) <= 1):
                raise ShengyunError(f"a score is {score!r}; give a number from 0 to 1")
        return {_row(self._slots[syllable], syllable, unit): float(score) for unit, score in pairs}

    def _costs(self, syllable: int) -> tuple[np.ndarray, np.ndarray]:
        """Of each candidate: its whole cost, and the part that is for joins."""
        joins = joins_in_context(self._slots, self._choices, syllable)
        return self._slots[syllable].distances @ self._backend.used_weights + joins, joins

    def _ranked(self, syllable: int, costs: np.ndarray) -> list[int]:
        order = np.argsort(costs, kind="stable").tolist()
        return sorted(order, key=lambda row: row != self._choices[syllable])

    def _index(self, syllable: int) -> int:
        if not (isinstance(syllable, Integral) and 0 <= syllable < len(self._slots)):
            raise ShengyunError(
                f"there is no syllable {syllable!r}; give 0 to {len(self._slots) - 1}"
            )
        return syllable


class Listener:
    """Trains a voice's unit selection from your judgements, which are kept for you.

    ```
    listener = shengyun.Listener()
    heard = listener.hear("今天天气很好。")
    other = heard.alternatives(5)[1].unit
    heard.swap({5: other}).speech.save("other.wav")
    listener.judge(heard, {5: other})
    ```
    """

    def __init__(self, voice: VoiceSource = None, lexicon: LexiconSource = None) -> None:
        self._options = Options.of(voice, "units", lexicon=lexicon)

    @property
    def weights(self) -> dict[str, float]:
        """Those that the units backend uses now, by feature."""
        return weights_named(UnitBackend(self._options.voice).weights())

    @property
    def corpus_weights(self) -> dict[str, float]:
        """Those that came with the units, to which `reset` goes back."""
        return weights_named(UnitBackend(self._options.voice).store.weights)

    @property
    def judged(self) -> int:
        """How many syllables have been judged."""
        return judgements_of(self._options.voice).count()

    def hear(self, text: str, units: Mapping[int, Name] | None = None) -> Audition:
        """Select units for a text with the present weights, but for any `{syllable: unit}`."""
        check_text(text, MAX_CHARACTERS, "judge a sentence at a time")
        spoken = [each for each in sentences(text, self._options.lexicon) if each.syllables]
        if not spoken:
            raise ShengyunError("the text has nothing to say; give some Chinese text")
        return Audition(text, spoken, self._options, units or {})

    def judge(
        self,
        audition: Audition,
        scores: Mapping[int, Mapping[Name, float] | Name] | None = None,
        rule: str = training.RULES[0],
    ) -> dict[str, float]:
        """Keep a judgement of every syllable, learn from them at once, and return the weights.

        `scores` is `{syllable: {unit: score}}`, with scores from 0 to 1, or `{syllable: unit}`
        for one choice. At any other syllable the selected unit is accepted, with a score of 1.
        """
        check_choice("rule", rule, training.RULES)
        backend = UnitBackend(self._options.voice)
        if audition._backend.store.path != backend.store.path:
            raise ShengyunError("the audition is of another voice; judge it with its own listener")
        if not isinstance(scores, Mapping | None):
            raise ShengyunError(f"scores is {type(scores).__name__}; pass {{syllable: unit}}")
        judgements = audition._judgements(scores or {})
        examples = [example for each in judgements if (example := each.example(backend.store))]

        def learn(weights: np.ndarray | None) -> np.ndarray:
            return training.update(
                examples, backend.store.weights if weights is None else weights, rule
            )

        backend.judgement_store.add(judgements, learn)
        return self.weights

    def train(self, rule: str = training.RULES[0], source: str | None = None) -> Training:
        """Learn the weights afresh from all the "judgements", the "corpus", or "both".

        By default it is the judgements if there are any. They start from the corpus's weights,
        and the corpus from equal ones.
        """
        check_choice("rule", rule, training.RULES)
        backend = UnitBackend(self._options.voice)
        judgements = backend.judgement_store.judgements()
        source = source or SOURCES[not judgements]
        check_choice("source", source, SOURCES)
        examples = [] if source == "judgements" else corpus_examples(backend.store)
        if source != "corpus":
            examples += [example for each in judgements if (example := each.example(backend.store))]
        if not examples:
            raise ShengyunError(
                f"there is nothing to learn from in the {source.replace('both', 'corpus')}: no "
                "syllable has a choice of units; judge some sentences in `shengyun units listen`"
            )
        start = backend.store.weights if source == "judgements" else training.EQUAL_WEIGHTS
        history, errors, agreements = zip(*training.train(examples, start, rule))
        backend.judgement_store.set_weights(history[-1])
        named = [weights_named(weights) for weights in history]
        return Training(rule, source, len(examples), list(errors), list(agreements), named)

    def reset(self) -> None:
        """Go back to the weights that came with the units. The judgements are kept."""
        UnitBackend(self._options.voice).judgement_store.reset()


def _row(slot: Slot, syllable: int, unit: Name) -> int:
    """Which of a syllable's candidates a unit is."""
    name = unit.unit if isinstance(unit, Alternative) else unit
    if not isinstance(name, Sequence) or tuple(name) not in slot.candidates.names:
        raise ShengyunError(
            f"{name!r} is not a unit of {slot.target.pinyin}; "
            f"choose among the alternatives of syllable {syllable}"
        )
    return slot.candidates.names.index(UnitName(*name))
