"""The context features of the polyphone model."""

from shengyun.frontend.reading.dictionary.entries import NEVER, TEXT_EDGE, UNLISTED, DictionaryEntry
from shengyun.frontend.reading.dictionary.lookup import DICTIONARY
from shengyun.frontend.reading.segment import SegmentedText

_NEAR_HANZI = 5
_NEAR_WORDS = 6
_FAR_HANZI = 20
_LONGEST_VOTER = 4
_CLAUSE_ENDS = "，。；：？！"
_PLACE_ENDS = frozenset("镇乡村县区路市州街山河湖站")
_NAME_TAGS = ("nr", "ns", "nt", "nz")
_OFTEN_FOREIGN, _COMMON_SURNAME = 65, 60  #: costs; see `Character`


def dictionary_votes(
    segmented: SegmentedText, word: DictionaryEntry, at: int, index: int
) -> list[tuple[str, str]]:
    """(kind of voter, reading) for each listed word that covers `segmented.text[at]`.

    That hanzi is `word.text[index]`. A voter is that word, lies inside it, or crosses its edge.
    """
    found = []
    if word.source != UNLISTED:
        found.append((f"word {word.source}{min(len(word.text), 3)}", word.pinyin[index]))
    first = at - index
    for start in range(max(0, at - _LONGEST_VOTER + 1), at + 1):
        for other in segmented.lattice[start]:
            end = start + len(other.text)
            if end > at and other.source != UNLISTED and other.text != word.text:
                inside = start >= first and end <= first + len(word.text)
                place = "inside" if inside else "over" if len(word.text) == 1 else "across"
                use = "unused" if other.cost == NEVER else "rare" if other.cost > 150 else "common"
                found.append((f"{place} {other.source} {use}", other.pinyin[at - start]))
    return found


def is_disputed(segmented: SegmentedText, at: int, reading: str) -> bool:
    """Whether a listed word that covers `segmented.text[at]` gives it another reading."""
    for start in range(max(0, at - _LONGEST_VOTER + 1), at + 1):
        for other in segmented.lattice[start]:
            covers = other.source != UNLISTED and len(other.text) > at - start
            if covers and other.pinyin[at - start] != reading:
                return True
    return False


def _clause_cues(segmented: SegmentedText, at: int) -> list[str]:
    """From the rest of the clause, by the tagger: what tells 以…为 from 为…提供."""
    text, tags = segmented.text, segmented.tags
    governor = verb = shape = ""
    for before in range(at - 1, max(at - _FAR_HANZI, -1), -1):
        if tags[before] == "p" or text[before] in _CLAUSE_ENDS:
            governor = text[before]
            break
    for after in range(at + 1, min(at + _FAR_HANZI, len(text))):
        if text[after] in _CLAUSE_ENDS:
            break
        if (tag := tags[after][0]) != shape[-1:]:
            shape += tag
            if tags[after] == "v" and not verb:
                verb = text[after : after + 2]
    return ["U" + governor, "V" + verb, f"W{bool(verb)}", "S" + shape[:3], "X" + shape[-2:]]


def _name_cues(text: str, at: int) -> list[str]:
    """Whether the neighbours are those of a foreign name, a given name or a place."""
    known, foreign, found = DICTIONARY.characters, 0, []
    if at:
        before = known[text[at - 1]]
        foreign += before.foreign < _OFTEN_FOREIGN
        if before.surname < _COMMON_SURNAME:
            found.append("fs")
    if at > 1 and known[text[at - 2]].surname < _COMMON_SURNAME:
        found.append("fS")
    if at + 1 < len(text):
        foreign += known[text[at + 1]].foreign < _OFTEN_FOREIGN
    found.append(f"f{foreign}")
    return found if _PLACE_ENDS.isdisjoint(text[at + 1 : at + 3]) else [*found, "fp"]


def features(
    segmented: SegmentedText, place: int, at: int, index: int, votes: list[tuple[str, str]]
) -> list[str]:
    """The features of `segmented.text[at]`, which is hanzi `index` of word `place`.

    The first letter names the kind. Most kinds are capitals for a hanzi that is a word by itself,
    since its neighbours then mean something else.
    """
    words, text = segmented.words, segmented.text
    word = words[place]
    before = words[place - 1] if place else TEXT_EDGE
    after = words[place + 1] if place + 1 < len(words) else TEXT_EDGE
    left, right = text[max(0, at - 2) : at], text[at + 1 : at + 3]
    found = ["b", "l" + left[-1:], "r" + right[:1], "k" + left, "s" + right]
    found.append("m" + left[-1:] + right[:1])
    found += [f"d{kind[0]}{reading}" for kind, reading in votes]
    tags = segmented.tags
    tag, tag_before = tags[at], tags[at - 1] if at else "w"
    tag_after = tags[at + 1] if at + 1 < len(tags) else ""
    found += [*_name_cues(text, at), "eN" if tag in _NAME_TAGS else "e"]
    size = len(word.text)
    if size > 1:
        side = "first" if index == 0 else "last" if index == size - 1 else "middle"
        found += [
            f"w{word.text}{index}",
            f"t{word.tag}{side}",
            "a" + tag,
            f"p{word.text}{before.tag[0]}",
            f"n{word.text}{after.tag[0]}",
        ]
    else:
        found += [
            "B",
            "L" + before.text,
            "R" + after.text,
            "A" + tag,
            "P" + tag_before,
            "N" + tag_after,
            f"J{tag_before} {tag} {tag_after}",
            f"T{before.tag[0]}{after.tag[0]}",
            *_clause_cues(segmented, at),
        ]
    found += ["x" + char for char in text[max(0, at - 3) : at]]
    found += ["y" + char for char in text[at + 1 : at + 4]]
    near = text[max(0, at - _NEAR_HANZI) : at] + text[at + 1 : at + 1 + _NEAR_HANZI]
    found += ["c" + char for char in near]
    around = words[max(0, place - _NEAR_WORDS) : place + 1 + _NEAR_WORDS]
    found += ["v" + other.text for other in around if len(other.text) > 1 and other is not word]
    return found
