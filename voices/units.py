"""Making a voice's unit store from aligned takes."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from shengyun.engine.acoustics import Acoustics
from shengyun.engine.frames import Framing
from shengyun.frontend.errors import ShengyunError
from shengyun.unitdb.alignment import PITCH_STEPS, Alignment, contexts_of, semitones
from shengyun.unitdb.cutting import cut_units
from shengyun.unitdb.store import Speaker, UnitStore, write_store
from shengyun.unitdb.unit import Unit
from shengyun.voices.bundle import prepare_folder
from shengyun.voices.corpus.sound import load_sound

if TYPE_CHECKING:  # installing units must not need the build extra
    from shengyun.voices.build.takes import Take

Progress = Callable[[int, int], object]  #: told how many recordings are done, and of how many


def build_units(
    takes: "Sequence[Take]", acoustics: Acoustics, folder: Path, progress: Progress | None = None
) -> None:
    """Put the units of aligned takes in a voice's folder, whole or not at all.

    `progress(done, total)` is called after each recording.
    """
    speaker = Speaker(folder.resolve().name, "", "", acoustics.framing, acoustics.pitch_range)
    sources = [(alignment_of(take, speaker.framing), take.recording.path) for take in takes]
    store_units(prepare_folder(folder) / "units.db", speaker, sources, lambda s: s.weights, progress)


def alignment_of(take: "Take", framing: Framing) -> Alignment:
    """A take's syllables and pitch on the frames of `framing`, which need not be its own."""
    first, last = take.labels.spans()
    edges = take.phone_edges()[np.column_stack([first, first + 1, last])]
    pitch = np.nan_to_num(semitones(take.features.load().log_f0)) * PITCH_STEPS
    stretch = take.features.framing.period / framing.period
    pitch = pitch[((np.arange(int(len(pitch) * stretch)) + 0.5) / stretch).astype(int)]
    contexts = contexts_of(take.sentence, take.labels)
    edges, pitch = np.rint(edges * stretch).astype(int), np.rint(pitch).astype(np.int16)
    return Alignment(take.recording.name, contexts, edges, pitch)


def store_units(
    path: Path,
    speaker: Speaker,
    sources: Sequence[tuple[Alignment, Path]],
    train: Callable[[UnitStore], np.ndarray],
    progress: Progress | None = None,
) -> None:
    """Cut each sound file as its alignment says, and write the store."""
    foot = float(semitones(np.array(speaker.pitch_range))[0])

    def recordings() -> Iterator[list[Unit]]:
        for done, (alignment, sound) in enumerate(sources, 1):
            try:
                samples, _ = load_sound(sound, speaker.framing.sample_rate)
            except ShengyunError as error:
                raise ShengyunError(f"{sound}: {error}") from error
            yield cut_units(alignment, samples, speaker.framing, foot)
            if progress:
                progress(done, len(sources))

    write_store(path, speaker, recordings(), train)
