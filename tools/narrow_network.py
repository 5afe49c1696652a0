"""Make a voice's network quicker: a student with narrower blocks learns to give what it gives.

    python tools/narrow_network.py VOICE [--inner 64] [--steps 12000]

The phone encoders stay as they are, so the voice must have its English first.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from polyphone_examples import own_sentences

from shengyun.engine.distillation import Bilingual, Examples, imitate
from shengyun.engine.network.differentiable import computing
from shengyun.engine.network.model import DILATIONS, Network, encoder_shapes
from shengyun.frontend.english.cmudict import random_words
from shengyun.frontend.pipeline import sentences
from shengyun.options import Options
from shengyun.pipeline import plan
from shengyun.voices.voice import Voice, save_voice

INNER, STEPS = 64, 12_000
_SPEEDS, _PITCH_RANGES = (0.5, 0.8, 1, 1, 1, 1, 1.2, 1.5, 3), (0.5, 1, 1, 1, 1.5)


def examples(voice: Voice, texts: list[str]) -> Examples:
    """Those texts, and random hanzi and English words for the rare phones, in several styles."""
    random, plans = np.random.default_rng(0), []
    for text in texts:
        hanzi = "".join(map(chr, random.integers(0x4E00, 0x9FA6, 6)))
        words = " ".join(random_words(random, 2))
        speed, reach = (float(random.choice(each)) for each in (_SPEEDS, _PITCH_RANGES))
        options = Options.of(voice, speed=speed, pitch_range=reach)
        plans += plan(list(sentences(f"{text}。{hanzi[:3]}{words}{hanzi[3:]}？")), options)
    return Examples(plans, voice.acoustics)


def narrowed(voice: Voice, given: Examples, inner: int, steps: int) -> tuple[Network, float]:
    """The student, which starts with the hidden units that move most, and its error in nepers."""
    assert voice.network and voice.english
    teacher, arrays = Bilingual(voice.network, voice.english), dict(voice.network.arrays)
    for block, hidden in enumerate(_hidden_units(teacher, given)):
        conv, mix = f"conv{block}", f"mix{block}"
        order = np.argsort(-hidden.std(0) * np.linalg.norm(arrays[mix], axis=1))
        kept = hidden[:, order[:inner]]
        refitted = np.linalg.lstsq(np.c_[kept, np.ones(len(kept), "f")], hidden @ arrays[mix])[0]
        arrays[mix], arrays[f"{mix}_bias"] = refitted[:-1], refitted[-1] + arrays[f"{mix}_bias"]
        arrays |= {name: arrays[name][..., order[:inner]].copy() for name in (conv, f"{conv}_bias")}
    student = Bilingual(Network(arrays), voice.english)
    weights = [x for name, x in student.network.arrays.items() if name not in encoder_shapes(0, 0)]
    error = imitate(student, weights, teacher, given, steps)
    return student.network.export(), error


def _hidden_units(teacher: Bilingual, given: Examples) -> list[np.ndarray]:
    """For each block, (steps, units): what its second layer is given."""
    inputs, layer = {}, teacher.network.layer

    def watched(name: str, x: torch.Tensor, *rest: object) -> torch.Tensor:
        inputs[name] = x
        return layer(name, x, *rest)

    teacher.network.layer = watched
    teacher(*given.draw(np.random.default_rng(0), 256))
    teacher.network.layer = layer
    return [inputs[f"mix{block}"].flatten(0, 1).numpy() for block in range(len(DILATIONS))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("voice", type=Path)
    parser.add_argument("--inner", type=int, default=INNER, help="hidden units in each block")
    parser.add_argument("--steps", type=int, default=STEPS)
    arguments = parser.parse_args()
    voice = Voice.load(arguments.voice)
    if not voice.has_english:
        parser.error("the voice has no network, or no English")
    with computing(1):
        given = examples(voice, [each.text for each in own_sentences()])
        network, error = narrowed(voice, given, arguments.inner, arguments.steps)
    print(f"the student's spectra are {20 / np.log(10) * error:.2f} dB from the teacher's")
    save_voice(replace(voice, network=network), arguments.voice)


if __name__ == "__main__":
    main()
