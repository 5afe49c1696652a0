"""Symmetric positive-definite systems of five diagonals.

LAPACK's banded Cholesky makes several calls for each unknown. Speaking is quicker by one recurrence
across all dimensions and sentences. It is kept short by cutting each system into overlapping
windows, since a frame has no sway over those that are a few phones away.
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import Any

import numpy as np

_LAPACK = "scipy.linalg._flapack"
_WINDOW, _OVERLAP = 64, 20  # frames that are kept of a window, and more that it has on either side
_MOST_FRAMES = 4000  # that are gathered before they are solved
TOLERANCE = 2e-3  #: by which two windows may differ where they meet: 0.02 dB in a mel-cepstrum


def solve_banded(system: np.ndarray) -> np.ndarray:
    """(T, D) `x` for which A x = b, in each of D dimensions.

    system: (4, T, D) with A[t, t], A[t, t + 1], A[t, t + 2] and b[t]. Past its edge A is zero.
    """
    end_to_end = system.swapaxes(1, 2).reshape(4, -1)
    _, x, failed = _cholesky_solver()(end_to_end[:3], end_to_end[3], lower=1)
    if failed:
        raise np.linalg.LinAlgError("the precisions are not all positive")
    return x.reshape(system.shape[:0:-1]).T.astype(system.dtype, order="C", copy=False)


def solve_together(systems: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    """`solve_banded` of each, to about `TOLERANCE`. No result depends on the other systems."""
    gathered: list[np.ndarray] = []
    for system in systems:
        gathered.append(system)
        if sum(each.shape[1] for each in gathered) >= _MOST_FRAMES:
            yield from _by_windows(gathered)
            gathered = []
    if gathered:
        yield from _by_windows(gathered)


def _by_windows(systems: list[np.ndarray]) -> list[np.ndarray]:
    """A system that is so stiff that its windows disagree goes to LAPACK."""
    cuts = [range(0, system.shape[1], _WINDOW) for system in systems]
    rows, size = _WINDOW + 2 * _OVERLAP, systems[0].shape[2]
    windows = np.zeros((4, rows + 2, sum(map(len, cuts)), size), systems[0].dtype)
    windows[0], lanes = 1, iter(windows.transpose(2, 0, 1, 3))
    for system, starts in zip(systems, cuts):
        for start, lane in zip(starts, lanes):
            part = system[:, max(start - _OVERLAP, 0) : start + _WINDOW + _OVERLAP]
            lane[:, max(_OVERLAP - start, 0) :][:, : part.shape[1]] = part
    with np.errstate(all="ignore"):
        solved = _eliminate(*windows.reshape(4, rows + 2, -1)).reshape(rows + 2, -1, size)

    results, first = [], 0
    for system, starts in zip(systems, cuts):
        own, first = slice(first, first + len(starts)), first + len(starts)
        x = solved[_OVERLAP:, own].swapaxes(0, 1)
        agree = np.abs(x[1:, 0] - x[:-1, _WINDOW]).max(initial=0) <= TOLERANCE
        if agree and windows[0, :rows, own].min() > 0:
            results.append(x[:, :_WINDOW].reshape(-1, size)[: system.shape[1]])
        else:
            results.append(solve_banded(system))
    return results


def _eliminate(*diagonals_and_target: np.ndarray) -> np.ndarray:
    """Gaussian elimination in place, of (T + 2, lanes) arrays whose last two rows are spare."""
    main, near, far, x = map(list, diagonals_and_target)
    for t in range(len(x) - 2):
        to_next, to_second = near[t] / main[t], far[t] / main[t]
        main[t + 1] -= to_next * near[t]
        near[t + 1] -= to_next * far[t]
        main[t + 2] -= to_second * far[t]
        x[t + 1] -= to_next * x[t]
        x[t + 2] -= to_second * x[t]
    x[-1][:] = x[-2][:] = 0
    for t in reversed(range(len(x) - 2)):
        x[t] -= near[t] * x[t + 1]
        x[t] -= far[t] * x[t + 2]
        x[t] /= main[t]
    return diagonals_and_target[3]


@cache
def _cholesky_solver() -> Callable[..., Any]:
    """`scipy.linalg.lapack.dpbsv`, if possible without the rest of scipy: a third of a start."""
    if _LAPACK not in sys.modules and (scipy := find_spec("scipy")) and scipy.origin:
        spec = PathFinder.find_spec(_LAPACK, [str(Path(scipy.origin).with_name("linalg"))])
        with suppress(ImportError, AttributeError):  # as where scipy must first find its DLLs
            if spec and spec.loader:
                spec.loader.exec_module(module := module_from_spec(spec))
                sys.modules.pop(_LAPACK, None)  # so that scipy may yet import it as its own
                return module.dpbsv
    from scipy.linalg import lapack

    return lapack.dpbsv
