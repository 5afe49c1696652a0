"""A recording's transcript as one sentence."""

from shengyun.frontend.errors import ShengyunError
from shengyun.frontend.sentence import Sentence
from shengyun.voices.corpus.records import Recording


def transcribe(recording: Recording) -> Sentence:
    """What is said in a recording."""
    from shengyun.frontend.pipeline import sentences

    parts = [part for part in sentences(recording.text) if part.syllables]
    if not parts:
        raise ShengyunError("the transcript is empty; write what is said")
    return Sentence(
        "".join(part.text for part in parts),
        [syllable for part in parts for syllable in part.syllables],
        [word for part in parts for word in part.words],
        parts[-1].kind,
    )
