"""The most likely trajectory when its dimensions are coupled, as a dependent stream couples them.

`generation.generate` is the case of diagonal precisions, in which each dimension stands alone.
"""

import numpy as np
from scipy.linalg import solveh_banded

from shengyun.engine.hmm.dependence import DependentModel
from shengyun.engine.hmm.generation import WINDOWS
from shengyun.engine.hmm.model import Leaves


def infer_source(
    model: DependentModel, leaves: Leaves, durations: np.ndarray, target: np.ndarray
) -> np.ndarray:
    """(T, D) statics of the source stream, given the target's frames and the states' durations.

    Equation 28: `W'(Ux⁻¹ + A'Uy⁻¹A)W x = W'(Ux⁻¹Mx + A'Uy⁻¹(y - My - B))`.
    """
    dependence, durations = model.dependence, durations.ravel()
    x, y = model.streams[dependence.source], model.streams[dependence.target]
    x_leaves, y_leaves = leaves[dependence.source].ravel(), leaves[dependence.target].ravel()
    size = x.mean.shape[1]
    precision = np.empty((len(durations), size, size))
    pull = (x.precision * x.mean.astype(float))[x_leaves].repeat(durations, axis=0)
    for state, end in enumerate(durations.cumsum()):
        leaf, frames = y_leaves[state], slice(end - durations[state], end)
        transform = dependence.transforms[dependence.classes[leaf]].astype(float)
        weighted = transform[:, :-1] * y.precision[leaf, :, None]
        precision[state] = np.diag(x.precision[x_leaves[state]]) + transform[:, :-1].T @ weighted
        pull[frames] += (target[frames] - y.mean[leaf] - transform[:, -1]) @ weighted
    return generate_coupled(precision, pull, durations)


def generate_coupled(precision: np.ndarray, pull: np.ndarray, durations: np.ndarray) -> np.ndarray:
    """(T, D) statics `c` that solve `W'PW c = W'r`.

    `P` has a (3D, 3D) block for each state, and `pull` is `r`, (T, 3D). As in `generate`, no delta
    is imposed at the first or last frame. The system is block pentadiagonal, so a banded Cholesky
    solves it in time linear in T.
    """
    frames, size = len(pull), pull.shape[1] // 3
    blocks = precision.reshape(-1, 3, size, 3, size)
    state = np.arange(len(durations)).repeat(durations)
    ends = np.unique([0, frames - 1])
    statics_only = blocks[state[ends]]
    statics_only[:, 1:] = statics_only[:, :, :, 1:] = 0
    state[ends] = len(blocks) + np.arange(len(ends))
    blocks = np.concatenate([blocks, statics_only])
    pull = pull.reshape(frames, 3, size).copy()
    pull[ends, 1:] = 0

    # below[1 + t, k] ties frame t + k to frame t; the fourth block pads the band with zeros.
    below, right = np.zeros((frames + 2, 4, size, size)), np.zeros((frames + 2, size))
    for early in range(3):
        right[early : early + frames] += WINDOWS[:, early] @ pull
        for late in range(early, 3):
            weights = np.outer(WINDOWS[:, late], WINDOWS[:, early])
            ties = np.tensordot(blocks, weights, ([1, 3], [0, 1]))
            below[early : early + frames, late - early] += ties[state]
    column = np.arange(size)
    band = below[1:-1].reshape(frames, -1, size)[
        :, column[:, None] + np.arange(3 * size), column[:, None]
    ]
    band = band.reshape(frames * size, -1).T[: frames * size]
    return solveh_banded(band, right[1:-1].ravel(), lower=True).reshape(frames, size)
