"""Training the weights of the target cost, by the paper's rule or by a ranking loss.

Equation numbers are those of Wu, Cai and Cai, "Perceptual evaluation weight training for
Text-to-Speech synthesis".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shengyun.unitdb.features import COLUMN, WEIGHTED, distances
from shengyun.unitdb.store import Candidates, UnitStore
from shengyun.unitdb.unit import SPECTRUM_POINTS

RULES = ("ranking", "paper")  #: the first is the default
EQUAL_WEIGHTS = np.full(len(WEIGHTED), 1 / len(WEIGHTED))
#: Equation 3 is least when all the weight lies on a feature in which no candidates differ.
#: So no weight may be more than this, or so little that training could not bring it back.
LEAST_WEIGHT, MOST_WEIGHT = 0.002, 0.5

_STEP = 0.05  # the paper's δ
_PAPER_PASSES = 400  # as many as the paper needed
_RANKING_PASSES = 100  # at most
_LAPSES = 0.1  # the share of choices that are expected to be made at random
_INVERSE_TEMPERATURE = 20.0  # a cost that is 0.05 lower makes a unit e times as likely to be chosen
#: One over the variance of a log weight, about where it starts: over all examples, and over one
#: sentence's.
_OFFLINE_PRIOR, _ONLINE_PRIOR = 1.0, 2.5

_CORPUS_EXAMPLES = 3000  # a hundred for each weight
_MOST_CANDIDATES = 60  # of one syllable, which bounds the work however large the corpus
_LEAST_CANDIDATES = 4
_CORPUS_SCORES = (1.0, 0.5, 0.25)  # of the units that sound most like the recorded one
_LONGEST_WORD = 4  # syllables; a corpus whose usual recording is no longer is a word list


class _Steps(NamedTuple):
    """The differences between two units that count alike in how they sound."""

    spectrum: float  #: RMS dB; two recordings of a syllable are about 6 apart
    pitch: float  #: RMS semitones; they are about 2 apart
    length: float  #: natural log
    loudness: float = 6  #: dB
    creak: float = 0.3


#: Sentences teach prosody, as in the paper. That of words said alone is no guide to a sentence's,
#: and learning it costs 0.17 of Distill-MOS, so there the spectrum decides.
_IN_SENTENCES, _IN_WORDS = _Steps(4, 1, 0.5), _Steps(1, 2.5, 0.34)


@dataclass(frozen=True)
class TrainingExample:
    """One judged syllable. Each array has a row for each candidate."""

    costs: np.ndarray  #: (M, 29) distances from the target
    joins: np.ndarray  #: join costs with the units that were heard on either side
    scores: np.ndarray  #: the paper's η; 0 for a candidate that was not chosen
    offered: np.ndarray  #: whether the listener could have chosen it
    spread: np.ndarray  #: (M, 29) mean distances from all the candidates, for equation 8
    error: np.ndarray  #: (M, 29) mean of η times the distances from the chosen, for equation 3

    @classmethod
    def of(
        cls,
        target: np.ndarray,
        features: np.ndarray,
        joins: np.ndarray,
        scores: np.ndarray,
        offered: np.ndarray,
        between: np.ndarray | None = None,
    ) -> "TrainingExample":
        """From a target's features and the candidates', with their distances if those are known."""
        between = distances(features[:, None], features) if between is None else between
        (chosen,) = scores.nonzero()
        error = np.tensordot(scores[chosen], between[chosen], 1) / len(chosen)
        return cls(distances(features, target), joins, scores, offered, between.mean(0), error)


class Step(NamedTuple):
    """Weights, with their error and agreement on the examples."""

    weights: np.ndarray
    error: float  #: equation 3
    agreement: float  #: the share of syllables at which the best-scored unit is selected


@dataclass(frozen=True)
class TrainingHistory:
    """The course of offline training. Each curve has the start, then a value for each pass."""

    rule: str
    source: str
    syllables: int  #: that it learnt from
    errors: list[float]  #: the paper's matching error
    agreements: list[float]  #: the share of syllables at which the best-scored unit is selected
    history: list[dict[str, float]]  #: the weights

    @property
    def weights(self) -> dict[str, float]:
        return self.history[-1]


class Batch:
    """Training examples, packed so that a pass over them is a few array operations."""

    def __init__(self, examples: Sequence[TrainingExample]) -> None:
        self.sizes = np.array([len(example.scores) for example in examples])
        self.starts = self.sizes.cumsum() - self.sizes
        self.costs, self.joins, self.scores, self.offered, self.spread, self.error = (
            np.concatenate([getattr(example, name) for example in examples])
            for name in ("costs", "joins", "scores", "offered", "spread", "error")
        )
        self.costs = self.costs.astype(float)
        self.best = np.maximum.reduceat(self.scores, self.starts)
        self.chosen = self._sums((self.scores > 0).astype(float))

    def selected(self, weights: np.ndarray) -> np.ndarray:
        """The paper's y_o: each example's cheapest row."""
        costs = self.costs @ weights + self.joins
        (cheapest,) = (
            costs == np.minimum.reduceat(costs, self.starts).repeat(self.sizes)
        ).nonzero()
        return cheapest[cheapest.searchsorted(self.starts)]

    def step(self, weights: np.ndarray) -> Step:
        rows = self.selected(weights)
        error, agreement = (
            self.error[rows].mean(0) @ weights,
            np.mean(self.scores[rows] == self.best),
        )
        return Step(weights, float(error), float(agreement))

    def direction(self, weights: np.ndarray) -> np.ndarray:
        """Equations 8 and 9: how much more each feature sets the chosen apart than the selected."""
        (rows,) = self.scores.nonzero()
        shares = self.scores[rows] / self.chosen.repeat(self.sizes)[rows]
        selected = (self._sums(self.scores) / self.chosen) @ self.spread[self.selected(weights)]
        return (shares @ self.spread[rows] - selected) / len(self.sizes)

    def ranking_loss(
        self, weights: np.ndarray, inverse_temperature: float
    ) -> tuple[float, np.ndarray, float]:
        """Minus the choices' log likelihood, and its slopes: by weight, and in log 1/temperature.

        The listener is taken to choose among the offered units by a softmax of their costs,
        but for lapses. An example counts as much as its best score.
        """
        costs = self.costs @ weights + self.joins
        logits = np.where(self.offered, -inverse_temperature * costs, -np.inf)
        odds = np.exp(logits - np.maximum.reduceat(logits, self.starts).repeat(self.sizes))
        softmax = odds / self._sums(odds).repeat(self.sizes)
        chance = (_LAPSES / self._sums(self.offered.astype(float))).repeat(self.sizes)
        likelihood = (1 - _LAPSES) * softmax + chance
        labels = self.scores * (self.best / self._sums(self.scores)).repeat(self.sizes)
        meant = labels * (1 - chance / likelihood)
        slopes = inverse_temperature * (meant - softmax * self._sums(meant).repeat(self.sizes))
        return float(-labels @ np.log(likelihood)), slopes @ self.costs, float(slopes @ costs)

    def _sums(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts)


def train(
    examples: Sequence[TrainingExample], start: np.ndarray, rule: str = RULES[0]
) -> list[Step]:
    """Offline, over all examples: the starting weights and those after each pass."""
    batch = Batch(examples)
    if rule == "ranking":
        path = _descend(batch, start, _OFFLINE_PRIOR, _OFFLINE_PRIOR)
        return [batch.step(weights) for weights in [start, *path]]
    steps = [batch.step(start)]
    for _ in range(_PAPER_PASSES):
        steps.append(batch.step(_paper_update(batch, steps[-1].weights)))
    return steps[: 1 + int(np.argmin([step.error for step in steps]))]


def update(
    examples: Sequence[TrainingExample], weights: np.ndarray, rule: str = RULES[0]
) -> np.ndarray:
    """Online: the weights after one more sentence's examples."""
    if not examples:
        return weights
    if rule == "ranking":
        return [weights, *_descend(Batch(examples), weights, _ONLINE_PRIOR, 1e3)][-1]
    return _paper_update(Batch(examples), weights)


