"""Text to sentences that are ready to be spoken."""

from collections.abc import Iterable, Iterator

from shengyun.frontend.lexicon import Lexicon
from shengyun.frontend.reading.reader import read_script
from shengyun.frontend.sentence import Sentence
from shengyun.frontend.text import scripts


def sentences(text: str | Iterable[str], lexicon: Lexicon | None = None) -> Iterator[Sentence]:
    """Read a string, or the pieces of one as they arrive, a sentence at a time."""
    return map(read_script, scripts(text, lexicon))
