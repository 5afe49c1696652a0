"""Dynamic features, and the most likely trajectory given their distributions (MLPG)."""

from functools import cache

import numpy as np

from shengyun.engine.hmm.banded import solve_banded

#: Weights of frames t - 1, t and t + 1 in the static, delta and delta-delta features.
WINDOWS = np.array([[0, 1, 0], [-0.5, 0, 0.5], [1, -2, 1]])


def with_deltas(static: np.ndarray) -> np.ndarray:
    """(T, D) to (T, 3D). The ends are held, and a delta that touches a NaN is NaN."""
    held = np.concatenate([static[:1], static, static[-1:]])
    before, after = held[:-2], held[2:]
    return np.concatenate([static, 0.5 * (after - before), after + before - 2 * static], axis=1)


def generate(
    mean: np.ndarray, precision: np.ndarray, durations: np.ndarray, ends: np.ndarray | None = None
) -> np.ndarray:
    """(T, D) statics `c` that solve W'PW c = W'Pm, for states of (S, 3D) and (S,) frames.

    No delta is imposed at the first or last frame, or at the frames `ends`, so a run that lies
    between two of them is independent of the rest. It works in the precision of the input.
    """
    return solve_banded(normal_equations(mean, precision, durations, ends))[1:-1]


def normal_equations(
    mean: np.ndarray,
    precision: np.ndarray,
    durations: np.ndarray,
    ends: np.ndarray | None = None,
    stride: int = 1,
) -> np.ndarray:
    """The system of `generate`, as `solve_banded` takes it, with a spare unknown at each end.

    With a stride above 1 there is an unknown for each step of so many frames, and they give the
    most likely of the trajectories that are linear in between.
    """
    states, size = len(mean), mean.shape[1] // 3
    both = np.array([precision, precision * mean]).reshape(2, states, 3, size)
    both = both.transpose(0, 2, 1, 3).take(
        np.arange(states).repeat(durations).reshape(-1, stride).T, 2
    )
    if stride == 1:
        both[:, 1:, 0, [0, -1] if ends is None else [0, -1, *ends.tolist()]] = 0
    steps = both.shape[3]
    products, targets = (
        (weights @ each.reshape(3 * stride, -1)).reshape(-1, steps, size)
        for weights, each in zip(_weights(stride, both.dtype), both)
    )

    # The features of a step depend on the steps before and after, which the ends have too.
    system = np.zeros((4, steps + 2, size), both.dtype)
    system[:3, :-2], system[3, :-2] = products[:3], targets[0]
    system[:2, 1:-1] += products[3:5]
    system[0, 2:] += products[5]
    system[3, 1:-1] += targets[1]
    system[3, 2:] += targets[2]
    if stride == 1:  # nothing bears on the spare ones
        system[0, [0, -1]] = 1
    return system


@cache
def _weights(stride: int, dtype: np.dtype) -> tuple[np.ndarray, np.ndarray]:
    """What each feature of each of a step's frames adds to the upper half of W'PW, and to W'Pm."""
    # A step's frames, and one on either side, as mixtures of the step and its two neighbours.
    times = (np.arange(-1, stride + 1) + 0.5) / stride - 0.5
    frames = np.maximum(1 - np.abs(times[:, None] - [-1, 0, 1]), 0)
    windows = np.array([row @ frames[at : at + 3] for row in WINDOWS for at in range(stride)]).T
    rows, columns = np.triu_indices(3)
    return (windows[rows] * windows[columns]).astype(dtype), windows.astype(dtype)
