"""Reading a script: its words, readings, breaks and spoken tones."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace
from itertools import compress, pairwise

from shengyun.frontend.reading import char_readings
from shengyun.frontend.reading.breaks.model import BREAKS, Clause
from shengyun.frontend.reading.breaks.phrasing import SANDHI_BARRIER, phrase
from shengyun.frontend.reading.breaks.roles import BEFORE_NOUNS, READING_ROLES, UNITS
from shengyun.frontend.reading.dictionary.entries import GIVEN, TEXT_EDGE, UNSPOKEN, DictionaryEntry
from shengyun.frontend.reading.polyphones.citation import citations
from shengyun.frontend.reading.segment import segment
from shengyun.frontend.reading.tones import spoken
from shengyun.frontend.reading.tones.neutral import (
    DOUBLED_VERBS,
    FULL_TONE_BEFORE,
    SEPARABLE_VERBS,
    STILL_THIRD,
    is_retroflex,
)
from shengyun.frontend.reading.tones.sandhi import HanziContext, raised_thirds
from shengyun.frontend.reading.verse import classical_readings, metre, verse_lines
from shengyun.frontend.reading.word_structure import STRENGTH_STEP, WORD_STRUCTURES, WordStructure
from shengyun.frontend.script import BY_USER, Script
from shengyun.frontend.sentence import (
    CLAUSE_BREAK,
    NO_BREAK,
    PHRASE_BREAK,
    SENTENCE_BREAK,
    WORD_BREAK,
    EnglishWord,
    Sentence,
    Syllable,
    Unread,
    Word,
)
from shengyun.frontend.sentence_types import classify

_CLAUSE_MARKS = frozenset("，、；：。！？…—～（）,;:.!?()")
_BETWEEN_VERBS = frozenset("了一不")  #: 看了看
_BY_CONTEXT = UNITS | {
    char for char, _ in READING_ROLES
}  #: hanzi whose role the context may change
_CLOSING_QUOTES = frozenset("”’》」』〉】")
#: Syllables that cannot be spelt with the retroflex ending.
_NEVER_RETROFLEX = re.compile(r"(?:.*r|h?m|n|h?ng|e|)\d?")


def read_script(script: Script) -> Sentence:
    """The sentence that a script is read as."""
    sentence = Reader(script).read()
    classify(sentence)
    return sentence


class Reader:
    """The state of reading a script: lists by character, and its clauses as subwords."""

    def __init__(self, script: Script) -> None:
        self.script = script
        lines = verse_lines(script)
        self.verse: set[int] = set().union(*lines)
        self.metre = metre(lines) if lines else {}
        if self.metre:
            caesuras = {at: level for at, level in self.metre.items() if level}
            script = replace(script, breaks=caesuras | script.breaks)
        if script.tokens:
            edges = {
                at - 1: 0 for start, size in script.tokens.items() for at in (start, start + size)
            }
            self.segmented = segment(replace(script, breaks=edges | script.breaks))
        else:
            self.segmented = segment(script)
        self.citations = citations(self.segmented)
        for line in lines:
            for at, reading in classical_readings(self.segmented, line).items():
                if not any(span.pinyin and span.start <= at < span.end for span in script.spans):
                    self.citations[at] = reading
        self.given: set[int] = set()  #: characters that are said exactly as the caller asked
        for span in script.spans:
            if span.kind == "hanzi":
                self.citations[span.start] = span.pinyin[0]
                self.given.add(span.start)
        self.pinyin = self.citations.copy()  #: "" for a character that is no syllable
        self.levels = [NO_BREAK] * len(script.text)  #: of the break after each character
        self.strengths = [-STRENGTH_STEP] * len(script.text)  #: of the boundary after each
        self.words: list[Word] = []
        self.unread = list(script.unread)
        self.asked = dict.fromkeys(script.pauses, PHRASE_BREAK) | script.breaks
        self.clause = Clause([], [], [], [])  #: the one that is still open
        self.clauses: list[Clause] = []
        self._add_words()

    def read(self) -> Sentence:
        """Phrase the clauses, and apply third-tone sandhi."""
        scores = BREAKS.character_scores(self.segmented.context)
        for clause in self.clauses:
            if len(clause.lasts) > 1:
                levels, strengths = phrase(clause, *BREAKS.odds(clause, scores))
                for end, level, strength in zip(clause.lasts[:-1], levels, strengths):
                    self.levels[end] = level
                    self.strengths[end] = STRENGTH_STEP * level + strength
        for at, level in self.metre.items():
            self.levels[at] = level
        for start, size in self.script.tokens.items():
            if start and size > 1:
                self.levels[start - 1] = max(self.levels[start - 1], WORD_BREAK)
            for at in range(start, min(start + size, len(self.levels)) - 1):
                self.levels[at] *= not self.script.text[at + 1].isalpha()
        if self.script.english:
            self._join_english()
        for at, level in self.asked.items():
            if 0 <= at < len(self.levels):
                self.levels[at] = level and max(level, self.levels[at])
        return self._sentence()

    def _join_english(self) -> None:
        """Leave no pause beside an English word but those that the text has."""
        english, text = self.script.english, self.script.text
        starts = {span.end - 1: span.start for span in self.script.spans if span.kind == "latin"}
        spanned = {span.start for span in self.script.spans if span.kind not in BY_USER}
        for at in (at for clause in self.clauses for at in clause.lasts[:-1]):
            following = next((i for i in range(at + 1, len(text)) if text[i].isalpha()), at)
            if starts.get(at) in english or following in english:
                is_within = at in starts and following in spanned  # or a name and its number
                self.levels[at] = WORD_BREAK if is_within else min(self.levels[at], PHRASE_BREAK)

    def _add_words(self) -> None:
        asked, at, previous = self.asked, 0, TEXT_EDGE
        for word in self.segmented.words:
            text, tag = word.text, word.tag
            if tag == UNSPOKEN:
                self._pass_over(text, at)
            elif tag == "eng" and at in self.script.english:
                self._add_english(word, at)
            else:
                self._add_word(word, at, previous)
            at += len(text)
            previous = word
            if asked and at - 1 in asked:
                self._break(at - 1, asked[at - 1])
        self._break(at - 1, NO_BREAK, last=True)

    def _pass_over(self, char: str, at: int) -> None:
        self.strengths[at] = 0
        if char in _CLAUSE_MARKS:
            self._break(at, CLAUSE_BREAK)
        elif char not in _CLOSING_QUOTES:
            self._break(at, WORD_BREAK)
            if unicodedata.category(char)[0] not in "PZ" and not char.isspace():
                self.unread.append(Unread(char, self.script.offsets[at]))

    def _add_english(self, word: DictionaryEntry, start: int) -> None:
        """One subword, as long as it is in English."""
        size, clause = len(word.text), self.clause
        clause.roles.append("NOUN")
        clause.sizes.append(
            min(sum(phone[-1].isdigit() for phone in self.script.english[start][1]), 4)
        )
        clause.joined.append(None)
        clause.lasts.append(start + size - 1)
        self.strengths[start : start + size] = [0.0] * size
        self.given.update(range(start, start + size))
        self.words.append(Word(word.text, word.tag, size))

    def _add_word(self, word: DictionaryEntry, start: int, previous: DictionaryEntry) -> None:
        text, clause = word.text, self.clause
        structure, size = WORD_STRUCTURES[word], len(text)
        if role := structure.plain_role:
            clause.roles.append(role)
            clause.sizes.append(size)
            clause.lasts.append(start + size - 1)
        else:
            clause.roles += structure.roles
            clause.sizes += structure.sizes
            clause.lasts += [start + last for last in structure.lasts]
            clause.joined += [True] * (len(structure.sizes) - 1)
            for index in structure.tightest:
                self.strengths[start + index] = -2 * STRENGTH_STEP
        clause.joined.append(None)
        if size == 1 and (
            text in _BY_CONTEXT or role == "place" or previous.text in _BETWEEN_VERBS
        ):
            self._change_role(start, previous)
        if word.source == GIVEN:
            if word.tag != "eng":
                self.given.update(range(start, start + size))
        else:
            if not role or previous.text == text[0]:
                self._change_tones(word, structure, start, previous)
            if "儿" not in text or start in self.verse:
                self.words.append(structure.word)
                return
        if size := sum(map(bool, self.pinyin[start : start + size])):
            self.words.append(Word(text, word.tag, size))
        elif self.words:
            self.words[-1] = self.words[-1]._replace(text=self.words[-1].text + text)

    def _change_role(self, at: int, previous: DictionaryEntry) -> None:
        """Of the last subword, which is a hanzi and a word."""
        char, roles = self.script.text[at], self.clause.roles
        before = roles[-2] if len(roles) > 1 else ""
        if previous.text in _BETWEEN_VERBS and self._is_reduplicant(at):
            roles[-2:] = "aspect", "reduplicant"
        elif role := READING_ROLES.get((char, self.citations[at])):
            roles[-1] = role
        elif char in UNITS and before in ("num", "NUM"):
            roles[-1] = "unit"
        elif roles[-1] == "place" and (not before or before in BEFORE_NOUNS):
            roles[-1] = "prefix"  # 上 in 在上学期, rather than in 桌子上

    def _change_tones(
        self, word: DictionaryEntry, structure: WordStructure, start: int, previous: DictionaryEntry
    ) -> None:
        text = word.text
        if start in self.verse:  # every syllable is full, and only 一 and 不 change
            for index in structure.ruled:
                if text[index] in "一不":
                    self._apply_rule(start + index, word, index, previous)
            return
        if structure.neutral:
            self._neutralise(structure.neutral, text, start)
        elif previous.text == text[0] and text in SEPARABLE_VERBS and start not in self.given:
            self.pinyin[start] = self.citations[start][:-1] + "5"
        for index in structure.ruled:
            self._apply_rule(start + index, word, index, previous)

    def _is_reduplicant(self, at: int) -> bool:
        """Whether this is the second verb of 看了看, 想一想 or 去不去."""
        text, roles, sizes = self.script.text, self.clause.roles, self.clause.sizes
        if len(roles) < 3 or sizes[-3] != 1 or text[at] != text[at - 2]:
            return False
        return text[at - 1] != "一" or roles[-3] in ("verb", "result")  # not 一天一天

    def _neutralise(self, indices: Iterable[int], word: str, start: int) -> None:
        for index in indices:
            if (at := start + index) in self.given:
                continue
            cues = FULL_TONE_BEFORE.get(word[index - 1 : index + 1])
            if not cues or not self.script.text.startswith(cues, at + 1):
                self.pinyin[at] = self.citations[at][:-1] + "5"
                if word[index] == "子":  # the suffix is a reading of its own
                    self.citations[at] = "zi5"

    def _apply_rule(
        self, at: int, word: DictionaryEntry, index: int, previous: DictionaryEntry
    ) -> None:
        if at in self.given:
            return
        text, spans = self.script.text, self.script.spans
        char = text[at]
        if char == "儿":
            joinable = at and at - 1 not in self.given
            joinable = joinable and not _NEVER_RETROFLEX.fullmatch(self.pinyin[at - 1])
            if joinable and is_retroflex(text, at, word, index):
                for readings in self.citations, self.pinyin:
                    readings[at - 1] = f"{readings[at - 1][:-1]}r{readings[at - 1][-1]}"
                self.pinyin[at] = ""
        elif char != "一" or not any(s.kind == "digits" and s.start <= at < s.end for s in spans):
            following = "".join(self.citations[at + 1 : at + 2])
            context = HanziContext(text, at, word, index, previous, following)
            if said := spoken.RULES[char](context):
                self.pinyin[at] = said
                if char in spoken.PARTICLES and said in char_readings(char):
                    self.citations[at] = said

    def _break(self, at: int, level: int, last: bool = False) -> None:
        """Put at least this break after a character. The end of a phrase closes a clause."""
        if level < PHRASE_BREAK and not last:
            if self.clause.joined and level:
                self.clause.joined[-1] = False
            return
        if self.clause.roles:
            self.levels[self.clause.lasts[-1]] = level
            self.strengths[self.clause.lasts[-1]] = STRENGTH_STEP * level
            self.clauses.append(self.clause)
            self.clause = Clause([], [], [], [])
        elif at >= 0:
            self.levels[at] = max(self.levels[at], level)

    def _sentence(self) -> Sentence:
        script, pinyin, levels = self.script, self.pinyin, self.levels
        places = list(compress(range(len(pinyin)), pinyin))
        every = map(Syllable, script.text, script.offsets, self.citations, pinyin, levels)
        syllables = list(compress(every, pinyin))
        sentence = Sentence(script.text, syllables, self.words, script.kind, script.ends_paragraph)
        if self.unread:
            sentence.unread = sorted(self.unread, key=lambda unread: unread.offset)
        sentence.bookmarks = script.bookmarks
        for at, seconds in script.pauses.items():
            index = bisect_right(places, at) - 1
            sentence.pauses[index] = sentence.pauses.get(index, 0.0) + seconds
        if marked := script.prosody:
            sentence.prosody = {i: marked[at] for i, at in enumerate(places) if at in marked}
        for start, end, *_ in script.spans if script.english else ():
            if start in script.english:
                text, phones = script.english[start]
                first, last = bisect_right(places, start - 1), bisect_right(places, end - 1)
                offset = script.offsets[start]
                sentence.english.append(EnglishWord(first, last, text, offset, phones))

        boundaries, cited = [], self.citations
        for index, (at, following) in enumerate(pairwise(places)):
            if following > at + 1:
                syllables[index].break_after = max(levels[at:following])
            if cited[following][-1] == "3" == pinyin[at][-1] and self._raises(at, following):
                stops = syllables[index].break_after >= CLAUSE_BREAK or sentence.pauses.get(index)
                strength = max(self.strengths[at:following])
                if not stops and strength < SANDHI_BARRIER:
                    boundaries.append((strength, index))
        for index in raised_thirds(boundaries):
            syllables[index].pinyin = syllables[index].pinyin[:-1] + "2"
        if syllables:
            syllables[-1].break_after = SENTENCE_BREAK if script.finished else CLAUSE_BREAK
        return sentence

    def _raises(self, at: int, following: int) -> bool:
        """Whether the dictionary's third tone at `following` can raise the one at `at`."""
        if at in self.given or following in self.script.english:
            return False
        pair = self.script.text[at] + self.script.text[following]
        doubled = pair[0] == pair[1] and pair[0] in DOUBLED_VERBS
        return self.pinyin[following][-1] == "3" or doubled or pair in STILL_THIRD
