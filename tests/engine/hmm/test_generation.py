import numpy as np
import pytest

from shengyun.engine.hmm.banded import solve_banded
from shengyun.engine.hmm.generation import WINDOWS, generate, normal_equations, with_deltas


def dense(mean, precision, durations, ends=()):
    """The same equations, written out a dimension at a time."""
    mean, precision = mean.repeat(durations, 0), precision.repeat(durations, 0)
    frames, size = len(mean), mean.shape[1] // 3
    precision[[0, -1, *ends], size:] = 0
    window = np.vstack([sum(w * np.eye(frames, k=k - 1) for k, w in enumerate(r)) for r in WINDOWS])
    statics = []
    for d in range(size):
        weighted = window.T * precision[:, d::size].T.ravel()
        statics.append(np.linalg.solve(weighted @ window, weighted @ mean[:, d::size].T.ravel()))
    return np.transpose(statics)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float64, 1e-9), (np.float32, 2e-3)])
def test_the_banded_solve_equals_a_dense_one(seed, dtype, tolerance):
    random = np.random.default_rng(seed)
    states, size = (1, 1) if seed == 0 else (random.integers(2, 20), random.integers(1, 5))
    mean = random.normal(size=(states, 3 * size))
    precision = np.exp(random.uniform(-2, 4, mean.shape))
    durations = random.integers(1, 8, states)
    ends = random.integers(durations.sum(), size=seed % 3)
    ours = generate(mean.astype(dtype), precision.astype(dtype), durations, ends)
    assert ours == pytest.approx(dense(mean, precision, durations, ends), abs=tolerance)


def test_a_trajectory_is_recovered_from_its_own_deltas():
    track = np.random.default_rng(0).normal(size=(40, 3)).cumsum(0)
    assert generate(with_deltas(track), np.ones((40, 9)), np.ones(40, int)) == pytest.approx(track)


def test_a_delta_that_touches_an_unvoiced_frame_is_absent():
    absent = np.isnan(with_deltas(np.array([[1], [2], [np.nan], [4], [5.0]])))
    assert absent[:, 0].tolist() == [False, False, True, False, False]
    assert absent[:, 2].tolist() == [False, True, True, True, False]


@pytest.mark.parametrize("steps", [1, 2, 7, 60])
def test_steps_of_two_frames_are_the_likeliest_of_the_trajectories_linear_between_them(steps):
    random = np.random.default_rng(steps)
    durations = np.bincount(random.integers(9, size=2 * steps), minlength=9)
    mean, precision = random.normal(size=(9, 6)), np.exp(random.uniform(-2, 4, (9, 6)))
    knots, frames = 2 * np.arange(-1, steps + 1) + 0.5, np.arange(-1, 2 * steps + 1)
    basis = np.array([np.interp(frames, knots, row) for row in np.eye(steps + 2)]).T
    design = np.vstack([a * basis[:-2] + b * basis[1:-1] + c * basis[2:] for a, b, c in WINDOWS])
    ours = solve_banded(normal_equations(mean, precision, durations, stride=2))[1:-1]
    for d in range(2):
        wanted, weight = (x.repeat(durations, 0)[:, d::2].T.ravel() for x in (mean, precision**0.5))
        best = np.linalg.lstsq(design * weight[:, None], wanted * weight)[0]
        assert ours[:, d] == pytest.approx(best[1:-1], abs=1e-8)
