"""Embedded re-estimation and state tying, as a map over shards of a corpus and a sum."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array

from shengyun.engine.hmm.clustering import grow_tree
from shengyun.engine.hmm.forest import Forest, Nodes, QuestionSet
from shengyun.engine.hmm.gaussians import StreamKind, coefficients
from shengyun.engine.hmm.model import DURATION, STATES, Leaves, Model, Stream
from shengyun.engine.hmm.trellis import forward_backward
from shengyun.frontend.labels import COLUMN, PHONE_ID
from shengyun.frontend.phones import SILENCES
from shengyun.frontend.questions import Question

#: For each stream, (T, dimensions) frames with their deltas.
Observations = Mapping[str, np.ndarray]
#: Works as the built-in `map` does, in order, perhaps on other processes.
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]

_DURATIONS = StreamKind(STATES, variance_floor=0.002)
_FLAT_DURATION = 6.0  # frames a state


class Utterance(Protocol):
    """A recording with its labels. It has at least `STATES` frames a phone."""

    @property
    def contexts(self) -> np.ndarray: ...

    def observations(self) -> Observations: ...


class Statistics(NamedTuple):
    """Rows of sufficient statistics for each stream and for durations, and how well they fit."""

    rows: dict[str, np.ndarray]
    log_likelihood: float
    frames: int


class Scorer:
    """A model made ready to score frames."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.kinds = {
            name: StreamKind(stream.mean.shape[1], stream.weight is not None)
            for name, stream in model.streams.items()
        }
        self._coefficients = {name: coefficients(s) for name, s in model.streams.items()}

    def expand(self, observations: Observations) -> dict[str, np.ndarray]:
        """The rows of whichever streams were observed; the others play no part."""
        return {name: self.kinds[name].expand(x) for name, x in observations.items()}

    def emission(self, rows: Mapping[str, np.ndarray], leaves: Leaves) -> np.ndarray:
        """(T, phones * STATES) log likelihoods of expanded frames."""
        terms = [x @ self._coefficients[name][leaves[name].ravel()].T for name, x in rows.items()]
        return sum(terms[1:], terms[0])

    def leave(self, leaves: Leaves) -> np.ndarray:
        """(phones * STATES,) probabilities of leaving each state at a frame."""
        return 1 / np.maximum(self.model.state_durations(leaves).ravel(), 1.05, dtype=float)


