"""Training one network to give what another does. It needs text, and no recordings."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import torch
from torch import nn

from shengyun.engine import hybrid
from shengyun.engine.acoustics import Acoustics
from shengyun.engine.english.model import English, english_rows
from shengyun.engine.hmm.model import STATES
from shengyun.engine.network.differentiable import TorchNetwork
from shengyun.engine.network.inputs import ROWS, distinct_phones, phone_rows
from shengyun.engine.network.model import Network, encoder_shapes
from shengyun.engine.parametric import generated_frames
from shengyun.engine.plan import Plan
from shengyun.engine.signal.frames import Framing
from shengyun.engine.signal.vocoder import BANDS

Inputs = tuple[torch.Tensor, torch.Tensor, torch.Tensor]  #: rows, state and features

_SEGMENTS, _FRAMES, _RATE = 16, 128, 3e-3
_LOGITS, _LOGIT_LIMIT = 0.04, 8  # their weight beside nepers; past the limit all sound alike
_MATCHED_SEGMENTS = 128  # on which two speakers are compared
_RATIOS = (0.82, 0.88, 0.94, 1.0, 1.06, 1.12)  # of their formants
_SHAPE = slice(1, 16)  # the mel-cepstra that have the formants, and no harmonics


class Examples:
    """The network's inputs for plans, end to end. An English phone's rows are raised by `ROWS`."""

    def __init__(self, plans: Iterable[Plan], voice: Acoustics) -> None:
        parts = []
        for plan in plans:
            durations, place, stride, *_ = generated_frames(plan)
            contexts, rows = plan.labels.contexts, phone_rows(plan.labels.contexts)
            if plan.english:
                as_rows = plan.english._replace(states=english_rows(plan.english.contexts) + ROWS)
                contexts, durations, rows = as_rows.spliced(plan.labels, durations, rows)
            state, features = hybrid.inputs(contexts, durations, plan.log_f0[place], voice, stride)
            parts.append((rows.astype(np.uint16)[state // STATES], state % STATES, features))
        self._rows, self._state, self._features = map(np.concatenate, zip(*parts))

    def draw(self, random: np.random.Generator, count: int = _SEGMENTS) -> Inputs:
        frames = random.integers(len(self._state), size=(count, 1)) + np.arange(_FRAMES)
        frames %= len(self._state)
        rows, state = distinct_phones(self._rows[frames], self._state[frames])
        return torch.from_numpy(rows), torch.from_numpy(state), torch.tensor(self._features[frames])


class Bilingual(nn.Module):
    """A network with its English encoder. It learns nothing until some weights are set free."""

    def __init__(self, network: Network, english: English) -> None:
        super().__init__()
        self.network, self._rest = TorchNetwork(network, np.ones(1)), english.arrays
        names = encoder_shapes(0, 0)
        self.encoder = nn.ParameterDict({k: torch.tensor(english.arrays[k]) for k in names})
        self.eval().requires_grad_(False)

    def forward(
        self, rows: torch.Tensor, state: torch.Tensor, features: torch.Tensor
    ) -> torch.Tensor:
        """(segments, steps, outputs): mel-cepstra, and then the logits of the noise shares."""
        is_english = rows[:, 0] >= ROWS
        mandarin = self.network.encode(rows[~is_english])
        states = mandarin.new_empty(len(rows), mandarin.shape[1])
        states[~is_english] = mandarin
        states[is_english] = self.network.encode(rows[is_english] - ROWS, self.encoder)
        return torch.cat(self.network.decode(states, state, features), -1)

    def english(self) -> English:
        return English({**self._rest, **{k: x.detach().numpy() for k, x in self.encoder.items()}})


def imitate(
    student: Bilingual,
    weights: Sequence[nn.Parameter],
    teacher: Callable[..., torch.Tensor],
    examples: Examples,
    steps: int,
) -> float:
    """Train those weights. Returns the last tenth's mean distance from the teacher, in nepers."""
    optimiser = torch.optim.Adam(
        [x.requires_grad_() for x in weights], betas=(0.9, 0.99), fused=True
    )
    random, distances = np.random.default_rng(0), []
    for step in range(steps):
        given = examples.draw(random)
        made, wanted = student(*given), teacher(*given)
        distance = (made - wanted)[..., :-BANDS].norm(dim=-1).mean() / 2**0.5
        logits = [_LOGIT_LIMIT * (x[..., -BANDS:] / _LOGIT_LIMIT).tanh() for x in (made, wanted)]
        optimiser.param_groups[0]["lr"] = _RATE * min((step + 1) / 30, 1.01 - step / steps)
        optimiser.zero_grad()
        (distance + _LOGITS * (logits[0] - logits[1]).norm(dim=-1).mean()).backward()
        optimiser.step()
        distances.append(distance.item())
    return float(np.mean(distances[9 * steps // 10 :]))


def following(
    english: English,
    old: Network,
    new: Network,
    framings: tuple[Framing, Framing],
    mandarin: Examples,
    mixed: Examples,
    steps: int,
) -> English:
    """The English of `old`, for a network that was trained on from it with another speaker.

    The old network is given the warp of frequency and the mean outputs that bring its Mandarin
    nearest to the new one's. The English encoder then learns to make the new network say English as
    that one does. A regression from one speaker to the other would be nearer, but muffled.
    """
    student = Bilingual(new, english)
    given = mandarin.draw(np.random.default_rng(0), _MATCHED_SEGMENTS)
    wanted = student(*given)
    warped = (Bilingual(old.warped(*framings, ratio), english) for ratio in _RATIOS)
    teacher = min(warped, key=lambda x: float((x(*given) - wanted)[..., _SHAPE].var((0, 1)).sum()))
    offset = (wanted - teacher(*given)).mean((0, 1))
    weights = list(student.encoder.values())
    imitate(student, weights, lambda *inputs: teacher(*inputs) + offset, mixed, steps)
    return student.english()
