"""The HMM backend."""

from collections.abc import Iterator, Sequence

from shengyun.backends import Rendered
from shengyun.base.errors import ShengyunError
from shengyun.engine import parametric
from shengyun.engine.plan import Plan
from shengyun.engine.prosody.contour import Style
from shengyun.voices.voice import Voice


class HmmBackend:
    """Spectra by MLPG from the voice's HMMs, through the vocoder."""

    def __init__(self, voice: Voice) -> None:
        if not voice.has_hmms:
            raise ShengyunError(
                f"the voice in {voice.folder} has units but no HMMs; use the backend units, "
                "or train HMMs with `shengyun voice build --units`"
            )
        self._acoustics = voice.acoustics

    @staticmethod
    def suits(voice: Voice, plan: Plan) -> bool:
        """A sentence with a phone that training never heard is left to units, if there are any."""
        return voice.has_hmms and (voice.acoustics.covers(plan.sentence) or not voice.has_units)

    def render(self, plans: Sequence[Plan], style: Style) -> Iterator[Rendered]:
        for plan, samples in zip(plans, parametric.render(plans, self._acoustics)):
            yield samples, ["hmm"] * len(plan.sentence.syllables)
