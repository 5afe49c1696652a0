"""Does training on a corpus bring the selected units' pitch closer to a natural reading?

usage: python bench/units_pitch.py CORPUS [--folds 10] [--shares 1 0.5 0.25] [--bound]
       python bench/units_pitch.py VOICE_DIR TEST.tsv [--bound]

The first cross-validates over a corpus of sentences: each is spoken from the units of the other
folds, or a share of them, by weights that were trained on those alone. The second speaks TEST.tsv
with a voice of the same speaker, built without those recordings.

Units are selected with equal weights, and with those that each rule learns. A sentence's error is
the mean, over its syllables, of the RMS difference in semitones between the line fitted to the
unit's pitch as recorded and that fitted to the natural syllable's. A tie is not closer. The
interval is Wilson's, at 95%.

targets  planned  the synthesiser's own; in cross-validation, intonation is fitted to other folds
         default  planned by the default voice's intonation, as for a folder with units alone
         natural  measured from the reading itself, which no real use can have

--bound adds the best weights that a search finds on the test sentences themselves, which training
cannot be expected to pass, and the best units whatever their cost.
"""

import argparse
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.stats import binomtest

from shengyun.backends.units import UnitBackend
from shengyun.base.errors import ShengyunError
from shengyun.options import Options
from shengyun.pipeline import plan
from shengyun.unitdb.alignment import semitones
from shengyun.unitdb.build.segmentation import segment_units
from shengyun.unitdb.features import COLUMN
from shengyun.unitdb.select.search import Slot, join_costs, select, slots_of
from shengyun.unitdb.select.targets import Target
from shengyun.unitdb.store import Candidates, Speaker, UnitStore
from shengyun.unitdb.unit import Unit
from shengyun.unitdb.weights import training
from shengyun.voices.build.builder import Aligned, align_corpus
from shengyun.voices.build.fitting import fit_prosody
from shengyun.voices.build.utterance import Utterance, unit_source
from shengyun.voices.corpus.sound import load_sound
from shengyun.voices.units.build import store_units
from shengyun.voices.voice import UNITS_FILE, Voice

SEARCH_FACTORS = (6, 2.5)  # by which the search tries each weight up and down, a round for each
CLEARLY = 0.03  # semitones, over which the search's count of closer sentences is smoothed


class Part:
    """The units of some of a store's recordings, with what selection and training ask of it."""

    def __init__(self, store: UnitStore, recordings: set[str]) -> None:
        self._store, self._recordings = store, recordings
        self.candidates = cache(self._candidates)

    def _candidates(self, phones: str, tone: int | None) -> Candidates:
        every = self._store.candidates(phones, tone)
        rows = [row for row, name in enumerate(every.names) if name.recording in self._recordings]
        names, texts = ([column[row] for row in rows] for column in (every.names, every.texts))
        return Candidates(every.ids[rows], names, texts, every.features[rows], every.spectra[rows])

    def inventory(self) -> dict[tuple[str, int], int]:
        return {key: len(self.candidates(*key)) for key in self._store.inventory()}


class Trial(NamedTuple):
    """A held-out sentence."""

    slots: list[Slot]
    errors: list[np.ndarray]  #: of each candidate of each slot, in semitones
    weights: dict[str, np.ndarray]  #: by rule

    def error(self, choices: Sequence[int | None]) -> float:
        return np.mean([each[row] for each, row in zip(self.errors, choices) if row is not None])


def trials_of(
    store: UnitStore | Part, targets: dict[str, list[list[Target]]], readings: list[np.ndarray]
) -> dict[str, list[Trial]]:
    """For each kind of target. `readings` are the features of each sentence's natural syllables."""
    if not (examples := training.corpus_examples(store)):
        raise ShengyunError("no syllable has enough units to learn from; give a larger corpus")
    trained = {
        rule: training.train(examples, training.EQUAL_WEIGHTS, rule)[-1].weights
        for rule in training.RULES
    }
    natural = [
        [replace(target, features=row) for target, row in zip(*pair)]
        for pair in zip(targets["planned"], readings)
    ]

    def trials(sentences: list[list[Target]]) -> Iterator[Trial]:
        for sentence, reading in zip(sentences, readings):
            slots = slots_of(sentence, store)
            apart = [slot.candidates.features - row for slot, row in zip(slots, reading)]
            pitch, slope = COLUMN["pitch"], COLUMN["pitch slope"]
            if any(map(len, apart)):
                errors = [np.hypot(each[:, pitch], each[:, slope] / 12**0.5) for each in apart]
                yield Trial(slots, errors, trained)

    return {name: list(trials(each)) for name, each in (targets | {"natural": natural}).items()}


def targets_for(utterances: Sequence[Utterance], voice: Voice) -> list[list[Target]]:
    units, plans = UnitBackend(voice), plan([u.sentence for u in utterances], Options.of(voice))
    return [units.targets(each) for each in plans]


def units_of(utterance: Utterance, speaker: Speaker) -> list[Unit]:
    alignment, path = unit_source(utterance, speaker.framing)
    samples, _ = load_sound(path, speaker.framing.sample_rate)
    f0_floor = float(semitones(np.array(speaker.pitch_range))[0])
    return segment_units(alignment, samples, speaker.framing, f0_floor)


