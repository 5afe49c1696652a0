"""From a folder of recordings to a finished voice."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from shengyun.base.errors import ShengyunError
from shengyun.base.files import cache_home, check_folder, prepare_folder
from shengyun.base.parallel import cores, workers
from shengyun.base.progress import Progress, ProgressMeter
from shengyun.engine.acoustics import Acoustics
from shengyun.unitdb.store import Speaker, close_stores
from shengyun.voices.build import recipe, transcript_check
from shengyun.voices.build.checkpoints import Checkpoints
from shengyun.voices.build.evaluation import Errors, evaluate
from shengyun.voices.build.fitting import fit_prosody
from shengyun.voices.build.prepare import STAGES, Requirement, prepare_utterances
from shengyun.voices.build.speaker import measure_speaker
from shengyun.voices.build.textgrids import write_textgrids
from shengyun.voices.build.utterance import Utterance, is_word_list, unit_source
from shengyun.voices.corpus.reader import read_corpus
from shengyun.voices.corpus.records import Corpus, Skipped
from shengyun.voices.prosody_file import ProsodyModel
from shengyun.voices.voice import DEFAULT_FOLDER, UNITS_FILE, VOICE_FORMAT, Voice, save_voice

Folder = str | os.PathLike[str]

TO_TRAIN = Requirement(300, "record more, or add --adapt, which needs only 30 s")
TO_ADAPT = Requirement(30)
AMPLE_SECONDS = 900  #: with less, adapting gives a clearer voice than training does
NETWORK_MINUTES, MAX_MINUTES = 20, 10_000  #: of training: by default, and at most
_TRAINING_NETWORK = 500.0  # about ten times the rest of a build
_MEASURING, _MAKING_UNITS = 3.0, 30.0  # their cost against a pass of re-estimation


@dataclass(frozen=True)
class Request:
    """The options of `shengyun.build_voice`."""

    name: str | None = None
    licence: str = ""
    credit: str = ""
    adapt: bool = False
    units: bool = False
    textgrids: Folder | None = None
    encoding: str | None = None
    jobs: int | None = None
    scheduler: str | None = None
    hybrid: bool = False
    minutes: float | None = None
    flat_start: bool = False

    def __post_init__(self) -> None:
        if not self.hybrid and (self.minutes is not None or self.flat_start):
            raise ShengyunError("--minutes and --flat-start are for the network; add --hybrid")
        given = NETWORK_MINUTES if self.minutes is None else self.minutes
        if not (isinstance(given, Real) and 0 < float(given) <= MAX_MINUTES):
            raise ShengyunError(f"minutes is {given!r}; give a number above 0, to {MAX_MINUTES:,}")

    @property
    def shares_alike(self) -> bool:
        """Whether the voice may have the default voice's licence, as what derives from it must."""
        return not self.licence or bool(re.match(r"(?i)cc\W?by\W?sa", self.licence))

    @property
    def inherits_network(self) -> bool:
        return self.hybrid and not self.flat_start and self.shares_alike


class Built(NamedTuple):
    """A saved voice, and all that was learnt on the way."""

    voice: Voice
    trained: recipe.Trained
    skipped: list[Skipped]  #: mismatched included
    errors: Errors | None  #: on the utterances that were held out
    notes: list[str]


class Aligned(NamedTuple):
    """A corpus with every phone's place in it."""

    utterances: list[Utterance]
    acoustics: Acoustics
    skipped: list[Skipped]


