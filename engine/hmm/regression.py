"""Linear transforms that are shared by classes of leaves.

A transform `A` predicts a stream's frame `y` from a regressor `ξ`. Under diagonal covariances the
likeliest `A` of a class solves `Σ_j P_j (Σ_t γ y ξ') = Σ_j P_j A (Σ_t γ ξ ξ')`, a row at a time.
That is equation 17 of "Hidden-Markov-Model-Based Articulatory Movement Prediction for Chinese",
where `ξ` is the articulation, and it is also MLLR, where `ξ` is the leaf's old mean.
"""

from dataclasses import replace

import numpy as np

from shengyun.engine.hmm.model import Stream

_SPLIT_PASSES = 8  # of two-means; the halves hardly change after that
_UNSEEN_FRAMES = 1e-3  # lets a leaf that saw nothing be grouped by its mean all the same
_JITTER = 1e-6  # share of its diagonal added to a prior, so that it has an inverse


def regression_classes(
    stream: Stream, frames: np.ndarray, count: int, min_frames: float = 0.0
) -> np.ndarray:
    """(leaves,) the class of each leaf, numbered from 0. `frames` is each leaf's occupancy.

    The class whose means are most scattered is halved until there are `count`, or until none
    can be halved with `min_frames` on each side. With no such floor, a `count` of at least the
    number of leaves gives every leaf a class of its own.
    """
    if count >= len(frames) and min_frames <= 0:
        return np.arange(len(frames))
    weight = frames.astype(float) + _UNSEEN_FRAMES
    points = stream.mean / np.sqrt(np.average(1 / stream.precision, 0, weight))

    def scatter(members: np.ndarray) -> float:
        centred = points[members] - np.average(points[members], 0, weight[members])
        return float(weight[members] @ np.square(centred).sum(1)) if len(members) > 1 else 0.0

    classes, scatters = np.zeros(len(frames), int), [scatter(np.arange(len(frames)))]
    while len(scatters) < count and max(scatters) > 0:
        widest = int(np.argmax(scatters))
        members = np.flatnonzero(classes == widest)
        side = _halve(points[members], weight[members])
        halves = members[~side], members[side]
        if any(not len(half) or frames[half].sum() < min_frames for half in halves):
            scatters[widest] = 0
            continue
        classes[halves[1]] = len(scatters)
        scatters[widest] = scatter(halves[0])
        scatters.append(scatter(halves[1]))
    return classes


def solve_rows(
    gram: np.ndarray, cross: np.ndarray, prior: np.ndarray, stiffness: np.ndarray
) -> np.ndarray:
    """(D, n): the rows `a` that maximise `a·cross - a'·gram·a/2 - (a - p)'·stiffness·(a - p)/2`.

    For each of the D rows, `gram` (D, n, n) and `cross` (D, n) are the class's sums of `ξ ξ'` and
    `y ξ`, weighted by occupancy and precision, and `p` and `stiffness` are the mean (D, n) and
    the precision (D, n, n) or (n, n) of a Gaussian prior.
    """
    residual = cross[..., None] - gram @ prior[..., None]
    return prior + np.linalg.solve(gram + stiffness, residual)[..., 0]


def fit_transforms(
    gram: np.ndarray,
    cross: np.ndarray,
    precision: np.ndarray,
    classes: np.ndarray,
    prior: np.ndarray,
    stiffness: np.ndarray,
) -> np.ndarray:
    """(classes, D, n) transforms, each drawn toward `prior` as in `solve_rows`.

    For each leaf, `gram` (leaves, n, n) is `Σ γ ξ ξ'`, `cross` (leaves, D, n) is `Σ γ y ξ'`, and
    `precision` is (leaves, D).
    """
    transforms = []
    for index in range(classes.max() + 1):
        members = np.flatnonzero(classes == index)
        weight = precision[members].astype(float)
        left = np.tensordot(weight, gram[members], (0, 0))
        right = np.einsum("jd,jdn->dn", weight, cross[members])
        transforms.append(solve_rows(left, right, prior, stiffness))
    return np.array(transforms)


def adapt_means(
    stream: Stream,
    frames: np.ndarray,
    sums: np.ndarray,
    classes: np.ndarray | None = None,
    prior_frames: float = 200.0,
    blocks: int = 3,
) -> Stream:
    """MLLR: move the means of all leaves, seen or not, toward a new speaker's frames.

    `frames` and `sums` are the count and the sum that `StreamKind.moments` gives for each leaf.
    One transform for all leaves is drawn toward the identity, and that of each class toward
    it, as firmly as `prior_frames` frames would. The transforms are block diagonal: with three
    `blocks`, statics, deltas and delta-deltas each have their own.
    """
    frames = np.broadcast_to(frames.reshape(len(sums), -1), sums.shape)
    mean = np.empty_like(stream.mean)
    for block in np.split(np.arange(sums.shape[1]), blocks):
        regressor = np.column_stack([stream.mean[:, block], np.ones(len(sums))])
        precision = stream.precision[:, block].astype(float)
        weight, target = precision * frames[:, block], precision * sums[:, block]
        stiffness = prior_frames * _weighted_gram(regressor, precision / len(sums))
        stiffness += (_JITTER * stiffness + 1e-12) * np.eye(len(block) + 1)
        identity = np.eye(len(block), len(block) + 1)
        shared = solve_rows(
            _weighted_gram(regressor, weight), target.T @ regressor, identity, stiffness
        )
        moved = regressor @ shared.T
        for index in np.unique(classes) if classes is not None and classes.any() else ():
            own = classes == index
            gram, cross = (
                _weighted_gram(regressor[own], weight[own]),
                target[own].T @ regressor[own],
            )
            moved[own] = regressor[own] @ solve_rows(gram, cross, shared, stiffness).T
        mean[:, block] = moved
    return replace(stream, mean=mean)


def _weighted_gram(regressor: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """(D, n, n) from regressors (leaves, n) and their weights (leaves, D)."""
    return np.array([(regressor.T * column) @ regressor for column in weight.T])


def _halve(points: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Which of two clusters each point is in, by two-means from the most distant point."""
    centred = points - np.average(points, 0, weight)
    side = centred @ centred[np.argmax(weight * np.square(centred).sum(1))] > 0
    for _ in range(_SPLIT_PASSES):
        if side.all() or not side.any():
            break
        no, yes = (np.average(centred[half], 0, weight[half]) for half in (~side, side))
        side = (centred - (no + yes) / 2) @ (yes - no) > 0
    return side
