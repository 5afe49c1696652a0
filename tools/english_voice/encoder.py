"""Training an English phone encoder for a Mandarin network, whose frame layers stay as they are.

Three losses pull on it. Through the `Channel`, its spectra must match the English recordings, and
a phone recogniser trained on those recordings must know each phone. Directly, a critic must not be
able to tell its frames from the network's Mandarin ones: that is what keeps the speaker.
"""

import numpy as np
import torch
from torch import nn
from torch.nn import functional
from tqdm import trange

from english_voice.channel import BANDS, Channel
from english_voice.frames import EnglishFrames, MandarinFrames
from shengyun.engine.english.model import ROWS, english_rows
from shengyun.engine.hmm.model import STATES
from shengyun.engine.network.differentiable import TorchNetwork, at_frames
from shengyun.engine.network.inputs import PITCH, PITCH_SCALE, distinct_phones, frame_features
from shengyun.engine.network.losses import flutter
from shengyun.engine.network.model import Network, encode, encoder_shapes
from shengyun.engine.signal.frames import Framing
from shengyun.engine.signal.vocoder import BANDS as NOISE_BANDS
from shengyun.frontend.english.phones import CONSONANTS, PHONES

_SEGMENTS, _FRAMES = 12, 96
_SETTLED = slice(12, -4)  # the frames of a segment that have their echoes and their context
_INNER = slice(6, -6)
_SPEEDS = (0.9, 1.2)
_PHONE_WIDTH, _CRITIC_WIDTH, _DROPOUT = 192, 192, 0.1
_RATE, _CRITIC_RATE, _AVERAGING = 3e-3, 1e-3, 0.02
# Weights beside the spectral loss's 1. The first two trade likeness against words recognised.
_ADVERSARIAL, _RECOGNITION = 0.24, 0.25
_VOICING, _FLUTTER, _PRIOR, _BALANCE = 0.15, 0.03, 0.003, 0.5
_LEVEL_FORGIVEN = 0.4  # the share of an error in a frame's whole level that does not count
_CRITIC_FROM, _CRITIC_RAMP = 200, 400  # steps
_CRITIC_BINS = slice(0, 122, 2)  # of the envelope, up to the codec's cut-off
_VOICING_BANDS = slice(1, 5)
#: Timbre is mostly in the vowels. At full strength the critic turns consonants into Mandarin ones.
_CRITIC_SWAY = np.where(np.isin(PHONES, CONSONANTS), 0.5, 1).astype("f")