def build(
    corpus: Folder, output: Folder, request: Request, progress: Progress | None = None
) -> Built:
    """Build a voice. What `output` holds is untouched until the new voice is finished."""
    licence, credit = _terms(request)
    if request.hybrid:  # PyTorch may be missing, and that is told before the long work
        from shengyun.voices.build.network import inherited_english, train_network
    found = read_corpus(corpus, request.encoding)
    for folder in (output, request.textgrids):
        if folder is not None:
            check_folder(folder)
    steps: float = recipe.ADAPTATION_STEPS if request.adapt else recipe.STEPS
    steps += _MEASURING + _MAKING_UNITS * request.units + _TRAINING_NETWORK * request.hybrid
    with _working(found, request.jobs, request.scheduler, progress, steps) as meter:
        need = TO_ADAPT if request.adapt else TO_TRAIN
        utterances, skipped = prepare_utterances(found, meter.map, need, meter.stage)
        trained, checkpoints = _train(utterances, request.adapt, meter)
        skipped = _with_mismatched(skipped, trained)

        meter.stage("measuring the speaker", _MEASURING)
        acoustics = _measure(trained, request.adapt)
        prosody, notes = _prosody(trained.utterances, acoustics)
        errors = None
        if trained.held_out_model and trained.held_out:
            errors = evaluate(replace(acoustics, model=trained.held_out_model), trained.held_out)
        seconds = sum(each.seconds for each in trained.utterances)
        if seconds < AMPLE_SECONDS and not request.adapt:
            notes.append(f"with under {AMPLE_SECONDS // 60} minutes, --adapt gives a clearer voice")
        notes += _licence_notes(request)
        facts: dict[str, Any] = {
            "recordings": len({utterance.source for utterance in trained.utterances}),
            "minutes": round(seconds / 60, 1),
            "syllables": sum(len(utterance.sentence.syllables) for utterance in trained.utterances),
            "left_out": len(skipped),
            "adapted_from": Voice.load().name if request.adapt else None,
        }
        name = request.name or Path(output).resolve().name
        voice = Voice(name, licence, credit, acoustics, prosody, facts)
        if request.hybrid:
            meter.stage("training", _TRAINING_NETWORK)
            assert checkpoints.folder
            start = Voice.load() if request.inherits_network else None
            network, facts["network"] = train_network(
                trained, acoustics, start, request.minutes or NETWORK_MINUTES, checkpoints.folder,
                meter, request.jobs or cores(),
            )  # fmt: skip
            voice = replace(voice, network=network)
            if start and start.has_english:
                meter.rename("carrying over the English")
                english = inherited_english(start, voice, trained.utterances)
                voice = replace(voice, english_arrays=english)
        if request.textgrids is not None:
            write_textgrids(
                trained.utterances, {r.name: r for r in found.recordings}, request.textgrids
            )
        notes += _publish(
            voice, prepare_folder(output), trained.utterances if request.units else [], meter
        )
    checkpoints.discard()
    return Built(Voice.load(output), trained, skipped, errors, notes)


