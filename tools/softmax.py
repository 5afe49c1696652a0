"""Multinomial logistic regression with a Gaussian prior."""

import numpy as np
from scipy import optimize, sparse


def softmax_fit(
    design: sparse.csr_array,
    starts: np.ndarray,
    truth: np.ndarray,
    importance: np.ndarray,
    offsets: np.ndarray | float = 0.0,
    steps: int = 70,
) -> np.ndarray:
    """Minimise |w|²/2 - Σ importance × ln softmax(design @ w)[truth], rows grouped by `starts`.

    `offsets` are first added to the rows' scores. `steps` are those of L-BFGS.
    """
    sizes = np.diff(starts, append=design.shape[0])
    # L-BFGS needs far fewer steps when the curvature is about the same along every axis.
    scale = 1 / np.sqrt(1 + 0.02 * (design.power(2).T @ np.repeat(importance, sizes)))

    def loss(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        weights = scaled * scale
        scores = design @ weights + offsets
        totals = np.logaddexp.reduceat(scores, starts)
        errors = np.exp(scores - np.repeat(totals, sizes))
        errors[truth] -= 1
        value = importance @ (totals - scores[truth]) + weights @ weights / 2
        return value, (design.T @ (errors * np.repeat(importance, sizes)) + weights) * scale

    options = {"maxiter": steps, "maxcor": 5}
    start = np.zeros(design.shape[1])
    return optimize.minimize(loss, start, jac=True, method="L-BFGS-B", options=options).x * scale


def logistic_fit(design: sparse.csr_array, truth: np.ndarray, importance: np.ndarray) -> np.ndarray:
    """`softmax_fit` for the log odds of a yes: each row has an empty rival that stands for no."""
    ends = np.repeat(design.indptr, 2)[:-1]
    rivals = sparse.csr_array((design.data, design.indices, ends), (len(ends) - 1, design.shape[1]))
    starts = 2 * np.arange(len(truth))
    return softmax_fit(rivals, starts, starts + truth, importance)
