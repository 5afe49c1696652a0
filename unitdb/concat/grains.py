"""Which grain of the recordings goes at each pulse of the result.

Where the voice is periodic, it is the period nearest to the time that the warp asks for. Noise and
creak have no period, and laid at a pitch they would buzz. So they are copied in unbroken pieces,
which skip or step back whenever they have strayed too far from the warp.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shengyun.engine.signal.frames import Framing
from shengyun.unitdb.concat.psola import Grains
from shengyun.unitdb.concat.smoothing import Adjustment
from shengyun.unitdb.unit import MARGIN, NOISE

_SKIP_SECONDS = 0.012  # of noise; 8 and 16 ms scored alike
_UNEVEN = 0.2  # of a skip, by which skips differ; even ones would be a pitch in slow speech
#: Semitones of shift up to which creak is left as it is, which gains 0.2 of Distill-MOS. Past that,
#: or in another tone, the old pitch would be heard in it, and its pulses are moved too.
_CREAK_KEPT = 2
_NEAR = 0.7  # of a period, within which a pitch mark must lie to be taken


class Source(NamedTuple):
    """The recordings of a run of units, end to end."""

    samples: np.ndarray
    pulses: np.ndarray  #: the samples of the pitch marks
    starts: np.ndarray  #: the sample at which each unit's waveform starts


def source_of(run: Sequence[Adjustment], hop: int, gap: int, shift: float) -> Source:
    """With `gap` samples of silence between recordings. Neighbours overlap as they were spoken."""
    silence = np.zeros(gap, np.float32)
    parts, pulses, starts, end = [], [[-np.inf]], [], 0
    for each in run:
        sound, shared = each.placed.sound, 2 * MARGIN * hop * each.placed.continues
        starts.append(start := end - shared if shared else end + gap)
        parts += [sound.samples[shared:]] if shared else [silence, sound.samples]
        moved = each.placed.retoned or abs(shift) > _CREAK_KEPT
        marks = sound.marks["at"][sound.marks["kind"] != NOISE] if moved else sound.pulses
        pulses.append(np.add(marks[marks.searchsorted(shared) :], start, dtype=float))
        end = start + len(sound.samples)
    return Source(
        np.concatenate([*parts, silence]), np.concatenate([*pulses, [np.inf]]), np.array(starts)
    )


def choose_grains(
    run: Sequence[Adjustment], source: Source, framing: Framing, shift: float, widest: int
) -> tuple[Grains, np.ndarray]:
    """Grains for a pitch `shift` semitones above the run's, and the joins of `overlap_add`."""
    hop, rate = framing.hop, framing.sample_rate
    pitch, own, gain, voiced = (
        np.concatenate([getattr(each, name) for each in run])
        for name in ("pitch", "own", "gain", "voiced")
    )
    middles = np.arange(len(pitch)) + 0.5
    periods = rate * 2 ** (-np.convolve(np.pad(pitch, 1, "edge"), [0.25, 0.5, 0.25], "valid") / 12)
    periods *= 2 ** (-shift / 12)
    unsteady = ~np.concatenate([each.steady for each in run])
    periods[unsteady] = np.minimum(periods[unsteady], widest)  # or their windows would not meet
    cycles = np.append(0, np.cumsum(hop / periods))
    times = np.interp(np.arange(cycles[-1]), cycles, np.arange(len(cycles)))
    frames, places = np.minimum(times.astype(int), len(pitch) - 1), times * hop

    unit = np.arange(len(run)).repeat([len(each.gain) for each in run])[frames]
    warp = np.concatenate([each.sources for each in run])
    wanted = source.starts[unit] + hop * np.interp(times + unit, np.arange(len(warp)), warp)
    recorded, spacing = rate * 2 ** (-own[frames] / 12), np.interp(times, middles, periods)
    centres = _nearest(source.pulses, wanted)
    periodic = voiced[frames] & (np.abs(centres - wanted) < _NEAR * recorded)

    # Noise is anchored to the nearest period of its recording, so it runs into that unbroken.
    recording = np.cumsum([not each.placed.continues for each in run])[unit]
    anchors = np.zeros(len(times))
    if periodic.any():
        order = np.arange(len(times)) + recording * len(times)
        nearest = np.rint(np.interp(order, order[periodic], np.arange(periodic.sum()))).astype(int)
        anchors = (centres - places)[periodic][nearest]
    skips = np.rint((wanted - places - anchors) / (_SKIP_SECONDS * rate))
    skipped = np.rint(_SKIP_SECONDS * rate * (skips + _UNEVEN * np.sin(2.4 * skips)))
    centres = np.where(periodic, centres, places + anchors + skipped)

    # A window wider than the recorded period would bring the old pitch along.
    widths = np.minimum(np.where(periodic, np.minimum(recorded, spacing), spacing), widest)
    gains = 10 ** (np.interp(times, middles, gain) / 20) * np.sqrt(spacing / widths)
    glides = np.array([each.placed.target.glides_in for each in run])[unit[1:]]
    linked = periodic[1:] & periodic[:-1] & (glides | (unit[1:] == unit[:-1]))
    joins = 1 + np.flatnonzero(linked & (recording[1:] != recording[:-1]))
    return Grains(centres, places, widths, gains, linked), joins


def _nearest(known: np.ndarray, values: np.ndarray) -> np.ndarray:
    """`known` is in order, and lies on both sides of all the values."""
    after = known.searchsorted(values)
    return known[after - (values - known[after - 1] < known[after] - values)]
