"""Symmetric positive-definite systems of five diagonals.

LAPACK's banded Cholesky makes several calls for each unknown, so it is given only single systems.
Many at once are quicker by cyclic reduction, which is a few steps on long arrays.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import Any

import numpy as np

_LAPACK = "scipy.linalg._flapack"
_NEGLIGIBLE = 2 / 3  # the power of the rounding error that a tie may be: 2e-5 in single precision
_INDEFINITE = "the precisions are not all positive"


def solve_banded(system: np.ndarray) -> np.ndarray:
    """(T, D) `x` for which A x = b, in each of D dimensions.

    system: (4, T, D) with A[t, t], A[t, t + 1], A[t, t + 2] and b[t]. Past its edge A is zero.
    """
    _, frames, size = system.shape
    if size == 1:
        _, x, failed = _cholesky_solver()(system[:3, :, 0], system[3], lower=1)
        if failed:
            raise np.linalg.LinAlgError(_INDEFINITE)
        return x.astype(system.dtype, copy=False)
    pairs = np.zeros((2, 5, (frames + 1) // 2, size), system.dtype)
    main, near, far, target = system[:, ::2]
    pairs[0, 0], pairs[0, 1], pairs[1, 0], pairs[0, 2], pairs[0, 3] = main, near, near, target, far
    pairs[1, 1, -1] = 1  # for a last frame that has no partner
    main, near, far, target = system[:, 1::2]
    second = pairs[1, :, : frames // 2]
    second[1], second[2], second[3], second[4] = main, target, near, far
    return _reduce(pairs).swapaxes(0, 1).reshape(-1, size)[:frames]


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


def _reduce(pairs: np.ndarray) -> np.ndarray:
    """(2, n, D) by cyclic reduction: eliminate the odd pairs of frames, and solve for the even.

    `pairs` is (2, 5, n, D): each pair's own 2 × 2 block, its target, and the block that ties it to
    the next. The ties shrink with every halving, which ends when they no longer count.
    """
    own, target, ties = pairs[:, :2], pairs[:, 2:3], pairs[:, 3:]
    count = pairs.shape[2]
    if count == 1 or (_are_untied(pairs[:, :, :1]) and _are_untied(pairs)):  # one often tells
        return _product(_inverse(own), target)[:, 0]
    odd, inner = count // 2, (count - 1) // 2  # odd pairs, and those that have one after them

    # An odd pair's ties to the one before, its target, and its ties to the one after.
    rows = np.empty((2, 5, odd, pairs.shape[3]), pairs.dtype)
    rows[:, :2], rows[:, 2:] = ties[:, :, :-1:2].swapaxes(0, 1), pairs[:, 2:, 1::2]
    solved = _product(_inverse(own[:, :, 1::2].copy()), rows)
    even = pairs[:, :, ::2].copy()
    even[:, 3:] = 0
    even[:, :, :odd] -= _product(rows[:, :2].swapaxes(0, 1), solved)
    onward = _product(rows[:, 3:, :inner].swapaxes(0, 1), solved[:, 2:, :inner])
    even[:, 2, 1:] -= onward[:, 0]
    even[:, :2, 1:] -= onward[:, 1:]

    x = np.empty((2, *pairs.shape[2:]), pairs.dtype)
    x[:, ::2] = known = _reduce(even)
    solved[:, 2:3] -= _product(solved[:, :2], known[:, None, :odd])
    solved[:, 2:3, :inner] -= _product(solved[:, 3:, :inner], known[:, None, 1:])
    x[:, 1::2] = solved[:, 2]
    return x


def _are_untied(pairs: np.ndarray) -> bool:
    least = np.finfo(pairs.dtype).eps ** _NEGLIGIBLE
    return bool((np.abs(pairs[:, 3:]) <= least * pairs[0, 0]).all())


def _product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.einsum("ijtd,jktd->iktd", left, right)


def _inverse(blocks: np.ndarray) -> np.ndarray:
    determinant = blocks[0, 0] * blocks[1, 1] - np.square(blocks[0, 1])
    if not np.minimum(blocks[0, 0], determinant).min() > 0:
        raise np.linalg.LinAlgError(_INDEFINITE)
    inverse = blocks[::-1, ::-1] / determinant
    inverse[0, 1] = inverse[1, 0] = -inverse[0, 1]
    return inverse
