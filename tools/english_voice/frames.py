"""What the English encoder learns from: the English speaker's frames, and the voice's Mandarin."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import torch

from english_voice.alignment import EnglishUtterance
from shengyun.engine.english.model import english_rows
from shengyun.engine.hmm.model import STATES
from shengyun.engine.hybrid import inputs
from shengyun.engine.network.differentiable import at_frames
from shengyun.engine.network.inputs import phone_rows, timeline
from shengyun.engine.parametric import generated_frames
from shengyun.frontend.english import phones
from shengyun.frontend.pipeline import sentences
from shengyun.options import Options
from shengyun.pipeline import plan
from shengyun.voices.voice import Voice

_SILENCE = 10  # frames that are kept at each end of a recording
_SONORANTS = (*phones.VOWELS, *"M N NG L R W Y".split())
_SURE = 1e-5  # a share of noise is no nearer than this to 0 or 1


class EnglishFrames(NamedTuple):
    """Aligned recordings end to end, with a row for each frame."""

    rows: np.ndarray  #: uint8 `english_rows` of the frame's phone
    state: np.ndarray
    places: np.ndarray  #: as a `Timeline` has them
    mcep: np.ndarray
    unvoiced: np.ndarray  #: 1 where the voice should be noise alone
    certainty: np.ndarray  #: the weight of `unvoiced`


class MandarinFrames(NamedTuple):
    """A network's speech, with a row for each frame."""

    features: np.ndarray
    mcep: np.ndarray
    logits: np.ndarray  #: of the noise shares


def english_frames(utterances: Sequence[EnglishUtterance]) -> EnglishFrames:
    """An echo carries voicing into the next sound, so the phone is trusted before the tracker."""
    parts = []
    for each in utterances:
        frames, lengths = each.features.load(), each.aligned().sum(1)
        state, places = timeline(each.contexts, each.aligned())
        rows, state = english_rows(each.contexts).astype(np.uint8)[state // STATES], state % STATES
        sonorant = np.isin(phones.PHONES, _SONORANTS)[rows[:, 0]]
        voiceless = np.isin(phones.PHONES, phones.VOICELESS)[rows[:, 0]]
        inner = (state > 0) & (state < STATES - 1)
        unvoiced = ~sonorant & (np.isnan(frames.log_f0) | voiceless & inner)
        certainty = (rows[:, 0] > 0) * np.where(sonorant | voiceless, 1, 0.5)
        kept = slice(max(lengths[0] - _SILENCE, 0), len(state) - max(lengths[-1] - _SILENCE, 0))
        arrays = rows, state, places, frames.mcep, unvoiced.astype("f"), certainty.astype("f")
        parts.append([array[kept] for array in arrays])
    return EnglishFrames(*map(np.concatenate, zip(*parts)))


def mandarin_frames(voice: Voice, texts: Iterable[str]) -> tuple[MandarinFrames, np.ndarray]:
    """The voice's network on these texts, and the different `phone_rows` in them."""
    assert voice.network
    read = [sentence for text in texts for sentence in sentences(text)]
    parts, all_rows = [], []
    for each in plan(read, Options.of(voice, english="sounded-out")):
        durations, place, stride, *_ = generated_frames(each)
        contexts, rows = each.labels.contexts, phone_rows(each.labels.contexts)
        state, features = inputs(contexts, durations, each.log_f0[place], voice.acoustics, stride)
        steps = (torch.from_numpy(x)[None] for x in voice.network(rows, state, features))
        mcep, noise = (at_frames(x)[0].numpy() for x in steps)
        noise = noise.clip(_SURE, 1 - _SURE)
        parts.append((features, mcep, np.log(noise / (1 - noise))))
        all_rows.append(rows)
    return MandarinFrames(*map(np.concatenate, zip(*parts))), np.unique(np.vstack(all_rows), axis=0)
