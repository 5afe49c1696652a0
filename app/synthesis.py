"""Text to speech, a sentence at a time."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from shengyun.backends import render
from shengyun.engine.loudness import apply_gain, limit
from shengyun.engine.plan import Plan, plan_sentences
from shengyun.frontend.errors import ShengyunError
from shengyun.frontend.pipeline import sentences
from shengyun.frontend.sentence import Sentence
from shengyun.options import Options, VoiceSource
from shengyun.reading import LexiconSource
from shengyun.speech import Mark, Speech, join


def synthesize(
    text: str,
    voice: VoiceSource = None,
    backend: str = "auto",
    speed: float = 1.0,
    pitch: float = 0.0,
    volume: float = 1.0,
    intonation: str = "two-line",
    lexicon: LexiconSource = None,
    *,
    pitch_range: float = 1.0,
    intonation_model: str | os.PathLike[str] | None = None,
) -> Speech:
    """Speak a text."""
    options = Options.of(
        voice, backend, speed, pitch, volume, intonation, lexicon,
        pitch_range=pitch_range, intonation_model=intonation_model,
    )  # fmt: skip
    return join(list(speak_text(text, options)))


def stream(text: str | Iterable[str], **options: object) -> Iterator[Speech]:
    """Speak a text a part at a time."""
    return speak_text(text, Options.of(**options))  # type: ignore[arg-type]


def speak_text(text: str | Iterable[str], options: Options) -> Iterator[Speech]:
    elapsed, spoke = 0.0, False
    for sentence in sentences(text, options.lexicon):
        for part in speak([sentence], options):
            marks = [replace(m, start=m.start + elapsed, end=m.end + elapsed) for m in part.marks]
            yield replace(part, marks=marks)
            elapsed, spoke = elapsed + part.duration, spoke or bool(marks)
    if not spoke:
        raise ShengyunError("the text has nothing to say; give some Chinese text")


def plan(batch: Sequence[Sentence], options: Options) -> list[Plan]:
    """Timing and pitch for each of the sentences, all of which have syllables."""
    voice, prosody = options.voice.acoustics, options.prosody
    return plan_sentences(batch, voice, prosody.rhythm, prosody.intonation, options.style)


def speak(batch: Sequence[Sentence], options: Options) -> Iterator[Speech]:
    """Each sentence's speech, timed from its own start. It does not depend on the batch."""
    spoken = [sentence for sentence in batch if sentence.syllables]
    plans = iter(plan(spoken, options) if spoken else [])
    rate = options.voice.sample_rate
    for sentence in batch:
        if sentence.syllables:
            yield _speak(next(plans), options)
        else:
            silence = np.zeros(round(sum(sentence.pauses.values()) * rate), np.float32)
            yield Speech(silence, rate, [], sentence.unread)


def _speak(plan: Plan, options: Options) -> Speech:
    framing = options.voice.acoustics.framing
    samples, backends = render(plan, options)
    if (gain := plan.volume()) is not None:
        samples = apply_gain(samples, gain, framing.hop)
    if options.volume != 1:
        samples = samples * np.float32(options.volume)
    starts, ends = ((frames * framing.period).tolist() for frames in plan.syllable_frames())
    marks = [
        Mark(syllable.char, syllable.offset, syllable.pinyin, start, end, backend)
        for syllable, start, end, backend in zip(plan.sentence.syllables, starts, ends, backends)
    ]
    return Speech(limit(samples), framing.sample_rate, marks, plan.sentence.unread)
