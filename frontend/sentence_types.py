"""Kinds of question, which differ in melody, and the words that ask.

Only a question that has nothing else to show what it is needs a final rise: one that ends in 吗,
or has no question word at all.
"""

import re

from shengyun.frontend.sentence import CLAUSE_BREAK, EnglishWord, Kind, Sentence

#: The first that is found decides. A group named `focus` is what the question asks about.
_QUESTIONS: dict[Kind, str] = {
    "question": r"(?<!干)[吗嘛](?=，|$)|(?<![什怎多这那要])么$|难道|岂[不非能]|莫非",
    "a-not-a question": (
        r"(?P<focus>(?P<verb>[^，不没]{1,2})[不没](?P=verb)|[是能可]否)|(?<=[^，])(?:没有?|不)$"
    ),
    "wh-question": (
        r"(?P<focus>为[什甚]么|怎[么样]样?|多少|干[吗嘛]|[为如]何|何[时处必]|咋"
        r"|(?<![好十前这那没])几(?![乎何])|(?<![很好许太更不差最])多[大久高远长重深宽厚]"
        r"|(?:谁|[什甚]么|啥|哪(?!怕)[里个些]?)(?![^，]{0,2}[都也]))"  # 什么都 and 谁也 mean "any"
    ),
    "alternative question": r"是.+还是|[^，]{3}，?还是",
    "guess": r"吧$",
}
_WH_WORD = "(?:what|when|where|which|who|whom|whose|why|how)"
_AUXILIARY = (
    "(?:am|is|are|was|were|do|does|did|have|has|had|can|could|will|would|shall|should|may|might"
    "|must|ca|wo)(?:n't)?"
)
#: For the words of an English clause. A wh-word before a subject asks nothing: when you leave.
_ENGLISH_QUESTIONS: dict[Kind, str] = {
    "wh-question": r"(?:(?:and|but|so|then|well|in|on|at|to|for|from|by|with|since) )*"
    rf"(?P<focus>{_WH_WORD}(?:'\w+)?)(?= |$)(?! (?:i|you|he|she|it|we|they)\b)",
    "alternative question": rf"(?:(?:and|but|so) )?{_AUXILIARY} (?!.*\bany).* or (?!so$|more$)",
    "question": rf"(?:(?:and|but|so) )?{_AUXILIARY} ",
}


def classify(sentence: Sentence) -> None:
    """Give a question its own kind and focus. Any other sentence is left as it is."""
    if sentence.kind == "question":
        sentence.kind, sentence.focus = _chinese_question(sentence) or _english_question(sentence)


def _chinese_question(sentence: Sentence) -> tuple[Kind, range] | None:
    chars = [syllable.char[:1] for syllable in sentence.syllables]
    for word in sentence.english:
        chars[word.start : word.end] = "英" * (word.end - word.start)
    for index, syllable in enumerate(sentence.syllables[:-1]):
        if syllable.break_after >= CLAUSE_BREAK:
            chars[index] += "，"
    text = "".join(chars)
    for kind, pattern in _QUESTIONS.items():
        if found := re.search(pattern, text):
            start, end = found.span("focus") if "focus" in found.re.groupindex else (-1, -1)
            if start < 0:
                return kind, range(0)
            return kind, range(start - text.count("，", 0, start), end - text.count("，", 0, end))
    return None


def _english_question(sentence: Sentence) -> tuple[Kind, range]:
    """By the last clause that opens as an English question does."""
    clauses: list[list[EnglishWord]] = []
    for word in sentence.english:
        if not word.start or sentence.syllables[word.start - 1].break_after >= CLAUSE_BREAK:
            clauses.append([word])
        elif clauses:
            clauses[-1].append(word)
    for words in reversed(clauses):
        text = " ".join(word.text.lower().replace("’", "'").replace(" ", "") for word in words)
        for kind, pattern in _ENGLISH_QUESTIONS.items():
            if found := re.match(pattern, text):
                if kind != "wh-question":
                    return kind, range(0)
                asking = words[text.count(" ", 0, found.start("focus"))]
                return kind, range(asking.start, asking.end)
    return "question", range(0)
