"""The timing and pitch of a sentence: the targets that every backend is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from shengyun.engine.acoustics import Acoustics
from shengyun.engine.hmm.model import Leaves
from shengyun.engine.prosody.batch import Batch
from shengyun.engine.prosody.contour import Lines, Style, pitch_contours
from shengyun.engine.prosody.duration import Rhythm
from shengyun.engine.prosody.intonation import Intonation, rhyme_frames
from shengyun.frontend.labels import Labels, label
from shengyun.frontend.sentence import Sentence

if TYPE_CHECKING:
    from shengyun.engine.english.model import English
    from shengyun.engine.english.planning import EnglishPlan

_EMPHASIS_GAIN = 1.15  # 1.2 dB a step


@dataclass(frozen=True, slots=True)
class Mark:
    """When a syllable is said, or a word in English, whose `pinyin` is then its ARPAbet."""

    char: str
    offset: int  #: index into the caller's own string
    pinyin: str
    start: float  #: seconds from the start of the whole text's sound
    end: float
    backend: str  #: the one that spoke it

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Marks pass between processes by the thousand, and a dataclass's own way is slow."""
        return Mark, (self.char, self.offset, self.pinyin, self.start, self.end, self.backend)


@dataclass(frozen=True)
class Plan:
    """A sentence on a grid of frames."""

    sentence: Sentence
    labels: Labels
    leaves: Leaves
    durations: np.ndarray  #: (phones, STATES) frames
    spans: np.ndarray  #: (3, syllables) the frames at which each begins, its rhyme begins, it ends
    log_f0: np.ndarray  #: (T,) with a value at every frame, voiced or not
    voiced: np.ndarray  #: (T,) bool
    line_heights: np.ndarray  #: (2, syllables) the top and bottom line at each rhyme, as log F0
    #: If there is one, the rest has a stand-in for each English syllable: see `engine.english`.
    english: "EnglishPlan | None" = None

    @property
    def lines(self) -> Lines:
        _, rhymes, ends = self.spans
        frames, middles = np.arange(len(self.log_f0)) + 0.5, (rhymes + ends) / 2
        return Lines(*(np.interp(frames, middles, line) for line in self.line_heights))

    def syllable_frames(self) -> tuple[np.ndarray, np.ndarray]:
        """For each syllable, its first frame and the frame after its last."""
        return self.spans[0], self.spans[2]

    def marked_spans(self) -> list[tuple[int, int, str | None]]:
        """For each mark: its first and last syllable, and its ARPAbet if it is an English word."""
        spans: list[tuple[int, int, str | None]]
        spans = [(index, index, None) for index in range(len(self.sentence.syllables))]
        for word in reversed(self.sentence.english) if self.english else ():
            spans[word.start : word.end] = [(word.start, word.end - 1, " ".join(word.phones))]
        return spans

    def marks(self, backends: Sequence[str], period: float) -> list[Mark]:
        """The times of each of `marked_spans`, for frames of `period` seconds."""
        starts, ends = (self.spans[::2] * period).tolist()
        marks = []
        for first, last, phones in self.marked_spans():
            said, times = self.sentence.syllables[first], (starts[first], ends[last])
            pinyin = phones or said.pinyin
            marks.append(Mark(said.char, said.offset, pinyin, *times, backends[first]))
        return marks

    def volume(self) -> np.ndarray | None:
        """(T,) the gain that markup asks for, if it asks."""
        if all(p.volume == 1 and not p.emphasis for p in self.sentence.prosody.values()):
            return None
        gain = np.ones(len(self.sentence.syllables))
        for index, prosody in self.sentence.prosody.items():
            gain[index] = prosody.volume * _EMPHASIS_GAIN**prosody.emphasis
        nearest = np.maximum.accumulate(self.labels.syllable).clip(0)
        return gain[nearest].repeat(self.durations.sum(1))


def plan_sentences(
    sentences: Sequence[Sentence],
    voice: Acoustics,
    rhythm: Rhythm,
    intonation: Intonation,
    style: Style,
    english: "English | None" = None,
) -> list[Plan]:
    """Plan sentences that have syllables. No plan depends on the others that it is made with.

    Without `english`, English words are sounded out in Mandarin syllables.
    """
    usual_frames = rhythm.syllable_seconds / voice.framing.period
    sentences, all_labels, all_english = zip(
        *(_labelled(sentence, english, usual_frames, style.speed) for sentence in sentences)
    )
    batch = Batch(sentences, all_labels)
    leaves = voice.model.leaves(batch.labels.contexts)
    durations = rhythm.plan(batch, leaves, voice, style.speed)
    voiced = voice.voicing(batch.labels, leaves)
    for labels, run, foreign in zip(all_labels, batch.phones, all_english):
        if foreign:
            foreign.fit_stand_ins(labels, durations[run], voiced[run])
    tones = [foreign.tones if foreign else None for foreign in all_english]
    spans = np.array(rhyme_frames(batch.labels, durations))
    lead_ins = durations[[run.start for run in batch.phones]].sum(1)
    spans -= batch.at_syllables(spans[0, batch.firsts] - lead_ins)
    contours = pitch_contours(
        batch, leaves, durations, spans, voiced, voice, intonation, style, tones
    )
    plans = []
    for sentence, labels, phones, syllables, (log_f0, lines), foreign in zip(
        sentences, all_labels, batch.phones, batch.syllables, contours, all_english
    ):
        own, frames = {name: rows[phones] for name, rows in leaves.items()}, durations[phones]
        pitch = log_f0, voiced[phones].ravel().repeat(frames.ravel()), lines
        plans.append(Plan(sentence, labels, own, frames, spans[:, syllables], *pitch, foreign))
    return plans


def _labelled(
    sentence: Sentence, english: "English | None", usual_frames: float, speed: float
) -> tuple[Sentence, Labels, "EnglishPlan | None"]:
    if not (english and sentence.english):
        return sentence, label(sentence), None
    from shengyun.engine.english.planning import plan_english
    from shengyun.engine.english.stand_ins import mandarin_labels, with_stand_ins

    sentence = with_stand_ins(sentence)
    return sentence, mandarin_labels(sentence), plan_english(sentence, english, usual_frames, speed)
