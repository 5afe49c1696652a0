"""Which sensor is on what, as far as its name tells."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

#: STEM-E2VA's names, and the abbreviations of the paper, MOCHA and mngu0.
_PARTS = {
    "tongue": re.compile(r"tongue\w*|t[1-4tbdmr]"),
    "upper_lip": re.compile(r"upper_?lip|ul"),
    "lower_lip": re.compile(r"lower_?lip|ll"),
}
_PALATE_POINTS = 12
_HIGHEST = 0.995  # the quantile that stands for the top, so that one fault cannot raise it


def part_of(sensor: str) -> str:
    """`tongue`, `upper_lip`, `lower_lip`, or else empty."""
    return next((part for part, names in _PARTS.items() if names.fullmatch(sensor)), "")


def palate(sensors: Sequence[str], positions: np.ndarray) -> np.ndarray:
    """(points, 2): how high the tongue ever goes, from (T, 2 * sensors). Empty with no tongue."""
    on_tongue = [part_of(sensor) == "tongue" for sensor in sensors]
    points = positions.reshape(len(positions), -1, 2)[:, on_tongue].reshape(-1, 2)
    x, z = points[np.isfinite(points).all(1)].T
    if not len(x):
        return np.empty((0, 2))
    edges = np.linspace(*np.quantile(x, [1 - _HIGHEST, _HIGHEST]), _PALATE_POINTS + 1)
    slices = [(x >= back) & (x <= front) for back, front in pairwise(edges)]
    return np.array([(x[own].mean(), np.quantile(z[own], _HIGHEST)) for own in slices if own.any()])
