import subprocess
import sys

import numpy as np
import pytest
from scipy.linalg import lapack, solveh_banded

from shengyun.engine.hmm import banded


def smoothing(frames, size, stiffness):
    """A system whose ties reach the farther, the stiffer it is."""
    random = np.random.default_rng(frames)
    system = np.empty((4, frames, size))
    system[:3] = stiffness * np.array([6, -4, 1])[:, None, None]
    system[0] += random.uniform(0.5, 2, (frames, size))
    system[1, -1:] = system[2, -2:] = 0
    system[3] = random.normal(size=(frames, size))
    return system


def by_scipy(system):
    return np.array([solveh_banded(x[:3], x[3], lower=True) for x in system.transpose(2, 0, 1)]).T


LENGTHS = [1, 2, 3, 19, 63, 64, 65, 84, 85, 128, 129, 1001, 3500, 7]


def test_dimensions_end_to_end_are_solved_as_each_is_alone():
    for system in (smoothing(frames, 3, 50) for frames in LENGTHS):
        np.testing.assert_allclose(banded.solve_banded(system), by_scipy(system), atol=1e-9)


@pytest.mark.parametrize(("stiffness", "error"), [(0, 1e-12), (1, 1e-4)])
def test_windows_give_what_cholesky_does_without_it(stiffness, error, monkeypatch):
    monkeypatch.delattr(banded, "solve_banded")
    systems = [smoothing(frames, 3, stiffness) for frames in LENGTHS]
    for system, solved in zip(systems, banded.solve_together(systems), strict=True):
        np.testing.assert_allclose(solved, by_scipy(system), atol=error)


@pytest.mark.parametrize("stiffness", [10, 100, 1e5])
def test_ties_that_outreach_a_window_are_followed(stiffness):
    systems = [smoothing(frames, 3, stiffness) for frames in LENGTHS]
    for system, solved in zip(systems, banded.solve_together(systems), strict=True):
        np.testing.assert_allclose(solved, by_scipy(system), atol=2 * banded.TOLERANCE)


def test_no_solution_depends_on_its_company():
    systems = [smoothing(frames, 5, 1).astype("f") for frames in LENGTHS]
    for system, solved in zip(systems, banded.solve_together(systems), strict=True):
        assert np.array_equal(solved, next(banded.solve_together([system])))


@pytest.mark.parametrize("size", [1, 2])
@pytest.mark.parametrize("frame", [0, 3, 8])
def test_an_indefinite_system_is_refused(size, frame):
    system = smoothing(9, size, 1)
    system[0, frame] = -1
    with pytest.raises(np.linalg.LinAlgError, match="not all positive"):
        next(banded.solve_together([system]))


def test_lapack_is_found_the_usual_way_if_scipy_moves_it(monkeypatch):
    monkeypatch.setattr(banded, "_LAPACK", "scipy.linalg._elsewhere")
    assert banded._cholesky_solver.__wrapped__() is lapack.dpbsv


@pytest.mark.skipif(sys.platform == "win32", reason="scipy must be imported to find its DLLs")
def test_speaking_imports_no_scipy_and_leaves_it_fit_to_import():
    script = """
import sys, shengyun
before = [shengyun.synthesize("你好。", backend=name).samples for name in ("hybrid", "hmm")]
assert not [name for name in sys.modules if name.startswith("scipy")]
import scipy.linalg
assert scipy.linalg.solveh_banded([[4.0, 4.0]], [8.0, 4.0]).tolist() == [2, 1]
assert (shengyun.synthesize("你好。").samples == before[0]).all()
"""
    subprocess.run([sys.executable, "-c", script], check=True)
