"""Training a voice's network on its aligned utterances, in a time budget and with checkpoints."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from shengyun.base.errors import ShengyunError
from shengyun.base.files import prepare_folder
from shengyun.base.parallel import Mapper
from shengyun.base.progress import ProgressMeter
from shengyun.engine.acoustics import Acoustics
from shengyun.engine.distillation import Examples, following
from shengyun.engine.hmm.closures import HAS_CLOSURE
from shengyun.engine.hmm.model import STATES
from shengyun.engine.network.differentiable import computing, new_network
from shengyun.engine.network.model import Network
from shengyun.engine.network.segments import TrainingSet, training_frames
from shengyun.engine.network.training import FRAMES, SEGMENTS, NetworkTrainer
from shengyun.engine.plan import plan_sentences
from shengyun.engine.prosody.contour import Style
from shengyun.engine.signal.loudness import level_gain
from shengyun.frontend.english.cmudict import random_words
from shengyun.frontend.phones import CONSONANTS, PHONES
from shengyun.frontend.pipeline import sentences
from shengyun.unitdb.build.denoise import denoise
from shengyun.unitdb.phonetics import VOICED
from shengyun.voices.build.checkpoints import load_arrays, save_arrays
from shengyun.voices.build.recipe import Trained
from shengyun.voices.build.utterance import Utterance, is_word_list, shards
from shengyun.voices.corpus.sound import load_sound
from shengyun.voices.voice import Voice

_IS_VOICELESS = np.isin(PHONES, list(set(CONSONANTS) - VOICED))
_WIDTH, _PHONE_WIDTH, _COEFFICIENTS = 128, 256, 56
_MOST_SPEED = {True: 2.0, False: 1.3}  # for isolated words, and for sentences
#: The most steps on features, from nothing and from the default network, and their share of time.
_FEATURE_STEPS, _FEATURE_SHARE = {True: 3000, False: 400}, 0.15
_MOST_EPOCHS, _LEAST_STEPS = 100, 400  # after which a small corpus is only learnt by heart
_ENGLISH_STEPS = 800  # at the most, and no more than the network had
_CHECKPOINT_SECONDS = 60
_LEAST_FRAMES = 200  # of held-out sound, for a loss to be measured on it
_MOST_THREADS = 4  # the matrices are too small for more


def train_network(
    trained: Trained,
    voice: Acoustics,
    start: Voice | None,
    minutes: float,
    folder: Path,
    meter: ProgressMeter,
    threads: int,
) -> tuple[Network, dict[str, Any]]:
    """A network, from `start`'s or from nothing, and the facts of its training.

    `folder` holds the training set and the checkpoint, from which a killed build goes on.
    """
    held = {each.recording.name for each in trained.held_out}
    speed = _MOST_SPEED[is_word_list(trained.utterances)]
    corpus, held_out = (
        training_set(
            [each for each in trained.utterances if (each.recording.name in held) == is_held],
            voice, speed, prepare_folder(folder / name), meter.mapper,
        )
        for name, is_held in (("training", False), ("held-out", True))
    )  # fmt: skip
    if start and start.network:
        network = start.network.warped(start.acoustics.framing, voice.framing)
    else:
        mean = corpus.arrays["mcep"][::10].mean(0, float)
        network = new_network(_WIDTH, _PHONE_WIDTH, _COEFFICIENTS, mean)

    with computing(min(threads, _MOST_THREADS)):
        trainer = NetworkTrainer(network, corpus)
        most = _MOST_EPOCHS * len(corpus) // (SEGMENTS * FRAMES)
        stages = [
            (trainer.fit_features, _FEATURE_STEPS[start is None], _FEATURE_SHARE),
            (trainer.fit_sound, max(most, _LEAST_STEPS), 1 - _FEATURE_SHARE),
        ]
        path = folder / f"network-{start is None:d}.npz"
        shares, losses = np.zeros(len(stages)), list[float]()
        if saved := load_arrays(path):
            trainer.resume(saved)
            shares, losses = saved["shares"], saved["losses"].tolist()

        def measure() -> None:
            if held_out.arrays and len(held_out) >= _LEAST_FRAMES:
                losses.append(round(trainer.held_out_loss(held_out), 3))
                meter.rename(f"training, held-out loss {losses[-1]:.3f}")

        if not saved:
            measure()
        due = monotonic() + _CHECKPOINT_SECONDS
        for stage, (step, most_steps, part) in enumerate(stages):
            while shares[stage] < 1:
                began = monotonic()
                step(float(shares[stage]))
                now = monotonic()
                shares[stage] += max((now - began) / (60 * minutes * part), 1 / most_steps)
                if now >= due:
                    measure()
                    save_arrays(
                        path, trainer.state() | {"shares": shares, "losses": np.array(losses)}
                    )
                    due = now + _CHECKPOINT_SECONDS
                meter.advance(float(shares[-1]))
        measure()
    facts = {"steps": trainer.steps, "held_out_loss": losses[:1] + losses[-1:]}
    return trainer.network(), facts | {"started_from": start and start.name}


def inherited_english(
    start: Voice, voice: Voice, utterances: Sequence[Utterance]
) -> Mapping[str, np.ndarray]:
    """The English arrays of the voice that a network started from, made to follow it.

    They are trained on the corpus's sentences, with random English words between them.
    """
    assert start.network and start.english and voice.network
    acoustics, prosody, random = voice.acoustics, voice.prosody, np.random.default_rng(0)
    steps = min(voice.corpus["network"]["steps"], _ENGLISH_STEPS)
    said = [each.sentence for each in utterances]
    said = [said[at] for at in random.integers(len(said), size=steps)]
    texts = (f"{s.text[:2]} {' '.join(random_words(random, 4))} {s.text[2:4]}。" for s in said)
    mandarin, mixed = (
        Examples(
            plan_sentences(
                [each for each in read if each.syllables],
                acoustics, prosody.rhythm, prosody.intonation, Style(), english,
            ),
            acoustics,
        )
        for read, english in ((said, None), (sentences("".join(texts)), start.english))
    )  # fmt: skip
    networks, framings = (
        (start.network, voice.network),
        (start.acoustics.framing, acoustics.framing),
    )
    with computing(1):
        return following(start.english, *networks, framings, mandarin, mixed, steps).arrays


def training_set(
    utterances: Sequence[Utterance], voice: Acoustics, speed: float, folder: Path, mapper: Mapper
) -> TrainingSet:
    """Write the arrays to a folder, a shard at a time, and map them."""
    files, forms = {}, {}
    with _writing(folder), ExitStack() as stack:
        for part in mapper(partial(_frames, voice.pitch_range[0]), shards(utterances)):
            for name, array in (pair for arrays in part for pair in arrays.items()):
                if name not in files:
                    files[name] = stack.enter_context((folder / name).open("wb"))
                    forms[name] = np.dtype((array.dtype, array.shape[1:]))
                files[name].write(np.ascontiguousarray(array).data)
    arrays = {name: np.asarray(np.memmap(folder / name, form, "r")) for name, form in forms.items()}
    return TrainingSet(arrays, voice.framing, voice.pitch_range, speed)


def _frames(log_f0_floor: float, shard: Sequence[Utterance]) -> list[dict[str, np.ndarray]]:
    """A network learns a room's noise and echo as faithfully as the voice, so they go first."""
    found = []
    for each in shard:
        framing, durations = each.features.framing, each.aligned()
        samples, rate = load_sound(each.recording.path, framing.sample_rate)
        phones = each.labels.column("C")
        states = _IS_VOICELESS[phones, None].repeat(STATES, 1)
        states[HAS_CLOSURE[phones], 0] = False
        hissing = states.ravel().repeat(durations.ravel())
        samples = denoise(
            samples * level_gain(samples, rate // 50), hissing, framing, np.exp(log_f0_floor)
        )
        found.append(
            training_frames(each.contexts, durations, each.features.load(), samples, framing.hop)
        )
    return [arrays for arrays in found if arrays]


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ShengyunError(
            f"cannot write to {folder}: {error.strerror}; make room, or set SHENGYUN_CACHE"
        ) from error
