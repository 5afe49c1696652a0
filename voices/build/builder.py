"""From a folder of recordings to a finished voice."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from shengyun.engine.acoustics import Acoustics
from shengyun.engine.frames import Framing
from shengyun.engine.hmm.training import Mapper
from shengyun.engine.pitch import SEARCH_RANGE, speaker_range, track_pitch
from shengyun.frontend.errors import ShengyunError
from shengyun.voices.build import recipe
from shengyun.voices.build.features import extract
from shengyun.voices.build.progress import Meter, Progress
from shengyun.voices.build.readings import least_frames
from shengyun.voices.build.speaker import measure_speaker
from shengyun.voices.build.takes import Take
from shengyun.voices.corpus import (
    Recording,
    Skipped,
    load_sound,
    read_corpus,
    sound_info,
    transcribe,
)
from shengyun.voices.workers import workers


class Aligned(NamedTuple):
    """A corpus with every phone's place in it."""

    takes: list[Take]
    acoustics: Acoustics
    skipped: list[Skipped]


def align_corpus(
    corpus: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Aligned:
    """Align a corpus of any size, with models that are made for it."""
    with workers(jobs, scheduler) as mapper:
        meter = Meter(mapper, progress, 2 * recipe.STEPS)
        meter.stage("analysing", recipe.STEPS)
        takes, skipped = gather_takes(Path(corpus), meter.map, encoding)
        trained = recipe.train(takes, meter.map, meter.stage)
    skipped += [Skipped(t.recording.name, "the transcript does not fit") for t in trained.misfits]
    meter.finish()
    return Aligned(trained.takes, measure_speaker(trained.model, trained.takes), skipped)


def gather_takes(
    corpus: Path | str, mapper: Mapper = map, encoding: str | None = None
) -> tuple[list[Take], list[Skipped]]:
    """Read, transcribe and analyse a corpus: the takes, and what had to be left out."""
    found = read_corpus(corpus, encoding)
    framing, pitch_range = _settings(found.recordings)
    results = list(mapper(partial(_take, framing, pitch_range), found.recordings))
    skipped = found.skipped + [r for r in results if isinstance(r, Skipped)]
    return [r for r in results if isinstance(r, Take)], skipped


def _settings(recordings: Sequence[Recording]) -> tuple[Framing, tuple[float, float]]:
    sample = recordings[:: max(1, len(recordings) // 100)]
    framing = Framing.for_recordings(int(np.median([sound_info(r.path).rate for r in sample])))
    rate = framing.sample_rate
    f0 = [track_pitch(load_sound(r.path, rate)[0], rate, framing.hop, SEARCH_RANGE) for r in sample]
    return framing, speaker_range(np.concatenate(f0))


def _take(
    framing: Framing, pitch_range: tuple[float, float], recording: Recording
) -> Take | Skipped:
    try:
        sentence = transcribe(recording)
        features = extract(recording.path, framing, pitch_range)
    except ShengyunError as error:
        return Skipped(recording.name, str(error))
    frames = len(features.load())
    if frames < least_frames(sentence):
        return Skipped(recording.name, "the recording is too short for its text")
    return Take(recording, features, frames, sentence, sentence)
