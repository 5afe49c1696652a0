"""A request to speak: its fields, and whether it is too long to take on."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from shengyun.backends import backend_named
from shengyun.base.errors import ShengyunError
from shengyun.frontend.sentence import Sentence
from shengyun.options import CHOICES, RANGES, Options
from shengyun.server.aliases import voice_named
from shengyun.server.errors import ApiError
from shengyun.service.catalogue import DEFAULT, Catalogue
from shengyun.service.speaking import TooLongError, estimate_seconds, read_within_limit
from shengyun.voices.voice import Voice

MAX_INPUT = 4096  #: characters, as at OpenAI


def _ranged(name: str, default: float) -> Any:
    low, high = RANGES[name]
    return Field(default, ge=low, le=high, allow_inf_nan=False)


class Job(BaseModel):
    """A text and its options. Fields that are unknown or null are passed over."""

    model_config = ConfigDict(strict=True)

    input: Annotated[str, Field(max_length=MAX_INPUT)]
    voice: str = DEFAULT
    speed: float = _ranged("speed", 1.0)
    pitch: float = _ranged("pitch", 0.0)
    pitch_range: float = _ranged("pitch_range", 1.0)
    volume: float = _ranged("volume", 1.0)
    intonation: str = "two-line"
    backend: str = "auto"
    english: str = "auto"

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, body: Any) -> Any:
        return {k: v for k, v in body.items() if v is not None} if isinstance(body, dict) else body

    @field_validator("voice", mode="before")
    @classmethod
    def _voice_id(cls, voice: Any) -> Any:
        """OpenAI's custom voices come as {"id": name}."""
        return voice.get("id") if isinstance(voice, dict) else voice

    @field_validator(*CHOICES)
    @classmethod
    def _one_of_the_choices(cls, value: str, field: ValidationInfo) -> str:
        if value not in (choices := CHOICES[str(field.field_name)]):
            raise ValueError(f"should be one of {', '.join(choices)}")
        return value

    def options(self, catalogue: Catalogue) -> Options:
        style = self.model_dump(include={*RANGES, *CHOICES} & Job.model_fields.keys())
        return catalogue.options(voice_named(self.voice, catalogue), **style)

    def read(self, options: Options, max_minutes: int) -> list[Sentence]:
        """The sentences, if the backend can speak and they will not take too long."""
        if self.backend != "auto" and (fault := backend_fault(options.voice, self.backend)):
            raise ApiError(400, "invalid_value", fault, "backend")
        try:
            text = list(read_within_limit(self.input, options))
            if (seconds := estimate_seconds(text, options)) > max_minutes * 60:
                raise TooLongError("the speech", seconds, max_minutes)
        except ShengyunError as error:
            code = "speech_too_long" if isinstance(error, TooLongError) else "invalid_value"
            raise ApiError(400, code, str(error), "input") from None
        return text


def backend_fault(voice: Voice, backend: str) -> str:
    """Why a backend cannot speak with a voice; empty if it can."""
    try:
        backend_named(backend)(voice)
    except ShengyunError as error:
        return str(error)
    return ""


def makes_sound(text: Sequence[Sentence], sample_rate: int) -> bool:
    """Whether it has a syllable, or a break that lasts a sample."""
    return any(each.syllables or round(sum(each.pauses.values()) * sample_rate) for each in text)
