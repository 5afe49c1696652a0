"""Viterbi alignment that chooses among readings and finds pauses."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from shengyun.engine.hmm.model import STATES, Leaves
from shengyun.engine.hmm.training import Scorer
from shengyun.engine.hmm.trellis import viterbi


class Option(NamedTuple):
    """One way to fill a slot. With no labels, the slot is passed over."""

    contexts: np.ndarray
    log_prior: float = 0.0
    min_frames: int = 1  #: in each state


#: Slots in order, each with its options. The first and the last have just one.
Lattice = Sequence[Sequence[Option]]


class Path(NamedTuple):
    """The best way through a lattice."""

    choices: list[int]  #: the option taken in each slot
    durations: np.ndarray  #: (phones, STATES) frames, for the phones of those options
    emission: np.ndarray  #: (T,) each frame's log likelihood


def lattice_contexts(lattice: Lattice) -> np.ndarray:
    """The labels of every option, in order."""
    return np.concatenate([option.contexts for slot in lattice for option in slot])


def align(
    scorer: Scorer, rows: Mapping[str, np.ndarray], lattice: Lattice, leaves: Leaves
) -> Path | None:
    """Align expanded frames; `leaves` are those of `lattice_contexts`. None if they are too few."""
    return best_path(scorer.emission(rows, leaves), scorer.leave(leaves), lattice)


def best_path(emission: np.ndarray, leave: np.ndarray, lattice: Lattice) -> Path | None:
    """As `align`, from the options' states' log likelihoods (T, states) and exit probabilities."""
    columns: list[int] = []
    arcs: list[tuple[int, int, float]] = []
    exits: list[tuple[int, float]] = []
    for slot in lattice:
        entries, exits = exits, []
        for option in slot:
            if not len(option.contexts):
                exits += [(node, score + option.log_prior) for node, score in entries]
                continue
            first, state = len(columns), columns[-1] + 1 if columns else 0
            states = range(state, state + STATES * len(option.contexts))
            columns += [s for s in states for _ in range(option.min_frames)]
            arcs += [(node, first, score + option.log_prior) for node, score in entries]
            arcs += [(node, node + 1, 0.0) for node in range(first, len(columns) - 1)]
            exits.append((len(columns) - 1, 0.0))
    column, table = np.array(columns), np.array(arcs)
    nodes, score = viterbi(emission, column, leave[column], table[:, :2].astype(int), table[:, 2])
    if score == -np.inf:
        return None

    visited = column[nodes]
    durations = np.bincount(visited, minlength=len(leave)).reshape(-1, STATES)
    taken = durations[:, 0] > 0
    choices, phone = [], 0
    for slot in lattice:
        choice = next((i for i, option in enumerate(slot) if not len(option.contexts)), 0)
        for index, option in enumerate(slot):
            if len(option.contexts) and taken[phone]:
                choice = index
            phone += len(option.contexts)
        choices.append(choice)
    return Path(choices, durations[taken], emission[np.arange(len(emission)), visited])
