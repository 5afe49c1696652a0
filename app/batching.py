"""Gathering sentences into batches, which are spoken faster, without keeping anyone waiting."""

from collections.abc import Iterable, Iterator, Sequence

from shengyun.base.errors import ShengyunError
from shengyun.frontend.lexicon import Lexicon
from shengyun.frontend.script import Script
from shengyun.frontend.text import scripts
from shengyun.frontend.text.splitting import may_have_markup

#: Characters in a full batch: over a minute of speech. More gains little, and costs memory.
BATCH_CHARACTERS = 400
_LEAST_WEIGHT = 10  # characters that even a bare pause counts for
#: With this much in hand past one sentence, the next is whole: it is twice the longest stretch.
#: That does not hold of markup, such as a <think> block, which may be of any length.
_ENOUGH_IN_HAND = 400


def batches(
    text: str | Iterable[str], lexicon: Lexicon | None, live: bool | None = None
) -> Iterator[list[Script]]:
    """The scripts of a text, in batches that grow from one so that the first sound is prompt.

    A `live` text is one whose next piece may have to be waited for, as any iterator's may.
    Before that can happen, what has been gathered is yielded, and then an empty batch.
    """
    if live is None:
        live = not isinstance(text, Sequence)
    arrived, markup = 0, -1  # characters, and where the last piece with markup ends

    def counted(pieces: Iterable[str]) -> Iterator[str]:
        nonlocal arrived, markup, live
        for piece in pieces:
            if isinstance(piece, str):
                arrived += len(piece)
                markup = arrived if may_have_markup(piece) else markup
            yield piece
        live = False

    batch: list[Script] = []
    weight = wanted = 0
    try:
        for script in scripts(text if isinstance(text, str) else counted(text), lexicon):
            batch.append(script)
            weight += max(len(script.text), _LEAST_WEIGHT)
            spoken = max(script.offsets, default=arrived)
            may_wait = live and (arrived - spoken < _ENOUGH_IN_HAND or markup > spoken)
            if may_wait or weight >= wanted:
                yield batch
                batch, weight, wanted = [], 0, min(2 * weight, BATCH_CHARACTERS)
            if may_wait:
                yield []
    except ShengyunError:
        yield batch  # what came before a fault is spoken, however the text was cut
        raise
    yield batch
