"""Train the polyphone model: remakes polyphones.bin and readings.txt in frontend/reading/data/.

    python tools/train_polyphones.py CPP.tsv G2PL.tsv --transcripts FILE... --texts FILE...

It also learns from CC-CEDICT's words, from the labels and phrases in tools/data/, and from g2pM's
readings of the hanzi that have few labels. Its hanzi embeddings come from bert-base-chinese.
A tenth of each labelled file is kept aside, and the model that is written is scored on it.

In the file, a hanzi's record has lines of names, `NAMES_END`, and weights of a byte each. The names
are its readings, then its features. The weights are a row for each feature, then one for each
element of the tagger's vector, to be multiplied by `VECTOR_SCALE`, and of an embedding, by
`TOPIC_SCALE`.
"""

import argparse
import gc
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

import numpy as np
from arrays import lines_array, model_file
from bert_embeddings import bert_embeddings
from corpora import (
    Labelled,
    cedict_words,
    corpus_labels,
    is_held_out,
    marked_hanzi,
    own_phrases,
    plain_sentences,
    transcripts,
)
from g2pm_teacher import G2pm
from polyphone_examples import (
    CORPUS_WEIGHT,
    CPP_WEIGHT,
    HEADWORD,
    OWN_WEIGHT,
    TAUGHT,
    Example,
    examples,
    own_sentences,
    teacher_examples,
    teacher_places,
    transcript_examples,
    word_examples,
)
from polyphone_priors import Priors, priors
from scipy import sparse
from softmax import softmax_fit
from standard_readings import write_readings

from shengyun.base.files import write_file
from shengyun.frontend.reading.dictionary.entries import FIXED, UNLISTED
from shengyun.frontend.reading.dictionary.lookup import DICTIONARY
from shengyun.frontend.reading.dictionary.sources import DATA
from shengyun.frontend.reading.polyphones.citation import citations
from shengyun.frontend.reading.polyphones.model import (
    COMMONEST,
    EMBEDDING_STEP,
    NAMES_END,
    TOPIC_SCALE,
    VECTOR_SCALE,
    VERSION,
    Embeddings,
    PolyphoneModel,
    neighbour_cues,
)
from shengyun.frontend.reading.segment import segment
from shengyun.frontend.text import scripts

#: The prior standard deviation of a weight, by the first letter of its feature.
PRIOR_DEVIATIONS = defaultdict(
    lambda: 1.0,
    dict.fromkeys("lr", 1.7)
    | dict.fromkeys("ksLR", 1.4)
    | dict.fromkeys("cmvxypn", 0.7)
    | {"b": 4.0, "w": 4.0, TAUGHT: 3.0},
)
VOTE_DEVIATION, VECTOR_DEVIATION, TOPIC_DEVIATION = 2.0, 0.24, 0.8
#: Examples that spare an unlisted word the model if they all agree: of a lone hanzi, of a word.
LEAST_CONSTANT = 25, 3
MOST_EXCEPTIONS = 0.05  #: with so few, a hanzi goes to the model only beside their neighbours
FEW_LABELS = 100  #: the teacher helps with hanzi that have fewer; on the rest it is the weaker
FIT_STEPS = 120
STEPS_PER_UNIT = 16  #: weights are stored as whole sixteenths
SMALLEST_STEPS = 2  #: a feature that moves no score by this many is dropped


