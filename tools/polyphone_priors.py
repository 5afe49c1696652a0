"""Prior means for the polyphone model's weights, from phrases whose reading is known.

A phrase is no example of how often a reading is met, nor of its usual contexts. So it only lends
weight to the features that spell it, and labelled sentences may outweigh that.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from corpora import Labelled

from shengyun.frontend.reading.dictionary.entries import PYPINYIN
from shengyun.frontend.reading.dictionary.lookup import DICTIONARY

#: Log odds, by cross-validation: for a pair of hanzi; more where the pair is cut out as a word or
#: as two, and so is no accident; and for three hanzi of a longer phrase.
PAIR, CUT_OUT, TRIPLE = 2.0, 2.5, 5.0


class Priors(NamedTuple):
    means: dict[str, dict[str, tuple[str, float]]]  #: by hanzi and feature: a reading and log odds
    unusual: list[Labelled]  #: phrases in which a hanzi lacks its commonest reading
    contradicted: set[str]  #: words that pypinyin reads otherwise


def _features(phrase: str, at: int) -> dict[str, float]:
    left, right = phrase[:at], phrase[at + 1 :]
    if left and right:
        return {f"m{left[-1]}{right[0]}": TRIPLE}
    if len(phrase) > 2:
        return {f"k{left[-2:]}" if left else f"s{right[:2]}": TRIPLE}
    side = "l" if left else "r"
    return {
        side + left + right: PAIR,
        side.upper() + left + right: CUT_OUT,
        f"w{phrase}{at}": CUT_OUT,
    }


def priors(phrases: Iterable[Labelled]) -> Priors:
    """A feature that two phrases claim for different readings gets no mean."""
    claims: defaultdict[tuple[str, str], set[tuple[str, float]]] = defaultdict(set)
    found = Priors(defaultdict(dict), [], set())
    for phrase, readings in phrases:
        for at, reading in readings.items():
            known = DICTIONARY.characters[phrase[at]].readings
            if reading not in known:
                raise SystemExit(f"{phrase}: {phrase[at]} has no reading {reading}")
            for name, odds in _features(phrase, at).items():
                claims[phrase[at], name].add((reading, odds))
            if reading != known[0]:
                found.unusual.append(Labelled(phrase, {at: reading}))
            entry = DICTIONARY.find(phrase)
            if entry and entry.source == PYPINYIN and entry.pinyin[at] != reading:
                found.contradicted.add(phrase)
    for (char, name), claimed in claims.items():
        if len(claimed) == 1:
            found.means[char][name] = claimed.pop()
    return found
