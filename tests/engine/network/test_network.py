"""The numpy network and vocoder against those that are trained through, and the losses."""

import numpy as np
import pytest
import torch

from shengyun import Voice
from shengyun.engine.network import inputs
from shengyun.engine.network.differentiable import TorchNetwork, TorchVocoder, _OverlapAdd
from shengyun.engine.network.losses import _frames, _Power
from shengyun.engine.network.model import Network
from shengyun.engine.signal.frames import Framing, at_steps, warp
from shengyun.engine.signal.vocoder import BANDS, vocoder_for
from shengyun.frontend.pipeline import sentences
from shengyun.options import Options
from shengyun.pipeline import plan

NETWORK = Voice.load().network
FRAMING = Voice.load().acoustics.framing


@pytest.fixture(scope="module")
def given():
    """The network's inputs for a sentence, on an even number of frames."""
    (planned,) = plan(list(sentences("小孩儿，快去开门吧！")), Options.of())
    state, places = inputs.timeline(planned.labels.contexts, planned.durations)
    pitch = inputs.relative_pitch(planned.log_f0, Voice.load().acoustics.pitch_range)
    features = inputs.frame_features(places, pitch, 0)
    even = slice(len(state) // 2 * 2)
    return inputs.phone_rows(planned.labels.contexts), state[even], features[even]


def test_the_numpy_network_is_the_trained_one(given):
    rows, state, features = map(torch.from_numpy, given)
    trained = TorchNetwork(NETWORK, np.linspace(1, 0.01, 40)).eval()
    mcep, logits = trained(rows, state[None], features[None])
    ours = NETWORK(*given)
    assert ours[0].std(0)[:10].min() > 0.05
    np.testing.assert_allclose(ours[0], mcep[0].detach(), atol=1e-4)
    np.testing.assert_allclose(ours[1], logits[0].sigmoid().detach(), atol=1e-4)
    for name, array in trained.export().arrays.items():
        np.testing.assert_allclose(array, NETWORK.arrays[name], rtol=1e-5)


@pytest.mark.parametrize("rate", [16000, 22050])
def test_the_numpy_vocoder_is_the_one_trained_through(given, rate):
    framing, (mcep, noise) = Framing.for_recordings(rate), NETWORK(*given)
    noise, log_f0 = noise.clip(1e-6, 1 - 1e-6), np.log(np.geomspace(90, 500, 2 * len(mcep)))
    vocoder = vocoder_for(framing)
    tensors = (
        torch.tensor(x.copy())[None] for x in (mcep, noise, vocoder.noise_spectra(len(mcep)))
    )
    cepstra, shares, spectra = tensors
    theirs = TorchVocoder(framing)(cepstra, shares.logit(), log_f0[None], spectra)[0]
    assert theirs.std() > 0.02
    np.testing.assert_allclose(vocoder.render(mcep, noise, at_steps(log_f0)), theirs, atol=4e-4)


def test_the_written_out_gradients_are_the_numerical_ones():
    def random(*shape):
        return torch.randn(*shape, dtype=torch.float64, generator=seeded, requires_grad=True)

    seeded = torch.Generator().manual_seed(0)
    assert torch.autograd.gradcheck(_OverlapAdd.apply, (random(2, 3, 22), 8))
    assert torch.autograd.gradcheck(_Power.apply, (random(2, 3, 16),))
    sound = random(2, 100)
    assert torch.equal(_frames(sound, 12, 4, 7), sound.unfold(1, 12, 4)[:, :7])


@pytest.mark.parametrize(("rate", "ratio"), [(22050, 0.85), (16000, 1.0), (16000, 0.8)])
def test_warping_moves_the_spectrum_and_the_noise_alike(given, rate, ratio):
    def at(hertz, network, framing):
        mcep, noise = network(*given)
        warped = warp(2 * np.pi * hertz / framing.sample_rate, framing.alpha)
        shares = [np.interp(warped, np.linspace(0, np.pi, BANDS), row) for row in noise]
        return mcep @ np.cos(np.outer(range(mcep.shape[1]), warped)), np.array(shares)

    hertz, new = np.linspace(200, 7000, 100), Framing.for_recordings(rate)
    before = at(hertz, NETWORK, FRAMING)
    after = at(hertz * ratio, NETWORK.warped(FRAMING, new, ratio), new)
    assert np.abs(after[0] - before[0]).mean() < 0.06  # nepers: half a decibel
    assert np.abs(after[1] - before[1]).mean() < 0.04


def test_arrays_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="do not fit"):
        Network({**NETWORK.arrays, "conv1": NETWORK.arrays["conv1"][1:]})