def fit(given: list[Example], embeddings: Embeddings, phrases: Iterable[Labelled] = ()) -> bytes:
    """A model file: multinomial logistic regression with a Gaussian prior."""
    by_hanzi: defaultdict[str, list[Example]] = defaultdict(list)
    for example in given:
        by_hanzi[example.char].append(example)
    kinds = sorted({COMMONEST, *(kind for example in given for kind, _ in example.votes)})
    width = next(len(example.vector) for example in given if example.vector is not None)
    prior = priors(phrases)
    names, blocks, votes, deviations, means, offsets, sizes, labels = {}, [], [], [], [], [], [], []
    for char, seen in by_hanzi.items():
        readings, known = DICTIONARY.characters[char].readings, prior.means.get(char, {})
        names[char], inputs, deviation = _inputs(seen, known, width, embeddings)
        mean = np.zeros((len(deviation), len(readings)))
        for row, (reading, odds) in enumerate(known.values()):
            mean[row, readings.index(reading)] = odds
        means.append(mean.ravel())
        offsets.append((inputs @ (mean / deviation[:, None])).ravel())
        blocks.append(sparse.kron(inputs, sparse.identity(len(readings)), "csr"))
        deviations.append(np.repeat(deviation, len(readings)))
        votes.append(_votes(seen, readings, kinds))
        sizes += [len(readings)] * len(seen)
        labels += [readings.index(example.reading) for example in seen]
    # One row for each reading of each example, one column for each weight.
    design = sparse.hstack([sparse.block_diag(blocks, "csr"), sparse.vstack(votes)], "csr")
    starts = np.cumsum([0, *sizes[:-1]])
    importance, margins = np.array([(e.weight, e.margin) for e in chain(*by_hanzi.values())]).T
    offset = np.concatenate(offsets)
    offset[starts + labels] -= margins
    fitted = softmax_fit(
        sparse.csr_array(design), starts, starts + labels, importance, offset, FIT_STEPS
    )
    *parts, shared = np.split(fitted * STEPS_PER_UNIT, np.cumsum([len(d) for d in deviations]))
    records = {
        char: _record(char, names[char], part * deviation + mean * STEPS_PER_UNIT, width)
        for char, part, deviation, mean in zip(names, parts, deviations, means)
    }
    tagged, cues = _nearly_constant(given, prior)
    return model_file(
        VERSION,
        records,
        vote_kinds=lines_array(kinds),
        votes=shared * VOTE_DEVIATION,
        contradicted=lines_array(sorted(_contradicted(given) | prior.contradicted)),
        constant=lines_array(_constant(given, prior) + tagged),
        cues=lines_array(cues),
        hanzi=lines_array([embeddings.hanzi]),
        embeddings=embeddings.table,
    )


def _contradicted(given: list[Example]) -> set[str]:
    """The listed words that the model may overrule. One stray label does not unfix a word."""
    against: defaultdict[tuple[str, str], float] = defaultdict(float)
    for example in given:
        against[example.word.text, example.word.source] += example.weight * example.contradicts
    least = {FIXED: OWN_WEIGHT}
    return {word for (word, source), sum_ in against.items() if sum_ >= least.get(source, 1)}


def _constant(given: list[Example], prior: Priors) -> list[str]:
    """The unlisted words whose many examples all have the commonest readings."""
    unlisted = [example for example in given if example.word.source == UNLISTED]
    varied = {example.word.text for example in unlisted if not example.is_usual}
    varied.update(word for text, (at,) in prior.unusual for word in (text, text[at]))
    counts = Counter(e.word.text for e in unlisted if e.word.text not in varied)
    return sorted(word for word, count in counts.items() if count >= LEAST_CONSTANT[len(word) > 1])


def _nearly_constant(given: list[Example], prior: Priors) -> tuple[list[str], list[str]]:
    """The lone hanzi that seldom have another reading with some tag, and the exceptions' cues."""
    lone = [e for e in given if len(e.word.text) == 1 and e.vector is not None]
    counts, others = (
        Counter(e.tagged for e in lone if e.is_usual == usual) for usual in (True, False)
    )
    kept = {
        tagged
        for tagged, count in counts.items()
        if count >= LEAST_CONSTANT[0] and others[tagged] <= MOST_EXCEPTIONS * count
    }
    cues = {cue for e in lone if e.tagged in kept and not e.is_usual for cue in e.cues}
    for text, (at,) in prior.unusual:
        for tagged in (tagged for tagged in kept if tagged[0] == text[at]):
            cues.update(
                cue for cue in neighbour_cues(tagged, text, at) if len(cue) > len(tagged) + 1
            )
    return sorted(kept), sorted(cues)


def _inputs(
    seen: list[Example], known: Iterable[str], width: int, embeddings: Embeddings
) -> tuple[list[str], sparse.csr_array, np.ndarray]:
    """One hanzi's features, `known` first; its examples, scaled by the deviations; and those."""
    counts = Counter(name for example in seen for name in example.features)
    names = [name for name, count in counts.items() if count > 1 or name[0] not in "cvm"]
    names = list(dict.fromkeys([*known, *names]))
    columns = dict(zip(names, range(len(names))))
    rows = [[columns[name] for name in example.features if name in columns] for example in seen]
    dense = [VECTOR_DEVIATION] * width + [TOPIC_DEVIATION] * embeddings.table.shape[1]
    deviation = np.array([PRIOR_DEVIATIONS[name[0]] for name in names] + dense)
    present = np.concatenate(rows).astype(int)
    ends = np.cumsum([0, *map(len, rows)])
    found = sparse.csr_array((deviation[present], present, ends), (len(seen), len(names)))
    vectors = np.array([np.zeros(width) if e.vector is None else e.vector for e in seen])
    topics = np.array([embeddings.topic(*e.place) for e in seen]) * EMBEDDING_STEP
    scaled = sparse.csr_array(np.hstack([vectors, topics]) * dense)
    return names, sparse.hstack([found, scaled]), deviation


