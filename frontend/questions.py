"""The questions that decision trees may ask of a context label."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from shengyun.frontend.labels import COLUMN, PHONE_ID, WORD_CLASSES
from shengyun.frontend.phones import CONSONANTS, FINALS, INITIALS, PHONES, SILENCES, ZERO_INITIALS

#: The paper's classes, with aspiration the right way round and every final listed.
_PHONE_CLASSES = {
    "silence": " ".join(SILENCES),
    "initial": " ".join(INITIALS),
    "consonant": " ".join(CONSONANTS),
    "zero_initial": " ".join(ZERO_INITIALS),
    "final": " ".join(FINALS) + " rr",
    "stop": "b d g p t k",
    "aspirated_stop": "p t k",
    "unaspirated_stop": "b d g",
    "affricate": "z zh j c ch q",
    "aspirated_affricate": "c ch q",
    "unaspirated_affricate": "z zh j",
    "aspirated": "p t k c ch q",
    "closure": "b d g p t k z zh j c ch q",
    "fricative": "f s sh x h r",
    "voiceless_fricative": "f s sh x h",
    "sibilant": "z c s zh ch sh j q x",
    "voiceless": "b d g p t k z zh j c ch q f s sh x h",
    "sonorant": "m n l r " + " ".join(ZERO_INITIALS),
    "nasal": "m n",
    "nasal_or_lateral": "m n l",
    "labial": "b p m",
    "labial_or_f": "b p m f",
    "apical": "z c s d t n l zh ch sh r",
    "dental": "z c s",
    "alveolar": "d t n l",
    "alveolar_stop": "d t",
    "alveolar_sonorant": "n l",
    "retroflex": "zh ch sh r",
    "palatal": "j q x",
    "palatal_or_glide": "j q x _i _v",
    "velar": "g k h",
    "glide": "_i _u _v",
    "glottal_onset": "_a _e _o",
    "simple_final": "a o e i u v ic ih",
    "compound_final": " ".join(f for f in FINALS if len(f) > 1 and f not in ("ic", "ih", "er")),
    "apical_vowel": "ic ih",
    "rhotic": "er rr",
    "with_a": "a ia ua ai uai ao iao an ian uan van ang iang uang",
    "with_e": "e ie ve ei uei en uen eng ueng er",
    "with_o": "o uo ao iao ou iou ong iong",
    # What a final starts with colours the phone before it,
    "starts_a": "a ai ao an ang _a",
    "starts_e": "e ei en eng er _e",
    "starts_o": "o ou ong _o",
    "starts_i": "i ia ie iao iou ian in iang ing iong _i",
    "starts_u": "u ua uo uai uei uan uen uang ueng _u",
    "starts_v": "v ve van vn _v",
    "starts_round": "o u ua uo uai uei uan uen uang ueng ong iong v ve van vn _u _v",
    "starts_front": "i ia ie iao iou ian in iang ing iong v ve van vn _i _v",
    # and what it ends with, the phone after.
    "ends_a": "a ia ua",
    "ends_e": "e ie ve",
    "ends_o": "o uo",
    "ends_i": "i ai ei uai uei",
    "ends_front": "i v ai ei uai uei ie ve",
    "ends_u": "u ao iao ou iou",
    "ends_n": "an en in vn ian uan uen van",
    "ends_ng": "ang eng ing ong iang uang ueng iong",
    "ends_nasal": "an en in vn ian uan uen van ang eng ing ong iang uang ueng iong",
    # Finals that rhyme.
    "rhyme_ai": "ai uai",
    "rhyme_ei": "ei uei",
    "rhyme_ao": "ao iao",
    "rhyme_ou": "ou iou",
    "rhyme_ie": "ie ve",
    "rhyme_an": "an uan",
    "rhyme_ian": "ian van",
    "rhyme_en": "en uen",
    "rhyme_in": "in vn",
    "rhyme_ang": "ang iang uang",
    "rhyme_eng": "eng ueng",
    "rhyme_ong": "ong iong",
}
_TONE_CLASSES = {"starts_high": (1, 4), "starts_low": (2, 3), "ends_high": (1, 2),
                 "ends_low": (3, 4), "light": (0, 5)}  # fmt: skip
_FUNCTION_WORDS = "pcuy"
#: The greatest n of "at most n" that is asked of each count.
_COUNTS = {"b1": 12, "b2": 12, "d1": 3, "d2": 4, "e": 30}


class Question(NamedTuple):
    """Is this field of the label one of these values?"""

    name: str
    column: int
    values: tuple[int, ...]


def monophone_questions() -> list[Question]:
    """Questions on the phone alone."""
    return list(_phone_questions("C"))


def triphone_questions() -> list[Question]:
    """Questions on the phone and its two neighbours."""
    return [question for field in "CLR" for question in _phone_questions(field)]


def word_questions() -> list[Question]:
    """What isolated words can teach: phones, tones, and whether a pause is next to them.

    A word said alone is also a whole sentence. A tree that could ask about words would
    learn that every word ends as a sentence does.
    """
    questions = triphone_questions()
    for field in ("a1", "a2", "a3"):
        questions += [_ask(field, tone, [tone]) for tone in range(6)]
        questions += [_ask(field, name, tones) for name, tones in _TONE_CLASSES.items()]
    for field in ("a12", "a23"):
        questions += [_ask(field, f"{a}_{b}", [6 * a + b]) for a in range(6) for b in range(6)]
    return questions


def sentence_questions() -> list[Question]:
    """The whole set: also places in phrase and word, word classes and sentence length."""
    questions = word_questions()
    for field, most in _COUNTS.items():
        questions += [_ask(field, f"to_{n}", range(1, n + 1)) for n in range(1, most + 1)]
    for field in ("c1", "c2", "c3"):
        questions += [_ask(field, name, [index]) for index, name in enumerate(WORD_CLASSES)]
        questions.append(_ask(field, "function", map(WORD_CLASSES.index, _FUNCTION_WORDS)))
    return questions


def _phone_questions(field: str) -> Iterator[Question]:
    for name, members in _PHONE_CLASSES.items():
        yield _ask(field, name, (PHONE_ID[phone] for phone in members.split()))
    for phone in PHONES:
        yield _ask(field, f"is_{phone}", [PHONE_ID[phone]])


def _ask(field: str, name: object, values: Iterable[int]) -> Question:
    return Question(f"{field}_{name}", COLUMN[field], tuple(values))