def bounded(weights: np.ndarray) -> np.ndarray:
    """The weights, scaled so that they sum to one when each is held within its bounds."""
    weights = np.maximum(weights, 1e-12)
    scales = np.sort(np.outer([LEAST_WEIGHT, MOST_WEIGHT], 1 / weights), axis=None)
    sums = np.outer(scales, weights).clip(LEAST_WEIGHT, MOST_WEIGHT).sum(1)
    return (np.interp(1, sums, scales) * weights).clip(LEAST_WEIGHT, MOST_WEIGHT)


def _paper_update(batch: Batch, weights: np.ndarray) -> np.ndarray:
    """Equation 12. Its divisor is the sum of the numerators, which `bounded` divides by."""
    return bounded(weights + _STEP * batch.direction(weights))


def _descend(
    batch: Batch, start: np.ndarray, prior: float, temperature_prior: float
) -> list[np.ndarray]:
    """The weights on the way down the ranking loss, in the logarithms of all its terms."""
    from scipy.optimize import minimize

    origin = np.log(np.append(bounded(start), _INVERSE_TEMPERATURE))
    priors = np.append(np.full(len(start), prior), temperature_prior)

    def weights_at(point: np.ndarray) -> np.ndarray:
        weights = np.exp(point[:-1])
        return weights / weights.sum()

    def objective(point: np.ndarray) -> tuple[float, np.ndarray]:
        weights, moved = weights_at(point), point - origin
        loss, slopes, temperature_slope = batch.ranking_loss(weights, np.exp(point[-1]))
        gradient = np.append(weights * (slopes - slopes @ weights), temperature_slope)
        return loss + priors @ moved**2 / 2, gradient + priors * moved

    path: list[np.ndarray] = []
    minimize(
        objective,
        origin,
        jac=True,
        method="L-BFGS-B",
        bounds=[(value - 8, value + 8) for value in origin],  # keeps the line search finite
        callback=lambda point: path.append(bounded(weights_at(point))),
        options={"maxiter": _RANKING_PASSES, "ftol": 1e-6},
    )
    return path


