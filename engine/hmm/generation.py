"""Dynamic features, and the most likely trajectory given their distributions (MLPG)."""

import numpy as np
from scipy.linalg import lapack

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
    between two of them is independent of the rest. All dimensions lie end to end in one
    pentadiagonal system, solved by one banded Cholesky in the precision of the input.
    """
    size = mean.shape[1] // 3
    both = np.concatenate([precision.T, (precision * mean).T])
    both[size : 2 * size] *= 0.25
    both[4 * size : 5 * size] *= 0.5
    both = both.repeat(durations, axis=1).reshape(2, 3, size, -1)
    frames = both.shape[-1]
    both[:, 1:, :, [0, -1] if ends is None else [0, -1, *ends]] = 0
    (static, delta, accel), (target, slope, bend) = both.reshape(2, 3, -1)

    band = np.zeros((size * frames, 3), both.dtype)  # LAPACK's lower band, column by column
    sides = delta + accel
    static += 4 * accel
    static[1:] += sides[:-1]
    static[:-1] += sides[1:]
    band[:, 0] = static
    band[:-1, 1] = -2 * (accel[:-1] + accel[1:])
    band[:-1, 2] = accel[1:] - delta[1:]
    target -= 2 * bend
    target[1:] += bend[:-1] + slope[:-1]
    target[:-1] += bend[1:] - slope[1:]

    solve = lapack.spbsv if both.dtype == np.float32 else lapack.dpbsv
    _, statics, failed = solve(band.T, target, lower=1, overwrite_ab=1, overwrite_b=1)
    if failed:
        raise np.linalg.LinAlgError("the precisions are not all positive")
    return statics.reshape(size, frames).T
