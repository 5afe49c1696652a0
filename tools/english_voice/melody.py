"""Fitting the English prosody network to aligned recordings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from english_voice.alignment import EnglishUtterance
from shengyun.engine.english import prosody
from shengyun.engine.hmm.model import STATES
from shengyun.engine.prosody.contour import Style, sentence_lines
from shengyun.engine.prosody.intonation import POINTS, onset_times, rhyme_points
from shengyun.frontend.english.labels import is_vowel
from shengyun.frontend.english.phones import syllabify
from shengyun.frontend.sentence import CLAUSE_BREAK, NO_BREAK, SENTENCE_BREAK, Sentence, Syllable
from shengyun.voices.voice import Voice

_WIDTH, _BATCH, _RATE, _DROPOUT = 48, 16, 4e-3, 0.3
_FARTHEST = 0.55  # log F0 from her median, past which a frame is creak or a tracking error
_PITCH_WEIGHT = 4.0


class Example(NamedTuple):
    """A row for each phone of an utterance."""

    contexts: np.ndarray
    lengths: np.ndarray  #: (phones, STATES) in usual Mandarin syllables; 0 for a silence
    pitch: np.ndarray  #: (phones, POINTS) over the rhyme, between the lines
    known: np.ndarray  #: (phones, POINTS) where a vowel's row has a pitch that was measured


def examples(utterances: Sequence[EnglishUtterance], voice: Voice) -> list[Example]:
    """The statements. Their pitch keeps its size in semitones, about the middle of the lines."""
    statements = [each for each in utterances if not each.is_question]
    tracks = [each.features.load().log_f0 for each in statements]
    median = np.nanmedian(np.concatenate(tracks))
    low, high = voice.acoustics.pitch_range
    usual_frames = voice.prosody.rhythm.syllable_seconds / voice.acoustics.framing.period
    measured = [_rhymes(*pair, median, voice) for pair in zip(statements, tracks)]
    middle = np.concatenate([lines.mean(0) for _, _, lines in measured]).mean()

    found = []
    for each, (pitch, known, (top, bottom)) in zip(statements, measured):
        pitch = pitch / (high - low) + middle - ((top + bottom) / 2)[:, None]
        rows, vowels = np.zeros((2, len(each.contexts), POINTS), "f"), is_vowel(each.contexts)
        rows[0, vowels], rows[1, vowels] = pitch / (top - bottom)[:, None], known
        lengths = each.aligned() / usual_frames * (each.labels.syllable >= 0)[:, None]
        found.append(Example(each.contexts, lengths.astype("f"), *rows))
    return found


def _rhymes(
    each: EnglishUtterance, log_f0: np.ndarray, median: float, voice: Voice
) -> tuple[np.ndarray, ...]:
    """Log F0 from the median at each rhyme's points, where it is known, and the voice's lines."""
    edges, (first, last) = np.append(0, each.aligned().sum(1).cumsum()), each.labels.spans()
    rhymes, ends = edges[:-1][is_vowel(each.contexts)], edges[last]
    steady, times = np.abs(log_f0 - median) < _FARTHEST, rhyme_points(rhymes, ends)
    pitch = np.interp(times, np.flatnonzero(steady), log_f0[steady] - median)

    breaks = []
    for token in each.tokens:
        breaks += [NO_BREAK] * (len(syllabify(token.phones)) - 1)
        breaks.append(CLAUSE_BREAK if token.pause else token.break_after)
    sentence = Sentence(
        "", [Syllable("", 0, "", "", n) for n in [*breaks[:-1], SENTENCE_BREAK]], []
    )
    period = voice.acoustics.framing.period
    onsets = onset_times(sentence, edges[first] * period, (rhymes + ends) / 2 * period)
    lines = sentence_lines([sentence], onsets, voice.prosody.intonation, Style())
    return pitch, np.where(steady[times.astype(int)], 1, 0.1), lines


class TorchProsody(nn.Module):
    """`prosody.predict`, before its last step."""

    def __init__(self) -> None:
        super().__init__()
        shapes = prosody.shapes(_WIDTH)
        self.arrays = nn.ParameterDict({k: 0.03 * torch.randn(size) for k, size in shapes.items()})
        self.arrays["prosody_out_bias"].data[:STATES] = -2.5

    def forward(self, contexts: np.ndarray) -> tuple[torch.Tensor, torch.Tensor]:
        """Log lengths and pitch, both for every phone."""
        arrays, rows = self.arrays, torch.from_numpy(contexts + prosody.OFFSETS)
        x = functional.embedding_bag(rows, arrays["prosody_table"], mode="sum")
        for block, gap in enumerate(prosody.DILATIONS):
            name, x = f"prosody_conv{block}", functional.dropout(x, _DROPOUT, self.training)
            padded = functional.pad(x, (0, 0, gap, gap))
            taps = torch.cat([padded[: -2 * gap], x, padded[2 * gap :]], 1)
            x = x + (taps @ arrays[name] + arrays[f"{name}_bias"]).relu()
        outputs = x @ arrays["prosody_out"] + arrays["prosody_out_bias"]
        return outputs[:, :STATES], outputs[:, STATES:] @ torch.from_numpy(prosody.PITCH_BASIS)

    def errors(self, batch: Sequence[Example]) -> tuple[torch.Tensor, ...]:
        """Of the phones' log lengths, of their division among states, and of pitch."""
        contexts, *rest = map(np.concatenate, zip(*batch))
        lengths, pitch, known = map(torch.from_numpy, rest)
        logs, predicted = self(contexts)
        speech = lengths[:, 0] > 0
        logs, lengths = logs[speech], lengths[speech]
        return (
            (logs.logsumexp(1) - lengths.sum(1).log()).square().mean(),
            functional.cross_entropy(logs, lengths / lengths.sum(1, keepdim=True)),
            ((predicted - pitch).square() * known).sum() / known.sum(),
        )

    def export(self) -> dict[str, np.ndarray]:
        return {name: x.detach().numpy() for name, x in self.arrays.items()}


def fit_prosody(training: Sequence[Example], steps: int) -> TorchProsody:
    torch.manual_seed(0)
    model, random = TorchProsody(), np.random.default_rng(0)
    optimiser = torch.optim.AdamW(model.parameters(), _RATE, weight_decay=0.2, fused=True)
    for step in range(steps):
        optimiser.param_groups[0]["lr"] = _RATE * min((step + 1) / 50, 1 - step / steps)
        length, division, pitch = model.errors(
            [training[index] for index in random.integers(len(training), size=_BATCH)]
        )
        optimiser.zero_grad()
        (length + division + _PITCH_WEIGHT * pitch).backward()
        optimiser.step()
    return model.eval()