def corpus_examples(store: UnitStore) -> list[TrainingExample]:
    """The corpus as its own listener: each recorded syllable is a target.

    Left among its own candidates, a unit would find itself whatever the weights. So its
    recording is left out, and the units that sound most like it count as chosen.
    """
    inventory = {
        key: count for key, count in store.inventory().items() if count > _LEAST_CANDIDATES
    }
    share = min(1.0, _CORPUS_EXAMPLES / max(sum(inventory.values()), 1))
    lengths = [len(text) for key in inventory for text in store.candidates(*key).texts]
    steps = _IN_SENTENCES if lengths and np.median(lengths) > _LONGEST_WORD else _IN_WORDS
    examples = []
    for key, count in inventory.items():
        candidates = store.candidates(*key)
        rows = _evenly(count, _MOST_CANDIDATES)
        features, sounds = candidates.features[rows], _sound_space(candidates, steps)[rows]
        between = distances(features[:, None], features)
        recordings = np.array([candidates.names[row].recording for row in rows])
        for own in _evenly(len(rows), round(share * count)):
            (others,) = (recordings != recordings[own]).nonzero()
            if len(others) < _LEAST_CANDIDATES:
                continue
            nearest = np.argsort(np.square(sounds[others] - sounds[own]).sum(1), kind="stable")
            scores, offered = np.zeros(len(others)), np.ones(len(others), bool)
            scores[nearest[: len(_CORPUS_SCORES)]] = _CORPUS_SCORES
            known = between[np.ix_(others, others)]
            joins = np.zeros(len(others))
            examples.append(
                TrainingExample.of(features[own], features[others], joins, scores, offered, known)
            )
    return examples


def _sound_space(candidates: Candidates, steps: _Steps) -> np.ndarray:
    """Each unit as a point."""
    length, pitch, slope, loudness, creak = (
        candidates.features[:, COLUMN[name]]
        for name in ("length", "pitch", "pitch slope", "loudness", "creak")
    )
    spectra = candidates.spectra.reshape(len(candidates), -1) / SPECTRUM_POINTS**0.5
    contour = pitch / steps.pitch, slope / 12**0.5 / steps.pitch
    rest = length / steps.length, loudness / steps.loudness, creak / steps.creak
    return np.column_stack([spectra / steps.spectrum, *contour, *rest])


def _evenly(count: int, most: int) -> np.ndarray:
    return np.arange(count) if count <= most else np.arange(most) * count // max(most, 1)
