"""Fitting the duration model to aligned speech."""

from collections.abc import Sequence

import numpy as np

from shengyun.engine.acoustics import Acoustics
from shengyun.engine.prosody.batch import Batch
from shengyun.engine.prosody.duration import FACTORS, Rhythm, factor_levels, usual_lengths
from shengyun.engine.prosody.intonation import rhyme_frames
from shengyun.frontend.labels import Labels
from shengyun.frontend.sentence import CLAUSE_BREAK, Sentence

_PRIOR = 60.0  # syllables' worth of belief that a factor changes nothing
#: Seconds, for a reader with no hurry. A corpus of single sentences shows only the first.
_PAUSES = {"clause": 0.22, "sentence": 0.45, "paragraph": 0.8}
_MIN_PAUSES = 30


def fit_rhythm(
    speech: Sequence[tuple[Sentence, Labels, np.ndarray]], voice: Acoustics
) -> tuple[Rhythm, float]:
    """Ridge regression on log lengths, from sentences with their state durations.

    Returns the model and its correlation with those lengths.
    """
    rows, lengths, pauses = [], [], []
    for sentence, labels, durations in speech:
        starts, _, ends = rhyme_frames(labels, durations)
        levels = factor_levels(Batch([sentence], [labels]))
        one_hot = [np.eye(len(names))[levels[factor]] for factor, names in FACTORS.items()]
        rows.append(np.column_stack([np.ones(len(starts)), usual_lengths(labels, voice), *one_hot]))
        lengths.append(np.log((ends - starts) * voice.framing.period))
        gaps = (starts[1:] - ends[:-1]) * voice.framing.period
        pauses += gaps[(levels["break_after"][:-1] == CLAUSE_BREAK) & (gaps > 0)].tolist()
    design, target = np.concatenate(rows), np.concatenate(lengths)
    ridge = np.diag([0, 1e-3, *[_PRIOR] * (design.shape[1] - 2)])
    solution = np.linalg.solve(design.T @ design + ridge, design.T @ target)
    fitted = design @ solution

    # A mean of logarithms is below the mean, and would hurry the speaker.
    seconds = np.exp(solution[0]) * np.exp(target).sum() / np.exp(fitted).sum()
    weights = np.split(solution[2:], np.cumsum([len(names) for names in FACTORS.values()])[:-1])
    usual = dict(_PAUSES)
    if len(pauses) >= _MIN_PAUSES:
        usual["clause"] = min(float(np.median(pauses)), usual["sentence"])
    rhythm = Rhythm(float(seconds), float(solution[1]), dict(zip(FACTORS, weights)), usual)
    return rhythm, float(np.corrcoef(fitted, target)[0, 1])
