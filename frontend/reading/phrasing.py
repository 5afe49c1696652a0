"""Prosodic words, phrases and intonation phrases within a clause.

Each level is the grouping with the best sum of the bonds inside its groups, less a cost for each
group's length. The numbers are set by judgement, on a scale where 10 outweighs any usual length.
"""

from collections.abc import Sequence

from shengyun.frontend.reading.memo import Memo
from shengyun.frontend.sentence import CLAUSE_BREAK, NO_BREAK, PHRASE_BREAK, WORD_BREAK

Table = tuple[tuple[str, str, float], ...]

_ONE = (
    "noun time verb adj adv pron prep conj num unit be modal this prefix at result very not place"
)
_VERB = "verb VERB result be"
_NOUN = "noun NOUN time TIME"

#: How strongly two pieces ask to be one prosodic word: (left roles, right roles, bond). The first
#: row that fits counts.
_WORD_BONDS: Table = (
    ("*", "de aspect particle suffix", 20),
    ("de particle", "*", -6),
    ("num NUM this", "unit", 8),
    ("this", "num NUM UNIT", 3),
    ("not", "*", 5),
    ("very", "adj ADJ verb VERB modal be prefix", 4),
    ("prefix", "noun NOUN adj unit", 4),
    ("NOUN noun VERB verb PRON pron this NUM unit TIME ADJ num UNIT", "place", 5),
    (_VERB + " adj", "at result", 4),
    ("verb at prep be result", "pron", 4),
    ("num", "num noun prefix place time", 4),
    ("NUM", "noun num", 2),
    ("this", "noun NOUN time", 3),
    ("NOUN VERB ADJ", "noun unit", 3),
    ("noun", "noun", 3),
    ("adj", "noun NOUN", 2),
    ("noun", "NOUN", 0),
    ("verb", "WAY", 3),
    ("*", "PARTICLE", 0),
    ("aspect", "pron", 0),
    ("aspect", "*", -3),
    ("noun place unit suffix", "adv prep conj be modal not very at", -2),
    ("adv modal very", _ONE, 2),
    (_ONE, _ONE, 1),
    ("VERB", "pron", 1),
    ("NOUN", "verb adj", -1.5),
    (_ONE, "*", -1.5),
    ("*", "*", -3),
)
_SAME_WORD = 2  #: added between the pieces of one word
#: By syllables, where a neutral particle counts for none.
_WORD_COSTS = (0, 1, 0, 0.2, 4, 9)

#: How strongly two prosodic words ask to be one phrase, by the pieces that meet.
_PHRASE_BONDS: Table = (
    ("*", "WAY PLACE PARTICLE UNIT", 4),
    ("particle PARTICLE", "*", -4),
    ("NUM num", "NUM num", 3),
    ("de", "*", 1),
    ("not very prefix this", "*", 3),
    ("CONJ", "*", -1.5),
    ("adv modal prep at conj be", "*", 1),
    ("*", "conj CONJ", -3),
    ("place PLACE", "*", -2),
    ("ADV", "*", 1),
    ("*", "adv ADV prep PREP at be modal not very", -2.5),
    ("TIME", "*", -1),
    ("NOUN noun suffix PRON", "VERB verb PRON pron NUM this", -1.2),
    ("NOUN noun ADJ NUM unit", "NOUN noun", 1),
    ("verb", "*", 1.5),
    ("*", "*", 0),
)
_PHRASE_COSTS = (0, 4, 1.2, 0.6, 0, 0, 0.2, 0.7, 1.5, 2.6, 4, 6, 9)
_LONGEST_BREATH = 18  #: syllables; a longer clause is divided
_BREATH_COSTS = (0, *(((size - 12) / 3.5) ** 2 for size in range(1, _LONGEST_BREATH + 1)))


def _lookup(table: Table) -> Memo[tuple[str, str], float]:
    def bond(roles: tuple[str, str]) -> float:
        return next(
            value
            for *sides, value in table
            if all(side == "*" or role in str(side).split() for side, role in zip(sides, roles))
        )

    return Memo(bond, 4_000)


_word_bond = _lookup(_WORD_BONDS)
_phrase_bond = _lookup(_PHRASE_BONDS)


def group(sizes: Sequence[int], bonds: Sequence[float], costs: Sequence[float]) -> list[int]:
    """The end of each group of items. `bonds[i]` is lost by a cut after item i.

    `costs[n]` is for a group of size n. Only a single item may be larger than `costs` covers.
    """
    longest = len(costs) - 1
    totals, starts = [0.0], [0]
    for last, size in enumerate(sizes):
        least, best = totals[last] + costs[min(size, longest)], last
        for first in range(last - 1, max(last - longest, 0) - 1, -1):
            size += sizes[first]
            if size > longest:
                break
            if (total := totals[first] + costs[size]) <= least:
                least, best = total, first
        totals.append(least + bonds[last])
        starts.append(best)
    ends = [len(sizes)]
    while starts[ends[-1]]:
        ends.append(starts[ends[-1]])
    return ends[::-1]


def phrase(roles: list[str], sizes: list[int], inside: list[bool]) -> tuple[list[int], list[float]]:
    """The break after each piece of a clause (none after the last), and its bond to the next.

    `sizes` are in syllables, and `inside[i]` says that piece i + 1 belongs to the same word.
    """
    pairs = list(zip(roles, roles[1:]))
    bonds = [_word_bond[pair] + _SAME_WORD * same for pair, same in zip(pairs, inside)] + [0]
    weights = [0 if role in ("de", "particle") else size for role, size in zip(roles, sizes)]
    levels = [NO_BREAK] * len(roles)
    ends = group(weights, bonds, _WORD_COSTS)
    for end in ends[:-1]:
        levels[end - 1] = WORD_BREAK
    syllables = sum(sizes)
    for level, shortest, costs in _LEVELS:
        if syllables < shortest:
            break
        lengths = [sum(sizes[start:end]) for start, end in zip([0, *ends], ends)]
        ties = [
            _phrase_bond[pairs[end - 1]] + _SAME_WORD * 2 * inside[end - 1] for end in ends[:-1]
        ]
        ends = [ends[end - 1] for end in group(lengths, [*ties, 0], costs)]
        for end in ends[:-1]:
            levels[end - 1] = level
    return levels, bonds


#: Each higher level, the shortest clause that may have such a break, and its costs.
_LEVELS = ((PHRASE_BREAK, 6, _PHRASE_COSTS), (CLAUSE_BREAK, _LONGEST_BREATH + 1, _BREATH_COSTS))
