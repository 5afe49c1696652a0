"""Growing a tree over labels, stopped by minimum description length.

A node is split by the question that raises the log likelihood most, if that is by more than
`factor * (parameters of a leaf / 2) * log(frames at the root)`: Shinoda and Watanabe,
"MDL-based context-dependent subword modeling for speech recognition".
"""

from collections.abc import Sequence

import numba
import numpy as np

from shengyun.engine.hmm.forest import Nodes, QuestionSet
from shengyun.engine.hmm.gaussians import StreamKind


def grow_tree(
    contexts: np.ndarray,
    statistics: np.ndarray,
    kind: StreamKind,
    questions: QuestionSet,
    mdl_factor: float = 1.0,
    min_examples: int = 3,
) -> tuple[Nodes, np.ndarray]:
    """A tree, and the summed statistics of each leaf, from a row of statistics for each phone."""
    floor = kind.variance_floor * kind.pooled(statistics)[1]
    parameters = (statistics.shape[1] - 1) / 2
    penalty = mdl_factor * parameters * np.log(max(float(statistics[:, 0].sum()), 2.0))
    asked = np.unique(questions.column)
    nodes: Nodes = []
    leaves: list[np.ndarray] = []
    pending = [(np.arange(len(contexts)), [0, 0, 0], 1)]  # members, parent, which child
    while pending:
        members, parent, side = pending.pop()
        question, gain, total = _best_question(
            contexts, statistics, members, asked, questions.column, questions.answers,
            floor, kind.multi_space, min_examples,
        )  # fmt: skip
        if gain <= penalty:
            parent[side] = ~len(leaves)
            leaves.append(total)
            continue
        parent[side] = len(nodes)
        nodes.append([question, 0, 0])
        yes = questions.answers[question, contexts[members, questions.column[question]]]
        pending += [(members[yes], nodes[-1], 2), (members[~yes], nodes[-1], 1)]
    return nodes, np.array(leaves)


def grow_shared_tree(
    contexts: np.ndarray,
    statistics: Sequence[np.ndarray],
    kinds: Sequence[StreamKind],
    questions: QuestionSet,
    mdl_factor: float = 1.0,
    min_examples: int = 3,
) -> tuple[Nodes, list[np.ndarray]]:
    """One tree for several streams of the same frames, and the leaves' statistics in each."""
    if len(kinds) == 1:
        nodes, table = grow_tree(
            contexts, statistics[0], kinds[0], questions, mdl_factor, min_examples
        )
        return nodes, [table]
    if any(kind.multi_space for kind in kinds):
        raise ValueError("a multi-space stream cannot share a tree")
    counts, firsts, seconds = zip(*(kind.moments(rows) for kind, rows in zip(kinds, statistics)))
    sizes = [kind.dimensions for kind in kinds]
    joint = StreamKind(sum(sizes), variance_floor=max(kind.variance_floor for kind in kinds))
    rows = np.concatenate([counts[0], *firsts, *seconds], axis=1)
    nodes, table = grow_tree(contexts, rows, joint, questions, mdl_factor, min_examples)
    count, *moments = joint.moments(table)
    parts = zip(*(np.split(moment, np.cumsum(sizes)[:-1], axis=1) for moment in moments))
    return nodes, [np.concatenate([count, *part], axis=1) for part in parts]


@numba.njit(cache=True, fastmath=True)
def _log_likelihood(statistics: np.ndarray, floor: np.ndarray, multi_space: bool) -> float:
    """Of frames under the Gaussian that they themselves give."""
    size, frames = len(floor), statistics[0]
    sums = len(statistics) - 2 * size
    total, product = 0.0, 1.0
    for d in range(size):
        count = statistics[1 + d] if multi_space else frames
        if multi_space and frames - count > 1e-4:
            total += (frames - count) * np.log((frames - count) / frames)
        if count < 1e-4:
            continue
        spread = statistics[sums + size + d] / count - (statistics[sums + d] / count) ** 2
        variance = max(spread, floor[d])
        total -= 0.5 * count * spread / variance
        if multi_space:
            total += count * (np.log(count / frames) - 0.5 * np.log(2 * np.pi * variance))
        else:
            product *= variance  # one logarithm for sixteen dimensions
            if d % 16 == 15 or d == size - 1:
                total -= 0.5 * count * np.log(product)
                product = 1.0
    return total


@numba.njit(cache=True, fastmath=True, nogil=True)
def _best_question(
    contexts: np.ndarray,
    statistics: np.ndarray,
    members: np.ndarray,
    asked: np.ndarray,
    column: np.ndarray,
    answers: np.ndarray,
    floor: np.ndarray,
    multi_space: bool,
    min_examples: int,
) -> tuple[int, float, np.ndarray]:
    """The best question, its gain, and the node's statistics. Sums are taken by field value."""
    width, values = statistics.shape[1], answers.shape[1]
    by_value = np.empty((contexts.shape[1], values, width))
    examples = np.zeros((contexts.shape[1], values), np.int64)
    total = np.zeros(width)
    for member in members:
        row = statistics[member]
        total += row
        for field in asked:
            value = int(contexts[member, field])
            cell = by_value[field, value]
            if not examples[field, value]:
                cell[:] = 0
            examples[field, value] += 1
            for i in range(width):
                cell[i] += row[i]

    before = _log_likelihood(total, floor, multi_space)
    best, best_gain = -1, 0.0
    yes, no = np.empty(width), np.empty(width)
    for question, field in enumerate(column):
        count = 0
        for value in range(values):
            count += examples[field, value] * answers[question, value]
        if min(count, len(members) - count) < min_examples:
            continue
        yes[:] = 0
        for value in range(values):
            if answers[question, value] and examples[field, value]:
                cell = by_value[field, value]
                for i in range(width):
                    yes[i] += cell[i]
        for i in range(width):
            no[i] = total[i] - yes[i]
        after = _log_likelihood(yes, floor, multi_space) + _log_likelihood(no, floor, multi_space)
        # Of questions that split alike the first wins: the broader class, which generalises.
        if after - before > best_gain * (1 + 1e-7) + 1e-6:
            best, best_gain = question, after - before
    return best, best_gain, total
