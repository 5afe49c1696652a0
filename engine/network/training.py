"""Training the network: first on analysed features, then through the vocoder, against critics."""

import copy
import re
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from shengyun.engine.network.differentiable import (
    HAS_BFLOAT16,
    TorchNetwork,
    TorchVocoder,
    at_frames,
)
from shengyun.engine.network.inputs import FEATURES
from shengyun.engine.network.losses import Critic, Spectrograms, flutter
from shengyun.engine.network.model import Network
from shengyun.engine.network.segments import Segments, TrainingSet
from shengyun.engine.signal.frames import STRIDE
from shengyun.engine.signal.vocoder import vocoder_for

SEGMENTS, FRAMES = 12, 108  #: in a batch, and in each segment: 7.5 s of sound
_FEATURE_RATE, _RATE, _CRITIC_RATE = 3e-3, 8e-4, 6e-4
_CRITIC_WIDTH = 128
# Weights in the loss, beside the spectral loss's 1. Chosen by Distill-MOS and NISQA-TTS.
_ADVERSARIAL, _MATCHING, _FEATURES = 0.15, 1.0, 0.01
_FLATNESS, _HISS, _FLUTTER = 0.1, 0.1, 0.1
_HIDDEN = re.compile(r"hidden|states|fine|(conv|mix)\d")  # the layers that Muon may train
_NOISE_STEPS = 4096
_HELD_OUT_BATCHES = 8