def _votes(seen: list[Example], readings: tuple[str, ...], kinds: list[str]) -> sparse.csr_array:
    counts = np.zeros((len(seen), len(readings), len(kinds)))
    for row, example in zip(counts, seen):
        for kind, reading in [(COMMONEST, readings[0]), *example.votes]:
            if reading in readings:
                row[readings.index(reading), kinds.index(kind)] += VOTE_DEVIATION
    return sparse.csr_array(counts.reshape(-1, len(kinds)))


def _record(char: str, names: list[str], steps: np.ndarray, width: int) -> bytes:
    """A hanzi's names and weights as they are stored."""
    readings = DICTIONARY.characters[char].readings
    rows = steps.reshape(-1, len(readings))
    by_feature, by_vector, by_topic = np.split(rows, [len(names), len(names) + width])
    kept = (np.ptp(by_feature, axis=1) >= SMALLEST_STEPS) & ~np.isin(names, [HEADWORD, TAUGHT])
    weights = np.concatenate([by_feature[kept], by_vector / VECTOR_SCALE, by_topic / TOPIC_SCALE])
    spelt = lines_array([" ".join(readings), *(name for name, keep in zip(names, kept) if keep)])
    numbers = np.clip(np.round(weights), -127, 127).astype(np.int8)
    return spelt.tobytes() + NAMES_END + numbers.tobytes()


def accuracy(model: PolyphoneModel, rows: list[Labelled]) -> float:
    """Per cent of the labelled hanzi that are given their reading."""
    hits = []
    for text, labels in rows:
        read: dict[int, str] = {}
        for script in scripts(text, None):
            read.update(zip(script.offsets, citations(segment(script), model)))
        hits += [read.get(offset) == reading for offset, reading in labels.items()]
    return 100 * sum(hits) / max(len(hits), 1)


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the readings and polyphone model.")
    parser.add_argument("labelled", nargs=2, type=Path, help="the .tsv files of CPP and g2pL")
    parser.add_argument("--transcripts", nargs="*", type=Path, default=[], help="text TAB pinyin")
    parser.add_argument("--texts", nargs="*", type=Path, default=[], help="for corpus_labels.txt")
    args = parser.parse_args()
    sets = {path: list(marked_hanzi(path)) for path in args.labelled}
    rows = [row for found in sets.values() for row in found]
    labels = [(row.text[at], said) for row in rows for at, said in row.readings.items()]
    write_readings(DATA / "readings.txt", [label for label in labels if label[1] != "r5"])

    gc.disable()  # the examples are millions of small objects that all live to the end
    texts = [text for path in args.labelled + args.texts for text in plain_sentences(path)]
    counts = Counter(char for char, _ in labels)
    scarce = {char for char, count in counts.items() if count < FEW_LABELS}
    places = list(teacher_places((text for text in texts if not is_held_out(text)), scarce))
    cpp, g2pl = ([row for row in found if not is_held_out(row.text)] for found in sets.values())
    phrases = list(own_phrases())
    overruled = {phrase.text for phrase in phrases}
    checked = [
        *examples(own_sentences(), OWN_WEIGHT),
        *examples(corpus_labels(texts), CORPUS_WEIGHT),
        *word_examples(word for word in cedict_words() if word.text not in overruled),
    ]
    learnt = [
        *examples(cpp, CPP_WEIGHT),
        *examples(g2pl),
        *checked,
        *transcript_examples(row for path in args.transcripts for row in transcripts(path)),
        *teacher_examples(places, G2pm(), checked),
    ]
    write_file(DATA / "polyphones.bin", fit(learnt, bert_embeddings(), phrases))
    for path, found in sets.items():
        held_out = [row for row in found if is_held_out(row.text)]
        print(
            f"{path.name}: {accuracy(PolyphoneModel(), held_out):.2f}% of {len(held_out)} held out"
        )


if __name__ == "__main__":
    main()
