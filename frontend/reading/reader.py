"""One script to one sentence."""

import unicodedata
from bisect import bisect_right

from shengyun.frontend.reading import sandhi
from shengyun.frontend.reading.dictionary import GIVEN, UNSPOKEN, Entry
from shengyun.frontend.reading.neutral import DOUBLED_VERBS, STILL_THIRD, is_retroflex
from shengyun.frontend.reading.phrasing import phrase
from shengyun.frontend.reading.pieces import pieces
from shengyun.frontend.reading.polyphones import citations
from shengyun.frontend.reading.segment import segment
from shengyun.frontend.script import Script
from shengyun.frontend.sentence import (
    CLAUSE_BREAK,
    NO_BREAK,
    PHRASE_BREAK,
    SENTENCE_BREAK,
    WORD_BREAK,
    Sentence,
    Syllable,
    Unread,
    Word,
)

_CLAUSE_MARKS = frozenset("，、；：。！？…—～（）,;:.!?()")
_CLOSING_QUOTES = frozenset("”’》」』〉】")
#: How loose a junction is, for third-tone sandhi. Between pieces it is minus their bond.
_INNERMOST, _IN_PIECE, _BETWEEN_WORDS = -200.0, -100.0, 100.0
_PARTICLE_ROLES = {"地": "de5", "得": "de5", "着": "zhe5", "了": "le5"}


def read_script(script: Script) -> Sentence:
    """Give a script its words, readings, breaks and spoken tones."""
    return _Reader(script).read()


