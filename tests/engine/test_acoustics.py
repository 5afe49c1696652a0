"""The default voice's trees, spectra and levels."""

import numpy as np
import pytest

import shengyun
from shengyun.engine.hmm.generation import generate
from shengyun.engine.parametric import generated_frames, parameters
from shengyun.frontend.labels import COLUMNS, VALUES
from shengyun.frontend.phones import CONSONANTS, FINALS
from shengyun.frontend.pipeline import sentences
from shengyun.frontend.sentence import Sentence, Syllable, Word
from shengyun.options import Options
from shengyun.pipeline import plan, speak

TEXT = "周末我们坐火车去南方看望外婆，她家门前有一条清澈的小河，两岸种满了桃树。"


def test_the_array_walk_equals_a_plain_one_and_any_context_finds_a_leaf():
    model = shengyun.Voice.load().acoustics.model
    forest = model.forest
    contexts = np.random.default_rng(0).integers(VALUES, size=(60, len(COLUMNS)), dtype=np.uint8)

    def walk(node, label):
        while node >= 0:
            question, no, yes = forest.nodes[node]
            value = label[forest.questions.column[question]]
            node = yes if forest.questions.answers[question, value] else no
        return ~node

    assert forest.leaves(contexts).tolist() == [
        [walk(r, c) for r in forest.roots] for c in contexts
    ]
    for name, stream in model.streams.items():
        assert model.leaves(contexts)[name].max() < len(stream.mean)


def test_every_initial_and_final_is_audible_in_every_tone():
    spelt = {"ic": "zi", "ih": "zhi", "er": "er"}
    bodies = [spelt.get(f, "l" + f) for f in FINALS] + [c + "a" for c in CONSONANTS]
    bodies += ["a", "o", "e", "yi", "wu", "yu", "nar", "wanr", "yir", "shir"]
    for tone in "12345":
        syllables = [Syllable("口", 0, body + tone, body + tone, 1) for body in bodies]
        sentence = Sentence("", syllables, [Word("", "n", 1)] * len(bodies))
        ((_, _, speech),) = speak([sentence], Options.of(backend="hmm"))
        for mark in speech.marks:
            start, end = (round(t * speech.sample_rate) for t in (mark.start, mark.end))
            assert 0.015 < speech.samples[start:end].std() < 0.25, mark.pinyin


def test_streams_generated_together_are_those_generated_alone():
    options = Options.of(speed=5)
    voice, (planned,) = options.voice.acoustics, plan(list(sentences(TEXT))[:1], options)
    assert not planned.durations.all()
    both = generate(*voice.gaussians(["mcep", "bap"], planned.leaves), planned.durations.ravel())
    alone = [voice.trajectory(name, planned.leaves, planned.durations) for name in ("mcep", "bap")]
    np.testing.assert_allclose(both, np.hstack(alone), atol=1e-4)


def test_global_variance_is_restored_and_not_passed():
    options = Options.of()
    voice, (planned,) = options.voice.acoustics, plan(list(sentences(TEXT))[:1], options)
    speech = (planned.labels.syllable >= 0).repeat(planned.durations.sum(1))
    plain = voice.trajectory("mcep", planned.leaves, planned.durations)[speech].var(0)[1:]
    whole = generated_frames(planned)._replace(durations=planned.durations, stride=1, speech=speech)
    widened = next(parameters([planned], [whole], voice))[0][speech].var(0)[1:]
    natural = voice.global_variance[0, 1:]
    assert np.mean(plain / natural) < 0.6
    assert 0.85 < np.mean(widened / natural) < 1.15
    assert np.all(widened <= 1.001 * np.maximum(natural, plain))


@pytest.mark.parametrize("speed", [0.5, 1, 3])
def test_speech_is_level_and_meets_its_silences_without_a_step(speed):
    speech = shengyun.synthesize(TEXT * 2, speed=speed)
    samples = speech.samples
    assert np.abs(samples).max() < 0.98
    edges = np.flatnonzero(np.diff(samples == 0))
    assert np.abs(samples[np.concatenate([edges, edges + 1, [0, -1]])]).max() < 0.005
    spans = [
        (round(m.start * speech.sample_rate), round(m.end * speech.sample_rate))
        for m in speech.marks
    ]
    levels = [20 * np.log10(samples[start:end].std()) for start, end in spans]
    assert np.abs(np.diff(levels)).max() < 10
