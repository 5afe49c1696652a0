"""Aligning takes with their transcripts, and finding those that do not fit."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from shengyun.engine.hmm.alignment import align, lattice_contexts
from shengyun.engine.hmm.gaussians import coefficients
from shengyun.engine.hmm.model import Model
from shengyun.engine.hmm.training import Mapper, Scorer
from shengyun.voices.build.readings import Choices
from shengyun.voices.build.takes import Take, shards

_MISFIT_DEVIATIONS = 5.0  # robust standard deviations above the corpus's median


def align_takes(
    takes: Sequence[Take], model: Model, mapper: Mapper = map, other_readings: bool = True
) -> list[Take]:
    """The takes with their readings, pauses and state durations as the model finds them."""
    parts = mapper(partial(_align, model, other_readings), shards(takes))
    return [take for part in parts for take in part]


def find_misfits(
    takes: Sequence[Take], monophones: Model, mapper: Mapper = map
) -> tuple[list[Take], list[Take]]:
    """Aligned takes with their `misfit`: those that fit their transcripts, and those that don't.

    Monophones judge, because they are too few to have learnt a wrong transcript by heart.
    """
    misfits = np.concatenate(list(mapper(partial(_misfits, monophones), shards(takes))))
    middle = np.median(misfits)
    limit = middle + _MISFIT_DEVIATIONS * 1.4826 * np.median(np.abs(misfits - middle))
    scored = [replace(take, misfit=float(misfit)) for take, misfit in zip(takes, misfits)]
    return [t for t in scored if t.misfit <= limit], [t for t in scored if t.misfit > limit]


def _align(model: Model, other_readings: bool, shard: Sequence[Take]) -> list[Take]:
    scorer, aligned = Scorer(model), []
    choices = [
        Choices.of(take.written, take.sentence, other_readings and not take.recording.pinyin)
        for take in shard
    ]
    all_leaves = model.leaves_of([lattice_contexts(c.lattice) for c in choices])
    for take, choice, leaves in zip(shard, choices, all_leaves):
        path = align(scorer, scorer.expand(take.observations()), choice.lattice, leaves)
        assert path is not None, "a take has frames enough for its transcript as written"
        sentence = choice.sentence(path, take.features.framing.period)
        aligned.append(replace(take, sentence=sentence, durations=path.durations))
    return aligned


def _misfits(monophones: Model, shard: Sequence[Take]) -> list[float]:
    scorer, every_state = Scorer(monophones), coefficients(monophones.streams["mcep"])
    misfits = []
    for take, leaves in zip(shard, monophones.leaves_of([take.contexts for take in shard])):
        scores = scorer.expand(take.observations())["mcep"] @ every_state.T
        states = leaves["mcep"].ravel().repeat(take.aligned().ravel())
        lost = scores.max(1) - scores[np.arange(len(scores)), states]
        speech_frames = take.aligned()[take.labels.syllable >= 0].sum()
        misfits.append(float(lost.sum() / speech_frames))
    return misfits