class _Reader:
    """The sentence as it grows, and the pieces of the clause that is not yet phrased."""

    def __init__(self, script: Script) -> None:
        self.script = script
        self.cut = segment(script)
        self.readings = citations(self.cut)
        self.syllables: list[Syllable] = []
        self.words: list[Word] = []
        self.unread = list(script.unread)
        self.places: list[int] = []  #: where each syllable is in the script
        self.looseness: list[float] = []  #: of the junction after each syllable
        self.given: set[int] = set()  #: syllables that are said exactly as the caller asked
        self.roles: list[str] = []
        self.sizes: list[int] = []
        self.inside: list[bool] = []

    def read(self) -> Sentence:
        script, syllables = self.script, self.syllables
        asked = dict.fromkeys(script.pauses, PHRASE_BREAK) | script.breaks
        at = 0
        for word in self.cut.words:
            if word.tag == UNSPOKEN:
                self._pass_over(word.text, at)
            else:
                self._add_word(word, at)
            at += len(word.text)
            if asked and asked.get(at - 1):
                self._end_clause(asked[at - 1])
        self._end_clause(CLAUSE_BREAK)
        for place, level in script.breaks.items():
            if (index := self._syllable_at(place)) >= 0:
                inner = level == NO_BREAK or not syllables[index].break_after
                syllables[index].break_after = (
                    level if inner else max(level, syllables[index].break_after)
                )
        if syllables:
            syllables[-1].break_after = SENTENCE_BREAK if script.finished else CLAUSE_BREAK
        self._raise_thirds()

        sentence = Sentence(script.text, syllables, self.words, script.kind, script.ends_paragraph)
        sentence.unread = sorted(self.unread, key=lambda unread: unread.offset)
        for place, seconds in script.pauses.items():
            index = self._syllable_at(place)
            sentence.pauses[index] = sentence.pauses.get(index, 0.0) + seconds
        if script.prosody:
            marked = script.prosody
            sentence.prosody = {i: marked[at] for i, at in enumerate(self.places) if at in marked}
        return sentence

    def _syllable_at(self, place: int) -> int:
        """The last syllable at or before a character of the script; -1 if there is none."""
        return bisect_right(self.places, place) - 1

    def _pass_over(self, char: str, at: int) -> None:
        if char in _CLAUSE_MARKS:
            self._end_clause(CLAUSE_BREAK)
        elif char not in _CLOSING_QUOTES:
            self._end_clause(WORD_BREAK)
            if unicodedata.category(char)[0] not in "PZ" and not char.isspace():
                self.unread.append(Unread(char, self.script.offsets[at]))

    def _add_word(self, word: Entry, start: int) -> None:
        syllables, readings, offsets = self.syllables, self.readings, self.script.offsets
        first, at = len(syllables), start
        given = word.source == GIVEN
        for text, role, right_branching, neutral in pieces(word):
            before = len(syllables)
            for index, char in enumerate(text):
                citation = pinyin = readings[at]
                if given:
                    if word.tag != "eng":
                        self.given.add(len(syllables))
                elif char in "一不儿个过":
                    pinyin = self._special(char, at, word, at - start)
                elif index in neutral:
                    pinyin = citation[:-1] + "5"
                if pinyin:
                    syllables.append(Syllable(char, offsets[at], citation, pinyin))
                    self.places.append(at)
                    self.looseness.append(_INNERMOST if index == right_branching else _IN_PIECE)
                at += 1
            if len(syllables) > before:
                if text in _PARTICLE_ROLES and citation != _PARTICLE_ROLES[text]:
                    role = "noun" if text == "地" else "modal"
                self.roles.append(role)
                self.sizes.append(len(syllables) - before)
                self.inside.append(at < start + len(word.text))
        if len(syllables) > first:
            self.words.append(Word(word.text, word.tag, len(syllables) - first))
        elif self.words:
            self.words[-1] = self.words[-1]._replace(text=self.words[-1].text + word.text)

    def _special(self, char: str, at: int, word: Entry, index: int) -> str:
        """The spoken form of a hanzi that has rules of its own; "" for a 儿 that was joined."""
        text, citation = self.script.text, self.readings[at]
        following = "".join(self.readings[at + 1 : at + 2])
        if char == "一":
            digits = any(s.kind == "digits" and s.start <= at < s.end for s in self.script.spans)
            return citation if digits else "yi" + sandhi.yi(text, at, word, index, following)
        if char == "不":
            return "bu" + sandhi.bu(text, at, word, index, following)
        follows = bool(self.places) and self.places[-1] == at - 1
        if char == "个":
            return (
                "ge5"
                if follows and (index == len(word.text) - 1 or text[at - 1] in "一这那两几")
                else citation
            )
        if char == "过":
            return citation
        last = self.syllables[-1] if follows else None
        if last is None or len(self.syllables) - 1 in self.given or last.pinyin[-2] == "r":
            return citation
        if word.text[index:].startswith(
            ("儿童", "儿子", "儿女", "儿科", "儿歌", "儿戏", "儿孙", "儿媳", "儿时")
        ):
            return citation
        if (index == 0 and len(word.text) > 1) or not is_retroflex(
            text[max(at - 2, 0) : at], word.tag
        ):
            return citation
        last.citation = f"{last.citation[:-1]}r{last.citation[-1]}"
        last.pinyin = f"{last.pinyin[:-1]}r{last.pinyin[-1]}"
        return ""

    def _end_clause(self, level: int) -> None:
        """Phrase the pieces gathered so far, and put a break of at least `level` after them."""
        syllables = self.syllables
        if self.roles:
            at = len(syllables) - sum(self.sizes) - 1
            for size, inner, bond in zip(self.sizes, *phrase(self.roles, self.sizes, self.inside)):
                at += size
                syllables[at].break_after = inner
                self.looseness[at] = _BETWEEN_WORDS - bond if inner else -bond
            self.looseness[-1] = _BETWEEN_WORDS
            self.roles, self.sizes, self.inside = [], [], []
        if syllables:
            syllables[-1].break_after = max(syllables[-1].break_after, level)

    def _raise_thirds(self) -> None:
        syllables = self.syllables
        junctions = []
        for at, (this, following) in enumerate(zip(syllables, syllables[1:])):
            if this.pinyin[-1] != "3" or following.citation[-1] != "3":
                continue
            if this.break_after >= PHRASE_BREAK or at in self.given:
                continue
            doubled = this.char == following.char and this.char in DOUBLED_VERBS
            if following.pinyin[-1] == "3" or doubled or this.char + following.char in STILL_THIRD:
                junctions.append((self.looseness[at], at))
        for at in sandhi.raised_thirds(junctions):
            syllables[at].pinyin = syllables[at].pinyin[:-1] + "2"
