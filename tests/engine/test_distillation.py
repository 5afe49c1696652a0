from dataclasses import replace

import numpy as np
import pytest
import torch

from shengyun import Voice
from shengyun.engine import hybrid
from shengyun.engine.distillation import Bilingual, Examples, following
from shengyun.engine.network.differentiable import computing
from shengyun.engine.network.model import Network
from shengyun.engine.signal.vocoder import BANDS, Vocoder
from shengyun.frontend.pipeline import sentences
from shengyun.options import Options
from shengyun.pipeline import plan

VOICE = Voice.load()


def planned(text):
    return plan(list(sentences(text)), Options.of())


class FromTheStart:
    def integers(self, high, size):
        return np.zeros(size, int)


def test_a_mixed_example_gives_the_noise_shares_that_speaking_does(monkeypatch):
    (each,), heard, render = planned("打开window吧，好不好？"), [], Vocoder.render
    monkeypatch.setattr(Vocoder, "render", lambda *given: heard.append(given[2]) or render(*given))
    next(hybrid.render([each], VOICE.acoustics, VOICE.network))
    given = Examples([each], VOICE.acoustics).draw(FromTheStart(), 1)
    shares = Bilingual(VOICE.network, VOICE.english)(*given)[0, :55, -BANDS:].sigmoid()
    assert shares.numpy() == pytest.approx(heard[0][:55], abs=1e-3)


def test_english_follows_a_network_whose_states_have_moved_and_whose_speaker_has_changed():
    """Its Mandarin encoder and its biases have moved by as much, in opposite directions."""
    random, old = np.random.default_rng(0), VOICE.network
    framing, shift = VOICE.acoustics.framing, random.normal(0, 0.5, old.sizes[0]).astype("f")
    other = old.warped(framing, framing, 0.88)
    moved = {"states_bias": old.arrays["states_bias"] + np.tile(shift, 5)}
    new = Network(other.arrays | moved | {"frame_bias": old.arrays["frame_bias"] - shift})
    hanzi = "".join(map(chr, random.integers(0x4E00, 0x9000, 400)))
    texts = hanzi, "Please bring the yellow books with you."
    mandarin, mixed = (Examples(planned(text), VOICE.acoustics) for text in texts)
    with computing(1):
        followed = following(VOICE.english, old, new, (framing, framing), mandarin, mixed, 50)

    given = mixed.draw(random)
    wanted = Bilingual(other, VOICE.english)(*given)
    before, after = (
        torch.dist(Bilingual(new, english)(*given)[..., :-BANDS], wanted[..., :-BANDS])
        for english in (VOICE.english, followed)
    )
    assert after < 0.5 * before
    assert replace(VOICE, network=new, english_arrays=followed.arrays).english
