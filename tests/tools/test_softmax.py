"""The regressions, against a general optimiser on their plain definitions."""

import numpy as np
import pytest
from scipy import optimize, sparse
from softmax import logistic_fit, softmax_fit

DENSE = np.random.default_rng(0).normal(size=(12, 4))


def test_the_softmax_fit_agrees_with_a_slow_one():
    starts, truth = np.array([0, 2, 5, 9]), np.array([1, 2, 8, 10])
    importance, margins = np.array([1, 2, 0.5, 1]), np.array([0, 1, 0, 3])

    def loss(weights):
        scores = DENSE @ weights - np.bincount(truth, margins, 12)
        groups = np.split(np.exp(scores), starts[1:])
        chances = [group[t - s] / group.sum() for group, s, t in zip(groups, starts, truth)]
        return weights @ weights / 2 - importance @ np.log(chances)

    offsets = np.zeros(len(DENSE))
    offsets[truth] = -margins
    fitted = softmax_fit(sparse.csr_array(DENSE), starts, truth, importance, offsets)
    assert fitted == pytest.approx(optimize.minimize(loss, np.zeros(4)).x, abs=1e-3)


def test_the_logistic_fit_agrees_with_a_slow_one():
    truth = np.arange(12) % 3 == 0

    def loss(weights):
        return weights @ weights / 2 + np.log1p(np.exp((1 - 2 * truth) * (DENSE @ weights))).sum()

    fitted = logistic_fit(sparse.csr_array(DENSE), truth, np.ones(12))
    assert fitted == pytest.approx(optimize.minimize(loss, np.zeros(4)).x, abs=1e-3)
