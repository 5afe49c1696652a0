"""The options of `synthesize`, checked and loaded once."""

import os
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from shengyun.backends import BACKENDS
from shengyun.base.errors import ShengyunError, check_choice
from shengyun.engine.prosody.contour import Style
from shengyun.frontend.lexicon import Lexicon, load_lexicon
from shengyun.reading import LexiconSource
from shengyun.voices.prosody_file import ProsodyModel, load_prosody
from shengyun.voices.voice import Voice

VoiceSource = Voice | str | os.PathLike[str] | None

CHOICES = {
    "backend": ("auto", *BACKENDS),
    "intonation": ("two-line", "median", "none"),
    "english": ("auto", "sounded-out"),
}
RANGES = {"speed": (0.25, 8.0), "pitch": (-12, 12), "volume": (0, 4), "pitch_range": (0, 2)}
#: Recorded syllables lose more by being shortened than generated ones do.
UNITS_TEMPO = 0.955


@dataclass(frozen=True)
class Options:
    """Everything that decides how a text sounds."""

    voice: Voice
    backend: str
    style: Style
    volume: float
    prosody: ProsodyModel
    lexicon: Lexicon | None
    speaks_english: bool = False  #: or else English words are sounded out in Mandarin syllables

    @classmethod
    def of(
        cls,
        voice: VoiceSource = None,
        backend: str = "auto",
        speed: float = 1.0,
        pitch: float = 0.0,
        volume: float = 1.0,
        intonation: str = "two-line",
        lexicon: LexiconSource = None,
        *,
        pitch_range: float = 1.0,
        intonation_model: str | os.PathLike[str] | None = None,
        english: str = "auto",
    ) -> "Options":
        backend, volume = (
            check_choice("backend", backend, CHOICES["backend"]),
            in_range("volume", volume),
        )
        if not isinstance(voice, Voice | str | os.PathLike | None):
            raise ShengyunError(
                f"voice is {type(voice).__name__}; pass a Voice, a name or a folder"
            )
        voice = voice if isinstance(voice, Voice) else Voice.load(voice)
        tempo = UNITS_TEMPO if backend == "units" or not voice.has_hmms else 1
        style = Style(
            in_range("speed", speed) * tempo,
            in_range("pitch", pitch),
            in_range("pitch_range", pitch_range),
            check_choice("intonation", intonation, CHOICES["intonation"]),
        )
        prosody = voice.prosody if intonation_model is None else load_prosody(intonation_model)
        wanted = check_choice("english", english, CHOICES["english"]) == "auto"
        speaks_english = wanted and voice.has_english and backend in ("auto", "hybrid")
        return cls(voice, backend, style, volume, prosody, load_lexicon(lexicon), speaks_english)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process opens the voice's folder for itself, and is not sent its arrays."""
        return _reopened, (self.voice.source, *list(vars(self).values())[1:])


def _reopened(voice: Path | str | None, *rest: Any) -> Options:
    return Options(Voice.load(voice), *rest)


def in_range(name: str, value: float) -> float:
    low, high = RANGES[name]
    if not (isinstance(value, Real) and low <= float(value) <= high):
        raise ShengyunError(f"{name} is {value!r}; give a number from {low:g} to {high:g}")
    return float(value)