def quick_error(trial: Trial) -> Callable[[np.ndarray], float]:
    """From weights to a trial's error, with its join costs worked out once and no beam."""
    slots = trial.slots
    rows = [np.arange(len(slot.candidates)) for slot in slots]
    joins = [join_costs(*slots[n : n + 2], *rows[n : n + 2]) for n in range(len(slots) - 1)]
    steps = list(zip(slots, [np.zeros((0, 0)), *joins], trial.errors))
    steps = [step for step in steps if len(step[0].candidates)]

    def error(weights: np.ndarray) -> float:
        costs = errors = np.zeros(1)
        for slot, join, own in steps:
            paths = costs[:, None] + join if join.size else costs[:, None]
            costs, errors = paths.min(0) + slot.distances @ weights, errors[paths.argmin(0)] + own
        return errors[costs.argmin()] / len(steps)

    return error


def best_weights(trials: Sequence[Trial], before: np.ndarray) -> np.ndarray:
    """By coordinate search from the trained ones, with no bounds but that they sum to one."""
    errors = [quick_error(trial) for trial in trials]

    def closer(weights: np.ndarray) -> float:
        gains = before - [error(weights) for error in errors]
        return np.tanh((gains - CLEARLY) / CLEARLY).mean()

    weights = trials[0].weights[training.RULES[0]].astype(np.float32)
    best = closer(weights)
    for factor in SEARCH_FACTORS:
        for index in range(len(weights)):
            for moved in (max(weights[index], 0.02) * factor, weights[index] / factor):
                tried = weights.copy()
                tried[index] = moved
                if (
                    abs(moved - weights[index]) > 0.01
                    and (score := closer(tried / tried.sum())) > best
                ):
                    weights, best = tried / tried.sum(), score
                    break
    return weights


def report(found: dict[str, list[Trial]], bound: bool) -> None:
    sizes = [len(slot.candidates) for trial in found["planned"] for slot in trial.slots]
    print(f"a median of {np.median(sizes):.0f} candidates for each of {len(sizes):,} syllables")
    for name, trials in found.items():

        def errors(weights: Sequence[np.ndarray], trials: list[Trial] = trials) -> np.ndarray:
            return np.array([t.error(select(t.slots, w)) for t, w in zip(trials, weights)])

        before = errors([training.EQUAL_WEIGHTS] * len(trials))
        afters = {f"{r} rule": errors([t.weights[r] for t in trials]) for r in training.RULES}
        if bound and name == "planned":
            afters["best weights"] = errors([best_weights(trials, before)] * len(trials))
            afters["best units"] = np.array(
                [t.error([e.argmin() if len(e) else None for e in t.errors]) for t in trials]
            )
        for way, after in afters.items():
            closer = int(np.sum(after < before))
            low, high = binomtest(closer, len(trials)).proportion_ci(method="wilson")
            print(
                f"{name} targets, {way}: {closer} of {len(trials)} sentences closer "
                f"({closer / len(trials):.0%}, {low:.0%} to {high:.0%}), {np.sum(after == before)} "
                f"the same; error {before.mean():.2f} to {after.mean():.2f} semitones",
                flush=True,
            )


def held_out(folder: str, test: str, bound: bool) -> None:
    voice = Voice.load(folder)
    store, utterances = UnitBackend(voice).store, align_corpus(test, jobs=1).utterances
    readings = [
        np.array([u.features for u in units_of(each, store.speaker)]) for each in utterances
    ]
    report(trials_of(store, {"planned": targets_for(utterances, voice)}, readings), bound)


def cross_validate(
    aligned: Aligned, folder: Path, folds: int, shares: Sequence[float], bound: bool
) -> None:
    utterances, framing = aligned.utterances, Voice.load().acoustics.framing
    speaker = Speaker("speaker", "", "", framing, aligned.acoustics.pitch_range)
    sources = [unit_source(utterance, framing) for utterance in utterances]
    store_units(folder / UNITS_FILE, speaker, sources, lambda _: training.EQUAL_WEIGHTS)
    voice = Voice.load(folder)
    store = UnitBackend(voice).store
    every = [store.candidates(*key) for key in store.inventory()]
    features = {name: row for each in every for name, row in zip(each.names, each.features)}

    order = np.random.default_rng(0).permutation(len(utterances))
    found: dict[float, dict[str, list[Trial]]] = {share: {} for share in shares}
    for fold in np.array_split(order, min(folds, len(order))):
        test, rest = (
            [utterances[n] for n in part] for part in (fold, order[~np.isin(order, fold)])
        )
        fitted = replace(voice, own_prosody=fit_prosody(rest, aligned.acoustics).model)
        targets = {"planned": targets_for(test, fitted), "default": targets_for(test, voice)}
        readings = [
            np.array([features[u.recording.name, n] for n in range(len(u.sentence.syllables))])
            for u in test
        ]
        for share in shares:
            part = Part(store, {u.recording.name for u in rest[: round(share * len(rest))]})
            for name, trials in trials_of(part, targets, readings).items():
                found[share].setdefault(name, []).extend(trials)
    for share in shares:
        print(f"\n{share * len(features) * (1 - 1 / folds):,.0f} units: ", end="")
        report(found[share], bound)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("source")
    parser.add_argument("test", nargs="?")
    parser.add_argument("--folds", type=int, default=10)
    parser.add_argument("--shares", type=float, nargs="+", default=[1.0])
    parser.add_argument("--bound", action="store_true")
    given = parser.parse_args()
    if given.folds < 2 or not all(0 < share <= 1 for share in given.shares):
        parser.error("give two folds or more, and shares above 0 and up to 1")
    try:
        if given.test:
            held_out(given.source, given.test, given.bound)
            return
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            aligned = align_corpus(given.source, jobs=1)
            cross_validate(aligned, Path(folder), given.folds, given.shares, given.bound)
    except ShengyunError as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()
