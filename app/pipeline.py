"""The pipeline from a read sentence to its sound. Everything that speaks goes through `speak`."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from shengyun.backends import Backend, render
from shengyun.engine.plan import Plan, plan_sentences
from shengyun.engine.signal.loudness import apply_gain, limit
from shengyun.frontend.sentence import Sentence
from shengyun.options import Options
from shengyun.pauses import split_at_long_pauses
from shengyun.speech import Speech

# glibc hands freed memory back to the system unless it has seen a larger block freed, so each
# sentence would fault its arrays in anew, at up to a tenth of the time. This one is never touched.
np.empty(16 << 20, np.uint8)


class Spoken(NamedTuple):
    """What each stage made of one sentence."""

    sentence: Sentence  #: words, pinyin and breaks
    plan: Plan | None  #: labels, durations and pitch; None if it has no syllables
    speech: Speech  #: samples, and marks timed from their start


def speak(
    sentences: Sequence[Sentence], options: Options, backend: Backend | None = None
) -> Iterator[Spoken]:
    """Speak each sentence, by the options' backend unless one is given.

    The sentences are planned together, which is faster, but none depends on the others.
    One with much silence in it comes in several parts.
    """
    sentences = [part for sentence in sentences for part in split_at_long_pauses(sentence)]
    voice, framing = options.voice, options.voice.acoustics.framing
    plans, style = plan(sentences, options), options.style
    sounds = (
        backend.render(plans, style) if backend else render(plans, voice, options.backend, style)
    )
    rendered = zip(plans, sounds)
    for sentence in sentences:
        if not sentence.syllables:
            yield Spoken(sentence, None, _pause(sentence, voice.sample_rate))
            continue
        planned, (samples, backends) = next(rendered)
        samples = _at_volume(samples, planned, options.volume, framing.hop)
        marks = planned.marks(backends, framing.period)
        yield Spoken(sentence, planned, Speech(samples, voice.sample_rate, marks, sentence.unread))


def plan(sentences: Sequence[Sentence], options: Options) -> list[Plan]:
    """The first stage of `speak`: a plan for each of the sentences that has syllables."""
    said = [sentence for sentence in sentences if sentence.syllables]
    voice, prosody = options.voice.acoustics, options.prosody
    if not said:
        return []
    has_english = options.speaks_english and any(sentence.english for sentence in said)
    english = options.voice.english if has_english else None
    return plan_sentences(said, voice, prosody.rhythm, prosody.intonation, options.style, english)


def _pause(sentence: Sentence, rate: int) -> Speech:
    silence = np.zeros(round(sum(sentence.pauses.values()) * rate), np.float32)
    return Speech(silence, rate, [], sentence.unread)


def _at_volume(samples: np.ndarray, planned: Plan, volume: float, hop: int) -> np.ndarray:
    if (gain := planned.volume()) is not None:
        samples = apply_gain(samples, gain, hop)
    return limit(samples if volume == 1 else samples * np.float32(volume))
