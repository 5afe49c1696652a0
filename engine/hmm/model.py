"""A set of five-state left-to-right phone models whose states are tied by trees."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from shengyun.engine.hmm.forest import Forest, QuestionSet
from shengyun.frontend.labels import COLUMNS, VALUES

STATES = 5
DURATION = "duration"

#: For each stream, the leaves of a run of phones: (phones, STATES), or (phones, 1) for durations.
Leaves = dict[str, np.ndarray]


@dataclass(frozen=True)
class Stream:
    """One diagonal Gaussian a leaf.

    In a multi-space stream each dimension is either a real number, with probability `weight`,
    or absent, as F0 is from an unvoiced frame.
    """

    mean: np.ndarray  #: (leaves, dimensions) float32
    precision: np.ndarray  #: (leaves, dimensions) float32, one over the variance
    weight: np.ndarray | None = None  #: (leaves, dimensions) float32, if multi-space


@dataclass(frozen=True)
class Model:
    """The forest has a tree for each state of each stream in turn, then one for durations.

    A duration leaf holds the frames spent in each of the five states. Its mean also gives
    the transition probabilities: a state is left with probability one over its mean duration.
    """

    forest: Forest
    streams: dict[str, Stream]
    duration: Stream

    def leaves(self, contexts: np.ndarray) -> Leaves:
        return next(self.leaves_of([contexts]))

    def leaves_of(self, runs: Sequence[np.ndarray]) -> Iterator[Leaves]:
        """The leaves of several runs of phones, from one walk of the trees."""
        table, start = self.forest.leaves(np.concatenate(runs)), 0
        names = [*self.streams, DURATION]
        for run in runs:
            rows = table[start : start + len(run)]
            yield {name: rows[:, i * STATES : (i + 1) * STATES] for i, name in enumerate(names)}
            start += len(run)

    def state_durations(self, leaves: Leaves) -> np.ndarray:
        """(phones, STATES) mean frames."""
        return self.duration.mean[leaves[DURATION][:, 0]]

    def to_arrays(self) -> dict[str, np.ndarray]:
        arrays = {
            "question_column": self.forest.questions.column,
            "question_answers": self.forest.questions.answers,
            "tree_roots": self.forest.roots,
            "tree_nodes": self.forest.nodes,
        }
        for name, stream in {**self.streams, DURATION: self.duration}.items():
            arrays |= {f"{name}_{k}": v for k, v in vars(stream).items() if v is not None}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], streams: list[str]) -> "Model":
        """Undo `to_arrays`. Raises KeyError or ValueError if the arrays do not fit together."""

        def stream(name: str) -> Stream:
            mean, precision = arrays[f"{name}_mean"], arrays[f"{name}_precision"]
            if mean.ndim != 2 or mean.shape != precision.shape:
                raise ValueError(f"the {name} arrays differ in shape")
            return Stream(mean, precision, arrays.get(f"{name}_weight"))

        questions = QuestionSet(arrays["question_column"], arrays["question_answers"])
        forest = Forest(questions, arrays["tree_roots"], arrays["tree_nodes"])
        children = forest.nodes[:, 1:]
        if (
            len(forest.roots) != STATES * len(streams) + 1
            or questions.answers.shape != (len(questions.column), VALUES)
            or questions.column.max(initial=0) >= len(COLUMNS)
            or forest.nodes[:, 0].max(initial=-1) >= len(questions.column)
            or children.max(initial=-1) >= len(children)
            or np.any((children >= 0) & (children <= np.arange(len(children))[:, None]))
        ):
            raise ValueError("the trees are malformed")
        return cls(forest, {name: stream(name) for name in streams}, stream(DURATION))
