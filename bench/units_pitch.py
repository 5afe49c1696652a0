"""Does training on a corpus bring selected units' pitch closer to a natural reading?

usage: python bench/units_pitch.py VOICE_DIR TEST.tsv

VOICE_DIR has units of the speaker of TEST.tsv, built without its recordings. Each test sentence
is spoken with equal weights, and with weights trained on the units' own corpus by each rule. Pitch
is compared with the natural recording's after dynamic time warping of their mel-cepstra, as the
RMS difference in semitones. "As recorded" leaves each unit its own pitch, as the paper's system
did; "as spoken" is what the backend gives, which has been drawn toward the planned pitch.
"""

import argparse
from unittest import mock

import numpy as np
from scipy.spatial.distance import cdist

from shengyun.engine.analysis import analyse
from shengyun.engine.frames import Frames
from shengyun.options import Options
from shengyun.synthesis import plan
from shengyun.unit_backend import Units
from shengyun.unitdb import joining, training
from shengyun.unitdb.alignment import semitones
from shengyun.unitdb.lessons import corpus_lessons
from shengyun.unitdb.selection import select
from shengyun.voices.corpus import load_sound, read_corpus, transcribe

CEPSTRA = slice(0, 13)


def warping_path(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    costs = cdist(a - a.mean(0), b - b.mean(0))
    totals = np.full((len(a) + 1, len(b) + 1), np.inf)
    totals[0, 0] = 0
    for row, cost in enumerate(costs):  # a running minimum does a row's horizontal steps at once
        entered, sums = np.minimum(totals[row, :-1], totals[row, 1:]) + cost, cost.cumsum()
        totals[row + 1, 1:] = np.minimum.accumulate(entered - sums) + sums
    path = [(len(a), len(b))]
    while path[-1] != (1, 1):
        i, j = path[-1]
        path.append(min((i - 1, j - 1), (i - 1, j), (i, j - 1), key=totals.__getitem__))
    rows, columns = np.array(path).T - 1
    return rows, columns


def pitch_error(made: Frames, natural: Frames) -> float:
    spans = [np.flatnonzero(np.isfinite(each.log_f0))[[0, -1]] for each in (made, natural)]
    cepstra = [
        each.mcep[first : last + 1, CEPSTRA] for each, (first, last) in zip((made, natural), spans)
    ]
    rows, columns = warping_path(*cepstra)
    apart = semitones(made.log_f0[rows + spans[0][0]] - natural.log_f0[columns + spans[1][0]])
    return float(np.sqrt(np.nanmean(apart**2)))


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("voice")
    parser.add_argument("test")
    arguments = parser.parse_args()
    options = Options.of(arguments.voice)
    units, framing = Units(options.voice), options.voice.acoustics.framing
    foot, top = np.exp(units.store.speaker.pitch_range)
    search = 0.7 * foot, 1.4 * top
    lessons = corpus_lessons(units.store)
    weights = {"equal": training.EQUAL_WEIGHTS} | {
        rule: training.train(lessons, training.EQUAL_WEIGHTS, rule)[-1].weights
        for rule in training.RULES
    }
    errors: dict[tuple[str, str], list[float]] = {}
    for recording in read_corpus(arguments.test).recordings:
        natural = analyse(load_sound(recording.path, framing.sample_rate)[0], framing, search)
        (planned,) = plan([transcribe(recording)], options)
        slots = units.slots(planned)
        for name, values in weights.items():
            choices = select(slots, values)
            sounds = {"as spoken": units.sound(planned, slots, choices)[0]}
            with mock.patch.object(joining, "retune", lambda sound, *_: sound.samples):
                sounds["as recorded"] = units.sound(planned, slots, choices)[0]
            for way, samples in sounds.items():
                errors.setdefault((way, name), []).append(
                    pitch_error(analyse(samples, framing, search), natural)
                )
    for way in ("as recorded", "as spoken"):
        before = np.array(errors[way, "equal"])
        for rule in training.RULES:
            after = np.array(errors[way, rule])
            print(
                f"{way}, {rule} rule: {np.sum(after < before)} of {len(before)} sentences closer "
                f"({np.mean(after < before):.0%}), {np.sum(after == before)} the same; "
                f"RMS error {before.mean():.2f} to {after.mean():.2f} semitones"
            )


if __name__ == "__main__":
    main()
