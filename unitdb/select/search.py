"""Choosing a unit for each syllable: target costs, join costs and the Viterbi search."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from shengyun.frontend.phones import split
from shengyun.unitdb.features import COLUMN, distances
from shengyun.unitdb.phonetics import sound_key
from shengyun.unitdb.select.targets import Target
from shengyun.unitdb.store import Candidates, UnitStore

BEAM = 16  #: candidates kept for their target cost; any with a neighbour next to it is kept too
#: Join costs, on the scale of target costs, which are near 0.5.
_CUT_COST, _CUT_IN_WORD = 0.25, 0.7
_FADING_COST = 0.25  # for going on from a unit that died away into a pause
_SPECTRAL_COST = 0.02  # a dB between the spectra that meet in a voiced join
_PITCH_COST = 0.01  # a semitone by which the step between two units is not the plan's


@dataclass(frozen=True)
class Slot:
    """A syllable and the units that could say it. With none, it is generated."""

    target: Target
    candidates: Candidates
    retoned: bool  #: the store lacks the tone, so these are the syllable's units in other tones
    distances: np.ndarray  #: (candidates, 29) from the target


def candidates_for(pinyin: str, store: UnitStore) -> tuple[Candidates, bool]:
    """The units with a syllable's initial, final and tone, or else, with True, in any tone."""
    exact = store.candidates(sound_key(pinyin), split(pinyin).tone)
    return exact or store.candidates(sound_key(pinyin), None), not exact


def slots_of(targets: Sequence[Target], store: UnitStore) -> list[Slot]:
    found = [candidates_for(target.pinyin, store) for target in targets]
    sizes = [len(candidates) for candidates, _ in found]
    apart = distances(
        np.concatenate([candidates.features for candidates, _ in found]),
        np.repeat([target.features for target in targets], sizes, 0),
    )
    rows = zip(targets, found, sizes, accumulate(sizes))
    return [Slot(target, *each, apart[end - size : end]) for target, each, size, end in rows]


def join_costs(left: Slot, right: Slot, lefts: np.ndarray, rights: np.ndarray) -> np.ndarray:
    """(lefts, rights) the cost of each of some candidates of one slot before those of the next."""
    if right.target.pause_before:
        return np.zeros((len(lefts), len(rights)))
    ours, theirs = left.candidates, right.candidates
    planned = right.target.edge_pitch[0] - left.target.edge_pitch[1]
    costs = np.abs(theirs.edge_pitch[0][rights] - (ours.edge_pitch[1][lefts] + planned)[:, None])
    costs *= _PITCH_COST
    in_word = right.target.features[COLUMN["place in word"]] > 1
    costs += (_FADING_COST * ours.fading[lefts] + (_CUT_IN_WORD if in_word else _CUT_COST))[:, None]
    if right.target.glides_in:
        apart = ours.spectra[lefts, None, -1] - theirs.spectra[rights, 0]
        costs += _SPECTRAL_COST * np.sqrt(np.einsum("ijk,ijk->ij", apart, apart))
    costs[(ours.ids[lefts] + 1)[:, None] == theirs.ids[rights]] = 0
    return costs


def select(
    slots: Sequence[Slot], weights: np.ndarray, fixed: Mapping[int, int] | None = None
) -> list[int | None]:
    """The cheapest candidate of each slot, taking any that is `fixed` as given."""
    costs = [slot.distances @ weights for slot in slots]
    kept = [_pruned(slots, index, costs[index]) for index in range(len(slots))]
    for index, choice in (fixed or {}).items():
        kept[index] = np.array([choice])

    totals: list[np.ndarray] = []
    came_from: list[np.ndarray | None] = []
    for index, rows in enumerate(kept):
        total, best = costs[index][rows], None
        if index and len(rows) and len(kept[index - 1]):
            joins = join_costs(slots[index - 1], slots[index], kept[index - 1], rows)
            paths = totals[-1][:, None] + joins
            total, best = total + paths.min(0), paths.argmin(0)
        totals.append(total)
        came_from.append(best)

    choices: list[int | None] = []
    place = None
    for rows, total, best in zip(kept[::-1], totals[::-1], came_from[::-1]):
        if place is None and len(rows):
            place = int(total.argmin())
        choices.append(None if place is None else int(rows[place]))
        place = None if best is None else int(best[place])
    return choices[::-1]


def joins_in_context(
    slots: Sequence[Slot], choices: Sequence[int | None], index: int
) -> np.ndarray:
    """For each candidate of one slot, its join costs with the units chosen on either side."""
    slot, rows = slots[index], np.arange(len(slots[index].candidates))
    costs = np.zeros(len(rows))
    if index and (before := choices[index - 1]) is not None:
        costs += join_costs(slots[index - 1], slot, np.array([before]), rows)[0]
    if index + 1 < len(slots) and (after := choices[index + 1]) is not None:
        costs += join_costs(slot, slots[index + 1], rows, np.array([after]))[:, 0]
    return costs


def _pruned(slots: Sequence[Slot], index: int, costs: np.ndarray) -> np.ndarray:
    if len(costs) <= BEAM:
        return np.arange(len(costs))
    keep, ids = np.zeros(len(costs), bool), slots[index].candidates.ids
    keep[costs.argsort(kind="stable")[:BEAM]] = True
    for side in (-1, 1):
        if 0 <= index + side < len(slots) and len(others := slots[index + side].candidates.ids):
            keep |= others.take(others.searchsorted(ids + side), mode="clip") == ids + side
    return keep.nonzero()[0]
