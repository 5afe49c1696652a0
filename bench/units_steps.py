"""What each step of the units backend costs: a folder of sound for each, for a judge to score.

usage: python bench/units_steps.py SENTENCES.tsv FOLDER [--voice DIR] [--first 16] [--natural]

The steps are `joins` alone, joins with `timing`, joins with `pitch`, `both`, `postfilter`, and
`equaliser`, which is what the backend says. That last needs a plan, so --natural has none.

With --natural, SENTENCES.tsv is a corpus by the voice's speaker that its units were not made from,
and the targets are measured from those readings. There are then two more folders: `recordings`,
and `own`, in which each reading is cut into units and made again from them, to the same targets.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile
from units_pitch import units_of

from shengyun.backends.units import UnitBackend
from shengyun.base.tables import read_list
from shengyun.frontend.pipeline import sentences
from shengyun.options import Options
from shengyun.pipeline import plan
from shengyun.unitdb.concat.join import adjusted_runs, concatenate, place_units, render_run
from shengyun.unitdb.concat.smoothing import Adjustment
from shengyun.unitdb.concat.time_warp import PlacedUnit
from shengyun.unitdb.features import COLUMN
from shengyun.unitdb.select.search import slots_of
from shengyun.unitdb.select.targets import Target
from shengyun.unitdb.store import Speaker
from shengyun.unitdb.unit import MARGIN, Unit
from shengyun.voices.build.builder import align_corpus
from shengyun.voices.corpus.sound import load_sound

PAUSE_FRAMES = 30

Sounds = dict[str, np.ndarray]


def at_own_length(each: Adjustment) -> Adjustment:
    sources = np.arange(int(each.sources[0]), int(each.sources[-1]) + 1.0)
    frames = each.sources[1:-1].searchsorted(sources[:-1] + 0.5)
    tracks = {name: vars(each)[name][frames] for name in vars(each).keys() - {"placed", "sources"}}
    return replace(each, sources=sources, **tracks)


def at_own_pitch(each: Adjustment) -> Adjustment:
    return replace(each, pitch=each.own)


STEPS = {
    "joins": lambda each: at_own_pitch(at_own_length(each)),
    "timing": at_own_pitch,
    "pitch": at_own_length,
    "both": lambda each: each,
}


def by_step(targets: Sequence[Target], backend: UnitBackend) -> Sounds:
    """A syllable that has no units is left out."""
    slots = [slot for slot in slots_of(targets, backend.store) if slot.candidates]
    units = place_units(slots, backend.select(slots), backend.store, {})
    speaker, frames, closed = backend.store.speaker, PAUSE_FRAMES, []
    for unit in units:
        end = frames + unit.target.end - unit.target.start
        closed.append(replace(unit, target=replace(unit.target, start=frames, end=end)))
        frames = end + PAUSE_FRAMES * unit.target.pause_after
    pause = np.zeros(PAUSE_FRAMES * speaker.framing.hop, np.float32)
    sounds = {"postfilter": concatenate(closed, speaker, end + PAUSE_FRAMES)}
    for name, step in STEPS.items():
        runs = [render_run(list(map(step, run)), speaker) for run in adjusted_runs(closed)]
        sounds[name] = np.concatenate([pause, *(part for run in runs for part in (run, pause))])
    return sounds


def natural_targets(units: Sequence[Unit]) -> Iterator[Target]:
    start = PAUSE_FRAMES
    for unit in units:
        sound, features = unit.sound, unit.features
        end, contour = start + sound.end - MARGIN, sound.track["pitch"][sound.voicing : sound.end]
        pauses = np.isnan(features[[COLUMN["tone before"], COLUMN["tone after"]]]).tolist()
        loudness = float(features[COLUMN["loudness"]])
        yield Target(unit.pinyin, start, end, contour, loudness, *pauses, features)
        start = end + PAUSE_FRAMES * pauses[1]


def from_own_units(
    units: Sequence[Unit], targets: Sequence[Target], speaker: Speaker
) -> np.ndarray:
    placed = [
        PlacedUnit(unit.sound, t, t.loudness, False, not t.pause_before, not t.pause_after)
        for unit, t in zip(units, targets)
    ]
    return concatenate(placed, speaker, targets[-1].end + PAUSE_FRAMES)


def natural(corpus: str, first: int, backend: UnitBackend) -> Iterator[Sounds]:
    speaker = backend.store.speaker
    for utterance in align_corpus(corpus, jobs=1).utterances[:first]:
        targets = list(natural_targets(units := units_of(utterance, speaker)))
        recording, _ = load_sound(utterance.recording.path, speaker.framing.sample_rate)
        own = from_own_units(units, targets, speaker)
        yield {"recordings": recording, "own": own, **by_step(targets, backend)}


def planned(listing: str, first: int, backend: UnitBackend) -> Iterator[Sounds]:
    options = Options.of(backend.voice, "units")
    read = [each for _, text in sorted(read_list(listing))[:first] for each in sentences(text)]
    plans = plan(read, options)
    for each, (whole, _) in zip(plans, backend.render(plans, options.style)):
        yield by_step(backend.targets(each), backend) | {"equaliser": whole}


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("sentences")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--voice")
    parser.add_argument("--first", type=int, default=16)
    parser.add_argument("--natural", action="store_true")
    given = parser.parse_args()
    backend = UnitBackend(Options.of(given.voice).voice)
    made = (natural if given.natural else planned)(given.sentences, given.first, backend)
    for number, sounds in enumerate(made):
        for name, samples in sounds.items():
            (folder := given.folder / name).mkdir(parents=True, exist_ok=True)
            soundfile.write(folder / f"{number:03}.wav", samples, backend.voice.sample_rate)


if __name__ == "__main__":
    main()
