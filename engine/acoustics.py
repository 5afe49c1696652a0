"""A speaker's HMMs, and the vocoder parameters that they generate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shengyun.engine.hmm.generation import generate, with_deltas
from shengyun.engine.hmm.model import STATES, Leaves, Model
from shengyun.engine.signal.frames import Frames, Framing
from shengyun.frontend.labels import Labels, label, phone_ids
from shengyun.frontend.phones import ERHUA, FINALS, PHONES, SILENCES
from shengyun.frontend.sentence import Sentence, Syllable, Word


def _among(names: Sequence[str]) -> np.ndarray:
    return np.array([phone in names for phone in PHONES])  # np.isin would import numpy.ma


STREAMS = ["mcep", "lf0", "bap"]
IS_SILENCE = _among(SILENCES)
IS_RHYME = _among([*FINALS, ERHUA])
_ALWAYS_VOICED = IS_RHYME | _among(["m", "n", "l", "_i", "_u", "_v"])
_PROBES = "ma{0} shi4 dang{0} xin1 you{0} xing2 jian{0} dao4"
_MIN_EXAMPLES = 3  # a phone heard fewer times cannot have a leaf of its own


def observations(frames: Frames) -> dict[str, np.ndarray]:
    """The three streams that a voice models."""
    statics = frames.mcep, frames.log_f0[:, None], frames.bap
    return {name: with_deltas(static) for name, static in zip(STREAMS, statics)}


@dataclass(frozen=True)
class Acoustics:
    """A speaker's acoustic model: tied HMMs, pitch range and global variance."""

    framing: Framing
    model: Model
    #: natural log F0 of the floor and the ceiling of the speaker's range
    pitch_range: tuple[float, float]
    #: (3, order + 1) for each mel-cepstral coefficient: its natural variance over a sentence's
    #: worth of speech, the variance of that, and the most by which generated speech is widened
    global_variance: np.ndarray
    phone_counts: np.ndarray  #: (PHONES,) examples in training
    phone_seconds: np.ndarray  #: (PHONES,) usual length, away from a pause
    closure_states: bool = True  #: whether the first state of a stop is its closure

    @cached_property
    def syllable_seconds(self) -> float:
        """The usual length of a syllable in the recordings."""
        totals = (self.phone_counts * self.phone_seconds)[~IS_SILENCE]
        return float(totals.sum() / self.phone_counts[~IS_SILENCE & ~IS_RHYME].sum())

    @cached_property
    def tone_span(self) -> float:
        """In log F0, how far the HMMs put a first tone above the trough of a third."""
        syllables = [Syllable("", 0, p, p) for tone in "13" for p in _PROBES.format(tone).split()]
        labels = label(Sentence("", syllables, [Word("", "n", 2)] * (len(syllables) // 2)))
        leaves = self.model.leaves(labels.contexts)["lf0"]
        pitch = self.model.streams["lf0"].mean[leaves[IS_RHYME[labels.column("C")], 1:4], 0]
        first, third = pitch.reshape(2, -1, 2, 3)[:, :, 0]
        span = float(first.mean() - third.min(1).mean())
        return max(span, 0.4 * (self.pitch_range[1] - self.pitch_range[0]))

    def at_pitch(self, pitch_range: tuple[float, float]) -> "Acoustics":
        """The same speaker in another range."""
        (low, high), (new_low, new_high) = self.pitch_range, pitch_range
        scale, pitch = (new_high - new_low) / (high - low), self.model.streams["lf0"]
        mean = (pitch.mean * scale + [new_low - low * scale, 0, 0]).astype(np.float32)
        model = replace(self.model, streams=self.model.streams | {"lf0": replace(pitch, mean=mean)})
        return replace(self, model=model, pitch_range=pitch_range)

    def covers(self, sentence: Sentence) -> bool:
        """Whether training heard every phone of the sentence."""
        phones = [p for syllable in sentence.syllables for p in phone_ids(syllable.pinyin)]
        return bool(np.all(self.phone_counts[phones] >= _MIN_EXAMPLES))

    def trajectory(self, stream: str, leaves: Leaves, durations: np.ndarray) -> np.ndarray:
        """(T, D) most likely statics of a stream, for (phones, STATES) durations."""
        return generate(*self.gaussians([stream], leaves), durations.ravel())

    def gaussians(self, streams: Sequence[str], leaves: Leaves) -> tuple[np.ndarray, np.ndarray]:
        """Each state's mean and precision, as if these streams were one."""
        means, precisions, states = [], [], leaves[streams[0]].size
        for name in streams:
            stream, rows = self.model.streams[name], leaves[name].ravel()
            means.append(stream.mean.take(rows, 0).reshape(states, 3, -1))
            precisions.append(stream.precision.take(rows, 0).reshape(states, 3, -1))
        mean, precision = (np.concatenate(x, 2).reshape(states, -1) for x in (means, precisions))
        return mean, precision

    def voicing(self, labels: Labels, leaves: Leaves) -> np.ndarray:
        """(phones, STATES): whether the voiced space is the likelier.

        The creak in a low tone is analysed as unvoiced, but noise is no likeness of it,
        so vowels and sonorants are voiced unless they are at the edge of a pause.
        """
        weight = self.model.streams["lf0"].weight
        assert weight is not None
        voiced, phones = weight[leaves["lf0"], 0] > 0.5, labels.column("C")
        sure = _ALWAYS_VOICED[phones, None].repeat(STATES, 1)
        sure[IS_SILENCE[labels.column("L")], 0] = False
        sure[IS_SILENCE[labels.column("R")], -1] = False
        return (voiced | sure) & ~IS_SILENCE[phones, None]

    def pitch(self, leaves: Leaves, durations: np.ndarray, voiced: np.ndarray) -> np.ndarray:
        """(T,) log F0 from the voiced states, carried in straight lines across the others."""
        return np.interp(np.arange(durations.sum()), *self.voiced_pitch(leaves, durations, voiced))

    def voiced_pitch(
        self, leaves: Leaves, durations: np.ndarray, voiced: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The frames of the voiced states, and log F0 at them. Each run is generated by itself."""
        stream, states = self.model.streams["lf0"], leaves["lf0"][voiced]
        assert stream.weight is not None
        times = np.flatnonzero(voiced.ravel().repeat(durations.ravel()))
        (gaps,) = (times[1:] - times[:-1] > 1).nonzero()
        # A leaf that was seldom voiced knows little of pitch.
        precision = stream.precision[states] * stream.weight[states].astype(float) ** 2
        ends = np.concatenate([gaps, gaps + 1])
        return times, generate(stream.mean[states], precision, durations[voiced], ends)[:, 0]

    def restore_variance(self, mcep: np.ndarray, speech: np.ndarray) -> np.ndarray:
        """Widen each coefficient but the level about its mean, toward its global variance.

        A short utterance has few phones and rightly little variance, hence the limit.
        """
        natural, _, most = self.global_variance
        share = (speech / speech.sum()).astype(np.float32)
        centred = mcep - share @ mcep
        gain = np.sqrt(natural / (share @ np.square(centred) + 1e-9)).clip(1, most)
        gain[0] = 1
        centred *= gain - 1
        return mcep + centred