class Encoder(nn.Module):
    """`encode`, in coordinates in which the network's Mandarin states have unit covariance."""

    def __init__(self, network: Network, mandarin_rows: np.ndarray) -> None:
        super().__init__()
        width = network.sizes[0]
        states = encode(network.arrays, mandarin_rows).reshape(-1, width)
        variances, axes = np.linalg.eigh(np.cov(states.T))
        self._mean = torch.from_numpy(states.mean(0))
        self._colouring = torch.from_numpy((axes * np.sqrt(variances.clip(0))).T.astype("f"))
        silence = encode(network.arrays, english_rows(np.zeros((1, 4), np.uint8)))
        self._silence = torch.from_numpy(silence)
        spreads = {"context_table": 0.3, "hidden": 0.6 / _PHONE_WIDTH**0.5}
        spreads["states"] = 0.1 / _PHONE_WIDTH**0.5
        shapes = encoder_shapes(width, _PHONE_WIDTH, ROWS).items()
        self.arrays = nn.ParameterDict({k: torch.randn(n) * spreads.get(k, 0) for k, n in shapes})

    def forward(self, rows: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        """The states, and their mean squared distance from the middle of the Mandarin ones."""
        arrays = self.arrays
        x = functional.embedding_bag(rows, arrays["context_table"], mode="sum").relu()
        x = functional.dropout(x + (x @ arrays["hidden"] + arrays["hidden_bias"]).relu(), _DROPOUT)
        x = (
            x @ arrays["states"]
            + arrays["states_bias"]
            + functional.embedding(rows[:, 0], arrays["state_table"])
        )
        states = self._coloured(x) + self._mean.repeat(STATES)
        return torch.where(rows[:, :1] > 0, states, self._silence), x.square().mean()

    def export(self) -> dict[str, np.ndarray]:
        arrays = {
            k: self._coloured(x) if k.startswith("state") else x for k, x in self.arrays.items()
        }
        arrays["states_bias"] = arrays["states_bias"] + self._mean.repeat(STATES)
        return {name: x.detach().numpy() for name, x in arrays.items()}

    def _coloured(self, x: torch.Tensor) -> torch.Tensor:
        return (x.unflatten(-1, (STATES, -1)) @ self._colouring).flatten(-2)


class Recogniser(nn.Module):
    """Names the phone at every second frame of band levels."""

    def __init__(self, mean: torch.Tensor) -> None:
        super().__init__()
        self._mean = mean
        self.layers = nn.Sequential(
            nn.Conv1d(BANDS, 160, 4, 2, 1), nn.ReLU(),
            nn.Conv1d(160, 128, 3, 1, 2, 2), nn.ReLU(),
            nn.Conv1d(128, 128, 3, 1, 3, 3), nn.ReLU(),
            nn.Conv1d(128, len(PHONES), 1),
        )  # fmt: skip

    def forward(self, levels: torch.Tensor, phones: np.ndarray) -> torch.Tensor:
        """Its cross-entropy. Noise and a random filter keep it from leaning on fine detail."""
        noise = 0.25 * torch.randn_like(levels) + 0.2 * torch.randn(len(levels), 1, BANDS)
        logits = self.layers((levels - self._mean + noise).transpose(1, 2))
        wanted = torch.from_numpy(phones[:, ::2]).long()
        return functional.cross_entropy(logits[..., 6:-4], wanted[:, 6:-4])


class FrameCritic(nn.Module):
    """Scores each pair of frames, and each run of five pairs, given their pitch."""

    def __init__(self) -> None:
        super().__init__()
        width, bins = _CRITIC_WIDTH, len(range(128)[_CRITIC_BINS]) + NOISE_BANDS
        self.first, self.last = nn.Linear(2 * bins + 3, width), nn.Linear(width, 1)
        self.layers = nn.ModuleList(nn.Linear(3 * width, width) for _ in range(2))
        self.alone = nn.Sequential(nn.Linear(width, width), nn.LeakyReLU(0.2), nn.Linear(width, 1))

    def forward(
        self, envelope: torch.Tensor, logits: torch.Tensor, pitch: torch.Tensor
    ) -> torch.Tensor:
        levels = (envelope[..., _CRITIC_BINS].clamp(min=-10) + 5.5) / 1.5
        x = torch.cat([levels, logits.clamp(-9, 6) / 3], -1)[:, _INNER]
        x = x + 0.15 * torch.randn(len(x), 1, x.shape[2])
        pitch = pitch[:, _INNER][:, ::2, None]
        given = [
            x[:, ::2],
            3 * (x[:, 1::2] - x[:, ::2]),
            3 * pitch,
            (6 * pitch).sin(),
            (6 * pitch).cos(),
        ]
        h = functional.leaky_relu(self.first(torch.cat(given, -1)), 0.2)
        alone = self.alone(h)
        for layer in self.layers:
            h = functional.leaky_relu(layer(torch.cat([h[:, :-2], h[:, 1:-1], h[:, 2:]], -1)), 0.2)
        return torch.cat([alone, self.last(h)], 1)


class EncoderTrainer:
    """The encoder with its channel, recogniser and critic."""

    def __init__(
        self,
        network: Network,
        framing: Framing,
        english: EnglishFrames,
        mandarin: MandarinFrames,
        mandarin_rows: np.ndarray,
    ) -> None:
        torch.manual_seed(0)
        self._random, self._english, self._mandarin = np.random.default_rng(0), english, mandarin
        self._network = TorchNetwork(network, np.ones(1)).requires_grad_(False)
        self._encoder, self._critic = Encoder(network, mandarin_rows), FrameCritic()
        self._channel = Channel(framing, mandarin.mcep, english.mcep)
        self._recogniser = Recogniser(self._channel.recorded.mean(0))

    def fit_recogniser(self, steps: int) -> None:
        optimiser = torch.optim.AdamW(self._recogniser.parameters(), fused=True)
        for step in trange(steps, desc="recogniser", disable=None):
            frames, _ = self._draw(2 * _SEGMENTS)
            loss = self._recogniser(self._channel.recorded[frames], self._english.rows[frames, 0])
            _descend(optimiser, loss, _RATE * (1 - step / steps))
        self._recogniser.requires_grad_(False)

    def fit_encoder(self, steps: int) -> dict[str, np.ndarray]:
        """The running average of the encoder's arrays."""
        weights = list(self._encoder.parameters())
        own = torch.optim.Adam(
            [*weights, *self._channel.parameters()], betas=(0.8, 0.99), fused=True
        )
        theirs = torch.optim.AdamW(self._critic.parameters(), betas=(0.5, 0.99), fused=True)
        means = [each.detach().clone() for each in weights]
        for step in trange(steps, desc="encoder", disable=None):
            loss = self._loss(theirs, min((step - _CRITIC_FROM) / _CRITIC_RAMP, 1))
            _descend(own, loss, _RATE * min((step + 1) / 30, 1.03 - step / steps), weights)
            for mean, each in zip(means, weights):
                mean.lerp_(each.detach(), max(_AVERAGING, 1 / (step + 1)))
        for mean, each in zip(means, weights):
            each.data = mean
        return self._encoder.export()

    def _draw(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """(count, _FRAMES) frames of the English recordings, and each segment's speed."""
        speed, room = (
            self._random.uniform(*_SPEEDS, (count, 1)),
            len(self._english.state) - 2 * _FRAMES,
        )
        return np.rint(self._random.random((count, 1)) * room + speed * range(_FRAMES)).astype(
            int
        ), speed

    def _loss(self, critic_optimiser: torch.optim.Optimizer, trust: float) -> torch.Tensor:
        """English is said on the pitch of the Mandarin that it is compared with, so that the
        critic cannot tell them apart by that, and the encoder's states hold at any pitch."""
        english, (frames, speed) = self._english, self._draw(_SEGMENTS)
        starts = self._random.integers(len(self._mandarin.mcep) - _FRAMES, size=(_SEGMENTS, 1))
        given, *real = (torch.from_numpy(x[starts + np.arange(_FRAMES)]) for x in self._mandarin)
        pitch, places = given[..., PITCH] / PITCH_SCALE, english.places[frames]
        places[..., 2] -= np.log(speed) * (english.rows[frames, 0] > 0)
        rows, state = distinct_phones(english.rows[frames], english.state[frames])
        states, distance = self._encoder(torch.from_numpy(rows))
        steps = self._network.decode(
            states,
            torch.from_numpy(state),
            torch.from_numpy(frame_features(places, pitch.numpy(), 0)),
        )
        mcep, logits = map(at_frames, steps)
        loss = self._content_loss(mcep, logits, frames) + _PRIOR * distance
        loss = loss + _FLUTTER * flutter(mcep, logits) + _BALANCE * self._channel.imbalance(mcep)
        if trust <= 0:
            return loss
        envelope = self._channel.envelope(mcep)
        scores = self._critic.requires_grad_(True)(
            torch.cat([self._channel.envelope(real[0]), envelope.detach()]),
            torch.cat([real[1], logits.detach()]),
            pitch.repeat(2, 1),
        ).chunk(2)
        _descend(
            critic_optimiser,
            (scores[0] - 1).square().mean() + scores[1].square().mean(),
            _CRITIC_RATE,
        )
        sway = torch.from_numpy(_CRITIC_SWAY[english.rows[frames, :1]])
        swayed = (x.detach().lerp(x, sway) for x in (envelope, logits))
        made = self._critic.requires_grad_(False)(*swayed, pitch)
        return loss + _ADVERSARIAL * trust * (made - 1).square().mean()

    def _content_loss(
        self, mcep: torch.Tensor, logits: torch.Tensor, frames: np.ndarray
    ) -> torch.Tensor:
        english, heard = self._english, self._channel(mcep)
        error = (heard - self._channel.recorded[frames])[:, _SETTLED]
        error = error - _LEVEL_FORGIVEN * error.mean(-1, keepdim=True)
        spectral = functional.smooth_l1_loss(
            error, torch.zeros_like(error), reduction="none", beta=0.5
        )
        low = logits[..., _VOICING_BANDS]
        unvoiced, certainty = (
            torch.from_numpy(x[frames, None]) for x in (english.unvoiced, english.certainty)
        )
        voicing = functional.binary_cross_entropy_with_logits(
            low, unvoiced.expand_as(low), certainty
        )
        recognition = self._recogniser(heard, english.rows[frames, 0])
        return (
            (spectral * self._channel.weights).mean()
            + _VOICING * voicing
            + _RECOGNITION * recognition
        )


def _descend(
    optimiser: torch.optim.Optimizer,
    loss: torch.Tensor,
    rate: float,
    clipped: list[nn.Parameter] | None = None,
) -> None:
    optimiser.param_groups[0]["lr"] = rate
    optimiser.zero_grad()
    loss.backward()
    if clipped:
        nn.utils.clip_grad_norm_(clipped, 1)
    optimiser.step()