class NetworkTrainer:
    """A network and its critics, a step at a time. The caller keeps the clock and the files."""

    def __init__(self, start: Network, corpus: TrainingSet) -> None:
        self.corpus, self.steps = corpus, 0
        self._spectrograms, self._vocoder = Spectrograms(corpus), TorchVocoder(corpus.framing)
        self._noise = torch.from_numpy(
            vocoder_for(corpus.framing).noise_spectra(_NOISE_STEPS).copy()
        )
        sample = corpus.arrays["mcep"][:: len(corpus) // 20_000 + 1].astype("f")
        self._spread = torch.from_numpy(sample.std(0) + 1e-3)
        torch.manual_seed(0)
        self._network = TorchNetwork(start, self._spread.numpy())
        self._average = copy.deepcopy(self._network).eval()
        self._critics = nn.ModuleList(
            Critic(bins, FEATURES, _CRITIC_WIDTH) for bins in self._spectrograms.critic_bins
        )
        self._theirs = _adam(self._critics.parameters())
        # Muon reaches a lower held-out loss than Adam in the same time, but computes in bfloat16.
        named = self._network.arrays
        hidden = [name for name in named if HAS_BFLOAT16 and _HIDDEN.fullmatch(name)]
        self._own = [_adam(x for name, x in named.items() if name not in hidden)]
        if hidden:
            settings = {"momentum": 0.9, "weight_decay": 0.02, "adjust_lr_fn": "match_rms_adamw"}
            self._own.append(torch.optim.Muon([named[name] for name in hidden], **settings))

    def network(self) -> Network:
        """The running average of the weights, which the critics' pull does not shake."""
        return self._average.export()

    def fit_features(self, share: float) -> None:
        """One step toward the analysed features, `share` of the way through that stage.

        This is only a start: by itself it sounds worse than the HMMs do.
        """
        batch = self._draw(2 * SEGMENTS)
        mcep, logits = map(at_frames, self._network(*_inputs(batch)))
        wanted = torch.from_numpy(batch.noise).clamp(3e-4, 0.98).logit()
        loss = self._feature_loss(mcep, batch) + 0.02 * functional.l1_loss(logits, wanted)
        self._descend(loss, _FEATURE_RATE * min(20 * share + 0.02, 1.05 - share), 0.1)

    def fit_sound(self, share: float) -> None:
        """One step through the vocoder, `share` of the way through that stage."""
        batch, centres = self._draw(SEGMENTS), Spectrograms.centres(FRAMES, self.steps)
        mcep, logits = self._network(*_inputs(batch))
        loss, real, made = self._spectral_loss(mcep, logits, self.corpus, batch, centres)
        given = [torch.from_numpy(batch.features[:, frames]) for frames in centres]
        of_real = self._train_critics(real, made, given)

        trust = min(share / 0.05, 1) / len(self._critics)  # they know nothing at first
        for critic, levels, conditions, wanted in zip(self._critics, made, given, of_real):
            *layers, scores = critic(levels, conditions)
            matching = sum(functional.l1_loss(*pair).float() for pair in zip(layers, wanted))
            loss = loss + trust * (
                _ADVERSARIAL * (scores - 1).square().mean() + _MATCHING * matching
            )
        mcep, logits = at_frames(mcep), at_frames(logits)
        loss = loss + _FEATURES * self._feature_loss(mcep, batch)
        loss = loss + _FLATNESS * self._slope_below_f0(mcep, batch)
        loss = loss + _HISS * _pulses_in_hiss(logits, batch) + _FLUTTER * flutter(mcep, logits)
        self._descend(loss, _RATE * min(100 * share + 0.02, 1 - 0.97 * share), 0.01)

    @torch.no_grad()
    def held_out_loss(self, corpus: TrainingSet) -> float:
        """The spectral loss of `network` on the same segments each time."""
        random, centres = np.random.default_rng(0), Spectrograms.centres(FRAMES, 0)
        batches = (corpus.draw(random, SEGMENTS, FRAMES) for _ in range(_HELD_OUT_BATCHES))
        losses = []
        for batch in batches:
            mcep, logits = self._average(*_inputs(batch))
            losses.append(self._spectral_loss(mcep, logits, corpus, batch, centres)[0])
        return float(np.mean(losses))

    def state(self) -> dict[str, np.ndarray]:
        """All that `resume` needs, as plain arrays."""
        return {"steps": np.array(self.steps)} | {k: x.detach().numpy() for k, x in self._tensors()}

    def resume(self, state: Mapping[str, np.ndarray]) -> None:
        self.fit_sound(0)  # so that the optimisers have their tensors
        self.steps = int(state["steps"])
        for name, tensor in self._tensors():
            tensor.data.copy_(torch.as_tensor(state.get(name, 0)))

    def _tensors(self) -> Iterator[tuple[str, torch.Tensor]]:
        for part, module in enumerate((self._network, self._average, self._critics)):
            for name, weights in module.named_parameters():
                yield f"{part}.{name}", weights
                for optimiser in (*self._own, self._theirs):
                    for key, moment in optimiser.state.get(weights, {}).items():
                        yield f"{part}.{name}.{key}", moment

    def _draw(self, count: int) -> Segments:
        self.steps += 1
        return self.corpus.draw(np.random.default_rng(self.steps), count, FRAMES)

    def _spectral_loss(
        self,
        mcep: torch.Tensor,
        logits: torch.Tensor,
        corpus: TrainingSet,
        batch: Segments,
        centres: list[slice],
    ) -> tuple[torch.Tensor, list[torch.Tensor], list[torch.Tensor]]:
        """What `Spectrograms.compare` gives for the sound of a network's outputs."""
        noise = self._noise[torch.from_numpy(batch.times[:, ::STRIDE].astype(int) % _NOISE_STEPS)]
        made = self._spectrograms.of_sound(
            self._vocoder(mcep, logits, batch.log_f0, noise), centres
        )
        return self._spectrograms.compare(
            self._spectrograms.of_recordings(corpus, batch, centres), made
        )

    def _train_critics(self, *each: list[torch.Tensor]) -> list[list[torch.Tensor]]:
        """One step on real and made levels, with their conditions. Returns the real activations."""
        self._critics.requires_grad_(True).zero_grad()
        of_real = []
        for critic, real, made, given in zip(self._critics, *each):
            *layers, scores = critic(torch.cat([real, made.detach()]), given.repeat(2, 1, 1))
            real_scores, made_scores = scores.chunk(2)
            ((real_scores - 1).square().mean() + made_scores.square().mean()).backward()
            of_real.append([layer[: len(real)].detach() for layer in layers])
        self._theirs.step()
        self._critics.requires_grad_(False)
        return of_real

    def _feature_loss(self, mcep: torch.Tensor, batch: Segments) -> torch.Tensor:
        """Sound shows the envelope only at the harmonics. This keeps it sane for other pitches."""
        count = len(self._spread)
        error = (mcep[..., :count] - torch.from_numpy(batch.mcep)).square() / self._spread
        return error.mean() + mcep[..., count:].square().mean()

    def _slope_below_f0(self, mcep: torch.Tensor, batch: Segments) -> torch.Tensor:
        """Nepers by which a voiced envelope leaves its level at F0 on the way down to 0 Hz.

        Unchecked it sinks there, since no recording has sound there, and a voice that is then
        lowered loses its fundamental.
        """
        vocoder = vocoder_for(self.corpus.framing)
        bin_width = vocoder.framing.sample_rate / vocoder.size
        bins = np.rint(np.exp(batch.log_f0) / bin_width).astype(int)
        low = mcep @ torch.from_numpy(vocoder.cosines[: mcep.shape[-1], : bins.max() + 1])
        at_f0 = low.detach().gather(-1, torch.from_numpy(bins[..., None]))
        below = (np.arange(low.shape[-1]) < bins[..., None]) & (batch.noise[..., :1] < 1)
        return ((low - at_f0).abs() * torch.from_numpy(below)).sum() / max(below.sum(), 1)

    def _descend(self, loss: torch.Tensor, rate: float, averaging: float) -> None:
        weights = list(self._network.parameters())
        self._network.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(weights, 1, foreach=True)
        for optimiser in self._own:
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()
        with torch.no_grad():
            for mean, each in zip(self._average.parameters(), weights):
                mean.lerp_(each, averaging)


def _pulses_in_hiss(logits: torch.Tensor, batch: Segments) -> torch.Tensor:
    """Minus the log share of noise in voiceless frames.

    Distances between spectra are smaller for pulses, which do not vary, so an s would buzz.
    """
    voiceless = torch.from_numpy((batch.noise[..., 0] == 1) & ~batch.creak)
    return (functional.softplus(-logits).mean(-1) * voiceless).sum() / voiceless.sum().clamp(min=1)


def _adam(weights: Iterable[torch.Tensor]) -> torch.optim.Optimizer:
    return torch.optim.AdamW(weights, _CRITIC_RATE, (0.8, 0.99), fused=True)


def _inputs(batch: Segments) -> list[torch.Tensor]:
    return [torch.from_numpy(x) for x in (batch.rows, batch.state, batch.features)]
