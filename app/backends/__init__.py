"""Backends turn a sentence's plan into samples. Each is one module here, and one line below."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from pkgutil import resolve_name
from typing import Protocol

import numpy as np

from shengyun.base.errors import ShengyunError
from shengyun.engine.plan import Plan
from shengyun.engine.prosody.contour import Style
from shengyun.voices.voice import Voice

#: In the order in which "auto" tries them. Each is imported when it is first needed.
BACKENDS = {
    "hybrid": "shengyun.backends.hybrid:HybridBackend",
    "hmm": "shengyun.backends.hmm:HmmBackend",
    "units": "shengyun.backends.units:UnitBackend",
}

#: `hop` float32 samples for each frame of a plan, and the name of what spoke each syllable.
Rendered = tuple[np.ndarray, list[str]]


class Backend(Protocol):
    """One way to make a voice's sound."""

    def __init__(self, voice: Voice) -> None:
        """Raises `ShengyunError` if the voice lacks what it needs. It is made for each batch."""

    @staticmethod
    def suits(voice: Voice, plan: Plan) -> bool:
        """Whether "auto" should take it for this sentence."""

    def render(self, plans: Sequence[Plan], style: Style) -> Iterator[Rendered]:
        """The sound of each, which does not depend on the others."""


@cache
def backend_named(name: str) -> type[Backend]:
    return resolve_name(BACKENDS[name])


def render(plans: Sequence[Plan], voice: Voice, name: str, style: Style) -> Iterator[Rendered]:
    """Each plan by the backend of that name, or for "auto" by the first that suits it."""
    for own, run in groupby(plans, lambda plan: _suited(plan, voice) if name == "auto" else name):
        yield from backend_named(own)(voice).render(list(run), style)


def _suited(plan: Plan, voice: Voice) -> str:
    for name in BACKENDS:
        if backend_named(name).suits(voice, plan):
            return name
    raise ShengyunError(f"no backend can speak with the voice {voice.name}; build it again")