def align_corpus(
    corpus: Folder,
    *,
    encoding: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Aligned:
    """Align a corpus: with HMMs of its own, or if it is small, by adapting the default voice."""
    found = read_corpus(corpus, encoding)
    with _working(found, jobs, scheduler, progress, recipe.STEPS) as meter:
        utterances, skipped = prepare_utterances(found, meter.map, stage=meter.stage)
        adapt = sum(each.seconds for each in utterances) < AMPLE_SECONDS
        trained, checkpoints = _train(utterances, adapt, meter)
        acoustics = _measure(trained, adapt)
    checkpoints.discard()
    return Aligned(trained.utterances, acoustics, _with_mismatched(skipped, trained))


@contextmanager
def _working(
    corpus: Corpus, jobs: int | None, scheduler: str | None, progress: Progress | None, steps: float
) -> Iterator[ProgressMeter]:
    """Workers and a meter. BLAS has one thread here as in them, so all take their sums alike."""
    try:
        cache = prepare_folder(cache_home().absolute() / "analysis")
    except ShengyunError as error:
        raise ShengyunError(f"{error} in SHENGYUN_CACHE") from error
    sounds = [r.path for r in corpus.recordings if r.path.exists()]
    token = cache / f".{os.urandom(6).hex()}"  # a worker's own folder of that name will not do
    try:
        if scheduler:
            token.touch()
        with workers(jobs, scheduler, [*sounds[:1], token]) as mapper, threadpool_limits(1):
            token.unlink(missing_ok=True)
            meter = ProgressMeter(mapper, progress, sum(STAGES.values()) + steps)
            yield meter
            meter.finish()
    finally:
        token.unlink(missing_ok=True)


def _train(
    utterances: list[Utterance], adapt: bool, meter: ProgressMeter
) -> tuple[recipe.Trained, Checkpoints]:
    seed = (DEFAULT_FOLDER / VOICE_FORMAT.manifest).read_bytes() if adapt else b""
    checkpoints = Checkpoints.of(utterances, seed, cache_home())
    method = recipe.adapt if adapt else recipe.train
    try:
        return method(recipe.Run(utterances, meter.map, meter.stage, checkpoints)), checkpoints
    except transcript_check.Unpaired:
        checkpoints.discard()
        raise


def _with_mismatched(skipped: list[Skipped], trained: recipe.Trained) -> list[Skipped]:
    wrong = [Skipped(each.recording.name, transcript_check.REASON) for each in trained.mismatched]
    return sorted(skipped + wrong)


def _measure(trained: recipe.Trained, adapted: bool) -> Acoustics:
    acoustics = measure_speaker(trained.model, trained.utterances)
    if not adapted:
        return acoustics
    # The voice has every phone that its base has, though the new speaker never said it.
    base = Voice.load().acoustics
    inherited = np.minimum(base.phone_counts, 3)
    counts = np.maximum(acoustics.phone_counts, inherited)
    return replace(acoustics, phone_counts=counts, closure_states=base.closure_states)


def _prosody(
    utterances: list[Utterance], acoustics: Acoustics
) -> tuple[ProsodyModel | None, list[str]]:
    if is_word_list(utterances):
        return None, []
    try:
        return fit_prosody(utterances, acoustics).model, []
    except ShengyunError as error:
        return None, [f"the voice has the default intonation and rhythm: {error}"]


def _terms(request: Request) -> tuple[str, str]:
    """The licence and credit. A voice that starts from the default one is a derivative of it."""
    if not (request.adapt or request.inherits_network):
        return request.licence, request.credit
    base = Voice.load()
    if not request.shares_alike:
        raise ShengyunError(
            f"an adapted voice must keep the default voice's licence, {base.licence}; "
            "leave out --licence, or record enough to build without --adapt"
        )
    source = f"adapted from the voice {base.name}: {base.credit}"
    return request.licence or base.licence, "; ".join(filter(None, [request.credit, source]))


def _licence_notes(request: Request) -> list[str]:
    if request.inherits_network and not (request.licence or request.adapt):
        return [
            f"the network starts from the default voice's, so the licence is "
            f"{Voice.load().licence}; --flat-start leaves it free"
        ]
    if request.hybrid and not (request.flat_start or request.shares_alike):
        return ["the default network may not start a voice of this licence, so it was not used"]
    return []


def _publish(
    voice: Voice, folder: Path, unit_utterances: list[Utterance], meter: ProgressMeter
) -> list[str]:
    """Save the voice and its units. At no moment does it stand beside another voice's units."""
    staging, store = folder / ".building", folder / UNITS_FILE
    notes = []
    try:
        if unit_utterances:
            from shengyun.voices.units.build import store_units

            meter.stage("segmenting units", _MAKING_UNITS)
            framing, pitch_range = voice.acoustics.framing, voice.acoustics.pitch_range
            speaker = Speaker(voice.name, voice.licence, voice.credit, framing, pitch_range)
            sources = [unit_source(utterance, framing) for utterance in unit_utterances]
            store_units(
                staging / UNITS_FILE, speaker, sources, progress=lambda _, x: meter.advance(x)
            )
        elif store.exists():
            notes.append("the earlier voice's unit store was removed; add --units to build one")
        if unit_utterances and store.exists():
            shutil.copymode(store, staging / UNITS_FILE)
        close_stores()
        store.unlink(missing_ok=True)
        save_voice(voice, folder)
        if unit_utterances:
            (staging / UNITS_FILE).replace(store)
    except OSError as error:
        raise ShengyunError(f"cannot write {store}: {error.strerror}") from error
    finally:
        with suppress(OSError):
            shutil.rmtree(staging)
    return notes
