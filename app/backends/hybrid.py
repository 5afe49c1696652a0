"""The hybrid backend."""

from collections.abc import Iterator, Sequence

from shengyun.backends import Rendered
from shengyun.base.errors import ShengyunError
from shengyun.engine import hybrid
from shengyun.engine.plan import Plan
from shengyun.engine.prosody.contour import Style
from shengyun.voices.voice import Voice


class HybridBackend:
    """Spectra from the voice's network, through the vocoder."""

    def __init__(self, voice: Voice) -> None:
        if voice.network is None:
            raise ShengyunError(
                f"the voice {voice.name} has no network; use the backend auto, "
                "or train one with `shengyun voice build --hybrid`"
            )
        self._models = voice.acoustics, voice.network

    @staticmethod
    def suits(voice: Voice, plan: Plan) -> bool:
        return voice.network is not None

    def render(self, plans: Sequence[Plan], style: Style) -> Iterator[Rendered]:
        for plan, samples in zip(plans, hybrid.render(plans, *self._models, style.pitch)):
            yield samples, ["hybrid"] * len(plan.sentence.syllables)
