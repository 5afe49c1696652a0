"""Prosodic words, phrases and intonation phrases within a clause.

Each level is the grouping with the best sum of the model's log odds at its breaks, less a cost for
each group's length.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from shengyun.frontend.reading.breaks.model import Clause
from shengyun.frontend.sentence import CLAUSE_BREAK, NO_BREAK, PHRASE_BREAK, WORD_BREAK

_FORCED = 50  #: log odds that no length outweighs
#: Costs by syllables. In a prosodic word, a neutral particle counts for none.
_WORD_COSTS = (0, 0.5, 0, 0, 2, 5)
_WEIGHTLESS = frozenset(("de", "particle"))
_SURE_WORD = 1.0  #: the most that cutting a prosodic word in two can cost
_PHRASE_COSTS = (0, 1.6, 0.5, 0.2, 0, 0, 0.1, 0.3, 0.6, 1, 1.6, 2.4, 3.6)
#: Past 18 the cost climbs slowly, so a doubtful pause is taken only when the phrase must end.
_INTONATION_PHRASE_COSTS = (
    0, 16, 14, 12, 8, 4, 3.3, 3, 2.8, 2.7, 2.6, 2.6, 2.6, 2.6, 2.6, 2.6, 2.6, 2.6, 2.6,
    2.8, 3, 3.2, 3.4, 3.6, 3.8, 4.1, 4.4, 4.7,
)  # fmt: skip
_SHORTEST_DIVIDED = 5  #: syllables in a clause of two phrases
_LONGEST_UNPAUSED = 18  #: syllables; only a longer clause is divided into intonation phrases
_SAME_WORD = -3  #: added to the odds of a phrase break within a word
_WITHIN_ATTRIBUTE = 3  #: taken from the odds of a pause there
#: Roles that need what follows, so that no pause comes after them.
_PROCLITICS = frozenset("de not very prefix this THIS numprefix NUMPREFIX num NUM prep at".split())
#: A phrase that opens with one of these begins a predicate or a clause with a foot of its own, and
#: third-tone sandhi does not reach across to it: 老李/已经走了. It does reach a lone 也 or 把.
_OPENERS = frozenset("ADV PREP CONJ".split())
_SURE_PHRASE = 2.5  #: nor does it cross a phrase break with these log odds
SANDHI_BARRIER = 1000.0  #: the strength that `phrase` gives such a break


def group(
    sizes: Sequence[int], strengths: Sequence[float], costs: Sequence[float], sure: float = math.inf
) -> list[int]:
    """The end of each group of items. `strengths[i]` is gained by a break after item i.

    `costs[n]` is for a group of size n. Only a single item may be larger than `costs` covers.
    To save time, no group is tried across a strength above `sure`.
    """
    longest = len(costs) - 1
    totals, starts = [0.0], [0]
    for last, size in enumerate(sizes):
        least = totals[last] + costs[size if size < longest else longest]
        first = best = last
        while (
            first and strengths[first - 1] <= sure and (size := size + sizes[first - 1]) <= longest
        ):
            first -= 1
            if (total := totals[first] + costs[size]) <= least:
                least, best = total, first
        totals.append(least - strengths[last])
        starts.append(best)
    ends = [len(sizes)]
    while starts[ends[-1]]:
        ends.append(starts[ends[-1]])
    return ends[::-1]


def _pause_cost(clause: Clause, at: int) -> float:
    """What a pause after subword `at` costs, beyond a phrase break there."""
    roles = clause.roles
    if clause.joined[at] or roles[at] in _PROCLITICS:
        return _FORCED
    # 对屋里/正在收拾行李的孙女: the object of the preposition is still to come.
    governed = at > 0 and roles[at - 1] in ("prep", "PREP", "at")
    return _WITHIN_ATTRIBUTE * (governed and "de" in roles[at + 2 : at + 6])


def phrase(
    clause: Clause, word_odds: list[float], phrase_odds: list[float]
) -> tuple[list[int], list[float]]:
    """The break after each subword of a clause (none after the last), and its strength."""
    roles, sizes, joined = clause.roles, clause.sizes, clause.joined
    strengths = [*word_odds, 0]
    if False in joined:
        for at, join in enumerate(joined[:-1]):
            strengths[at] = _FORCED if join is False else strengths[at]
    weights = sizes.copy()
    if not _WEIGHTLESS.isdisjoint(roles):
        for at, (before, role) in enumerate(pairwise(roles), 1):
            if role in _WEIGHTLESS and role != before:
                weights[at] = 0
    levels = [NO_BREAK] * len(roles)
    ends = group(weights, strengths, _WORD_COSTS, _SURE_WORD)
    inner = [end - 1 for end in ends[:-1]]
    for at in inner:
        levels[at] = WORD_BREAK
    syllables = sum(sizes)
    if syllables >= _SHORTEST_DIVIDED and inner:
        between = [phrase_odds[at] + _SAME_WORD if joined[at] else phrase_odds[at] for at in inner]
        if syllables < len(_PHRASE_COSTS) and max(between) + _PHRASE_COSTS[syllables] < 0:
            return levels, strengths  # no break could pay for itself
        between.append(0)
        lengths = [sum(sizes[start:end]) for start, end in zip([0, *ends], ends)]
        pauses = []
        if syllables > _LONGEST_UNPAUSED:
            scores = [odds - _pause_cost(clause, at) for at, odds in zip(inner, between)]
            pauses = group(lengths, [*scores, 0], _INTONATION_PHRASE_COSTS)[:-1]
        for end in pauses:
            between[end - 1] = _FORCED
        for end in group(lengths, between, _PHRASE_COSTS)[:-1]:
            at = inner[end - 1]
            levels[at] = CLAUSE_BREAK if end in pauses else PHRASE_BREAK
            if roles[at + 1] in _OPENERS or phrase_odds[at] > _SURE_PHRASE:
                strengths[at] = SANDHI_BARRIER
    return levels, strengths
