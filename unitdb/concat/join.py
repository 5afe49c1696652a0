"""From chosen units to sound."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from shengyun.unitdb.concat.grains import choose_grains, source_of
from shengyun.unitdb.concat.postfilter import postfilter
from shengyun.unitdb.concat.psola import overlap_add
from shengyun.unitdb.concat.smoothing import Adjustment, adjust, smooth_join
from shengyun.unitdb.concat.time_warp import PlacedUnit
from shengyun.unitdb.features import COLUMN
from shengyun.unitdb.select.search import Slot
from shengyun.unitdb.store import Speaker, UnitStore

_GRAIN_PERIODS = 2.3  # of the bottom of the speaker's range, which the lowest tones go below
_QUICK_FFT = 32  # a multiple of this has small factors


def place_units(
    slots: Sequence[Slot],
    choices: Sequence[int | None],
    store: UnitStore,
    generated: Mapping[int, PlacedUnit],
) -> list[PlacedUnit]:
    """The chosen units, with the `generated` one of each slot that has no choice."""
    ids = [-1 if n is None else int(slot.candidates.ids[n]) for slot, n in zip(slots, choices)]
    joined = [b == a + 1 and not s.target.pause_after for s, a, b in zip(slots, ids, ids[1:])]
    placed = []
    for index, (slot, row) in enumerate(zip(slots, choices)):
        if row is None:
            placed.append(generated[index])
            continue
        loudness = float(slot.candidates.features[row, COLUMN["loudness"]])
        sides = index > 0 and joined[index - 1], index < len(joined) and joined[index]
        sound = store.sound(ids[index])
        placed.append(PlacedUnit(sound, slot.target, loudness, slot.retoned, *sides))
    return placed


def concatenate(
    units: Sequence[PlacedUnit],
    speaker: Speaker,
    frames: int,
    shift: float = 0.0,
    guide: np.ndarray | None = None,
) -> np.ndarray:
    """`hop` samples for each of `frames`, `shift` semitones above the units' targets.

    guide: as many samples, at that pitch, toward which they are equalised.
    """
    hop = speaker.framing.hop
    out, ramp = np.zeros(frames * hop, np.float32), np.linspace(0, 1, hop, dtype=np.float32)
    for run in adjusted_runs(units):
        span = slice(run[0].placed.target.start * hop, run[-1].placed.target.end * hop)
        samples, wanted = out[span], None if guide is None else guide[span]
        voiced = np.concatenate([each.voiced for each in run])
        floor = f0_floor(speaker) * 2 ** (shift / 12)
        joined = render_run(run, speaker, shift)
        samples[:] = postfilter(joined, voiced, speaker.framing, floor, wanted)
        samples[:hop] *= ramp
        samples[-hop:] *= ramp[::-1]
    return out


def adjusted_runs(units: Sequence[PlacedUnit]) -> Iterator[list[Adjustment]]:
    """The units between one pause and the next, fitted to their targets and to each other."""
    run: list[Adjustment] = []
    for index, placed in enumerate(units, 1):
        run.append(adjust(placed))
        if placed.target.pause_after or index == len(units):
            for left, right in zip(run, [*run[1:], None]):
                smooth_join(left, right)
            yield run
            run = []


def render_run(run: Sequence[Adjustment], speaker: Speaker, shift: float = 0.0) -> np.ndarray:
    """A run's samples, before the postfilter."""
    framing = speaker.framing
    size = _GRAIN_PERIODS * framing.sample_rate / f0_floor(speaker)
    size = _QUICK_FFT * int(np.ceil(size / _QUICK_FFT))
    source = source_of(run, framing.hop, 2 * size + framing.sample_rate // 100, shift)
    grains, joins = choose_grains(run, source, framing, shift, size // 2)
    length = framing.hop * sum(len(each.gain) for each in run)
    return overlap_add(source.samples, grains, joins, size, length)


def f0_floor(speaker: Speaker) -> float:
    """The bottom of a speaker's range, in Hz."""
    return float(np.exp(speaker.pitch_range[0]))