@dataclass
class Trainer:
    """Trains models on shards of utterances. The result does not depend on `mapper`."""

    kinds: dict[str, StreamKind]
    shards: Sequence[Sequence[Utterance]]
    mapper: Mapper = map
    #: log likelihood a frame, before each update
    history: list[float] = field(default_factory=list)

    def flat_start(self) -> Model:
        """One model a phone, each with the mean and variance of the corpus.

        Silences start from the frames where the first stream's first dimension, its level, is
        lowest. The three of them share one model.
        """
        sums = list(self.mapper(partial(_pool, self.kinds), self.shards))
        speech = [p for name, p in PHONE_ID.items() if name not in SILENCES]
        questions = QuestionSet.of([Question("", COLUMN["C"], (p,)) for p in speech])
        count = len(speech) + 1
        chain = [[i, i + 1, ~(i + 1)] for i in range(len(speech))]
        chain[-1][1] = ~0
        trees = [(chain, state * count) for _ in self.kinds for state in range(STATES)]
        source = np.tile(np.arange(count) > 0, STATES).astype(int)
        streams = {
            name: kind.estimate(sum(shard[name] for shard in sums)[source])
            for name, kind in self.kinds.items()
        }
        flat = np.full((count, STATES), _FLAT_DURATION, np.float32)
        return Model(Forest.join(questions, [*trees, (chain, 0)]), streams, Stream(flat, flat**-2))

    def reestimate(self, model: Model, sharpness: float = 1.0) -> Model:
        """One pass of Baum-Welch. Below 1, `sharpness` anneals: it flattens the likelihoods."""
        rows = self.tied_statistics(model, sharpness).rows
        streams = {name: kind.estimate(rows[name]) for name, kind in self.kinds.items()}
        return Model(model.forest, streams, _DURATIONS.estimate(rows[DURATION]))

    def tied_statistics(self, model: Model, sharpness: float = 1.0) -> Statistics:
        """A row of statistics for each leaf, over the whole corpus."""
        rows: dict[str, np.ndarray] = {}
        likelihood, frames = 0.0, 0
        for part in self.mapper(partial(_tied, model, sharpness), self.shards):
            rows = {name: rows.get(name, 0) + table for name, table in part.rows.items()}
            likelihood, frames = likelihood + part.log_likelihood, frames + part.frames
        self.history.append(likelihood / frames)
        return Statistics(rows, likelihood, frames)

    def tie(
        self,
        model: Model,
        questions: Sequence[Question],
        mdl_factor: float | Mapping[str, float] = 1.0,
        min_examples: int = 3,
    ) -> Model:
        """Untie every label, re-estimate under `model`, and grow new trees over all phones."""
        contexts = np.concatenate([u.contexts for shard in self.shards for u in shard])
        rows = self._untied_statistics(model, len(contexts))
        asked = QuestionSet.of(questions)
        trees: list[tuple[Nodes, int]] = []
        streams = {}
        for name, kind in {**self.kinds, DURATION: _DURATIONS}.items():
            factor = mdl_factor[name] if isinstance(mdl_factor, Mapping) else mdl_factor
            tables: list[np.ndarray] = []
            for state in rows.pop(name):
                nodes, table = grow_tree(contexts, state, kind, asked, factor, min_examples)
                trees.append((nodes, sum(map(len, tables))))
                tables.append(table)
            streams[name] = kind.estimate(np.concatenate(tables))
        duration = streams.pop(DURATION)
        return Model(Forest.join(asked, trees), streams, duration)

    def _untied_statistics(self, model: Model, phones: int) -> dict[str, np.ndarray]:
        """For each stream, (trees, phones, row length)."""
        rows: dict[str, np.ndarray] = {}
        likelihood, frames, start = 0.0, 0, 0
        for part in self.mapper(partial(_untied, model, 1.0), self.shards):
            count = len(part.rows[DURATION])
            for name, table in part.rows.items():
                if name not in rows:
                    rows[name] = np.empty((table.shape[1], phones, table.shape[2]), np.float32)
                rows[name][:, start : start + count] = table.swapaxes(0, 1)
            likelihood, frames = likelihood + part.log_likelihood, frames + part.frames
            start += count
        self.history.append(likelihood / frames)
        return rows


def _pool(kinds: Mapping[str, StreamKind], shard: Sequence[Utterance]) -> dict[str, np.ndarray]:
    """For each stream, the statistics of the quiet frames and of the rest."""
    sums: dict[str, np.ndarray] = {}
    for utterance in shard:
        observations = utterance.observations()
        level = observations[next(iter(kinds))][:, 0]
        low, high = np.quantile(level, [0.02, 0.98])
        quiet = level <= 0.8 * low + 0.2 * high
        groups = np.array([quiet, ~quiet], float)
        for name, kind in kinds.items():
            sums[name] = sums.get(name, 0) + groups @ kind.expand(observations[name])
    return sums


def _untied(model: Model, sharpness: float, shard: Sequence[Utterance]) -> Statistics:
    """For each stream, (phones, trees, row length): the statistics of every phone in a shard."""
    scorer = Scorer(model)
    tables: dict[str, list[np.ndarray]] = {name: [] for name in [*model.streams, DURATION]}
    likelihood, frames = 0.0, 0
    for utterance, leaves in zip(shard, model.leaves_of([u.contexts for u in shard])):
        rows = scorer.expand(utterance.observations())
        emission = sharpness * scorer.emission(rows, leaves)
        gamma, score = forward_backward(emission, scorer.leave(leaves))
        for name, x in rows.items():
            tables[name].append((gamma.T @ x).reshape(-1, STATES, x.shape[1]))
        tables[DURATION].append(_DURATIONS.expand(gamma.sum(0).reshape(-1, STATES))[:, None])
        likelihood, frames = likelihood + score / sharpness, frames + len(gamma)
    return Statistics({k: np.concatenate(v) for k, v in tables.items()}, likelihood, frames)


def _tied(model: Model, sharpness: float, shard: Sequence[Utterance]) -> Statistics:
    untied = _untied(model, sharpness, shard)
    leaves = model.leaves(np.concatenate([u.contexts for u in shard]))
    rows = {}
    for name, stream in {**model.streams, DURATION: model.duration}.items():
        owner = leaves[name].ravel()
        entries = np.ones(len(owner)), (owner, np.arange(len(owner)))
        membership = csr_array(entries, shape=(len(stream.mean), len(owner)))
        rows[name] = membership @ untied.rows[name].reshape(len(owner), -1)
    return untied._replace(rows=rows)
