"""Forward-backward along a chain of states, and Viterbi through a graph of them."""

import numba
import numpy as np

_NEVER = -1e30
_NEGLIGIBLE = 16.0  # a path this much less likely, in nats, is lost to rounding anyway


@numba.njit(cache=True, inline="always")
def _log_add(a: float, b: float) -> float:
    high, gap = max(a, b), abs(a - b)
    return high if gap > _NEGLIGIBLE else high + np.log1p(np.exp(-gap))


@numba.njit(cache=True, nogil=True)
def forward_backward(emission: np.ndarray, leave: np.ndarray) -> tuple[np.ndarray, float]:
    """State occupancies (T, S) and the log likelihood of a left-to-right chain with no skips.

    `emission` is (T, S) log likelihoods with T >= S, and `leave` is each state's probability
    of being left at a frame. The chain starts in the first state and leaves the last at the end.
    """
    frames, states = emission.shape
    log_leave, log_stay = np.log(leave), np.log1p(-leave)
    alpha = np.full((frames, states), _NEVER)
    alpha[0, 0] = emission[0, 0]
    for t in range(1, frames):
        for s in range(max(0, states - frames + t), min(states, t + 1)):
            arrive = alpha[t - 1, s - 1] + log_leave[s - 1] if s else _NEVER
            alpha[t, s] = _log_add(alpha[t - 1, s] + log_stay[s], arrive) + emission[t, s]

    # Occupancy flows back along each arc in proportion to the arc's share of alpha.
    gamma = np.zeros((frames, states), np.float32)
    gamma[-1, -1] = 1
    for t in range(frames - 1, 0, -1):
        for s in range(states):
            if gamma[t, s] > 1e-9:
                stayed = np.exp(alpha[t - 1, s] + log_stay[s] + emission[t, s] - alpha[t, s])
                stayed = min(stayed, 1.0) if s else 1.0
                gamma[t - 1, s] += gamma[t, s] * stayed
                if s:
                    gamma[t - 1, s - 1] += gamma[t, s] * (1 - stayed)
            else:
                gamma[t, s] = 0
    return gamma, alpha[-1, -1] + log_leave[-1]


@numba.njit(cache=True, nogil=True)
def viterbi(
    emission: np.ndarray,
    column: np.ndarray,
    leave: np.ndarray,
    arcs: np.ndarray,
    arc_scores: np.ndarray,
) -> tuple[np.ndarray, float]:
    """The best node at each frame, from the first node to the last, and the path's log score.

    Node `n` emits by `emission[:, column[n]]` and is left with probability `leave[n]`. `arcs` is
    (A, 2) of from and to, and may hold loops. The score is -inf if no path fits the frames.
    """
    frames, nodes = len(emission), len(column)
    log_stay = np.log1p(-leave)
    scores = arc_scores + np.log(leave)[arcs[:, 0]]
    came_from = np.empty((frames, nodes), np.int32)
    best = np.full(nodes, _NEVER)
    best[0] = emission[0, column[0]]
    for t in range(1, frames):
        now = best + log_stay
        came_from[t] = np.arange(nodes)
        for arc in range(len(arcs)):
            source, target = arcs[arc, 0], arcs[arc, 1]
            if best[source] + scores[arc] > now[target]:
                now[target], came_from[t, target] = best[source] + scores[arc], source
        for node in range(nodes):
            best[node] = now[node] + emission[t, column[node]]
    path = np.full(frames, nodes - 1, np.int32)
    for t in range(frames - 1, 0, -1):
        path[t - 1] = came_from[t, path[t]]
    return path, best[-1] if best[-1] > _NEVER / 2 else -np.inf
