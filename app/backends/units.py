"""The unit-selection backend."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import repeat

import numpy as np

from shengyun.backends import Rendered
from shengyun.base.errors import ShengyunError
from shengyun.base.files import data_home
from shengyun.engine import hybrid, parametric
from shengyun.engine.plan import Plan
from shengyun.engine.prosody.contour import Style
from shengyun.engine.prosody.intonation import SEMITONE
from shengyun.unitdb.concat.generated import generated_unit
from shengyun.unitdb.concat.join import concatenate, place_units
from shengyun.unitdb.select.search import Slot, select, slots_of
from shengyun.unitdb.select.targets import Target, targets_of
from shengyun.unitdb.store import open_store
from shengyun.unitdb.weights.judgements import JudgementStore
from shengyun.voices.voice import Voice

JUDGEMENTS_FILE = "judgements.db"
_SAME_SPEAKER = 0.08  # log F0, about 1.4 semitones, between the middles of two pitch ranges


class UnitBackend:
    """Recorded syllables, and generated ones where the store has none. It sees the files afresh."""

    def __init__(self, voice: Voice) -> None:
        if not (voice.units_path and voice.units_path.exists()):
            raise ShengyunError(
                "the default voice's units are not installed; run `shengyun units install`"
                if voice.is_default
                else f"the voice {voice.name} has no recordings, and so no units"
                if voice.is_derived
                else f"the voice {voice.name} has no units; build them with "
                f"`shengyun units build CORPUS -o {voice.folder or 'DIR'}`"
            )
        self.voice, self.store = voice, open_store(voice.units_path)
        self.judgement_store = judgements_of(voice)
        own, theirs = voice.acoustics, self.store.speaker
        if (own.framing.sample_rate, own.framing.hop) != (
            theirs.framing.sample_rate,
            theirs.framing.hop,
        ):
            raise ShengyunError(
                f"the units in {voice.units_path} were made for a voice with another sample rate; "
                "make them again with `shengyun units install` or `shengyun units build`"
            )
        # Units that were built from another speaker are spoken at that speaker's pitch.
        apart = (sum(theirs.pitch_range) - sum(own.pitch_range)) / 2
        self._offset = apart if abs(apart) > _SAME_SPEAKER else 0.0
        # The default voice may have been given anyone's units, and another voice has its own.
        are_own = not self._offset and (theirs.name == voice.name or not voice.is_default)
        self._is_guided = are_own and voice.network is not None

    @staticmethod
    def suits(voice: Voice, plan: Plan) -> bool:
        return voice.has_units or not voice.has_hmms

    def weights(self) -> np.ndarray:
        learnt = self.judgement_store.weights()
        return self.store.weights if learnt is None else learnt

    def render(self, plans: Sequence[Plan], style: Style) -> Iterator[Rendered]:
        guides = self._generate(plans, style.pitch) if self._is_guided else repeat(None)
        return (self._render(plan, style, guide) for plan, guide in zip(plans, guides))

    def _render(self, plan: Plan, style: Style, guide: np.ndarray | None) -> Rendered:
        slots = self.slots(plan, style.pitch)
        choices, generated = self.select(slots), {}
        if None in choices:
            samples = guide
            if samples is None or style.pitch:
                unshifted = replace(plan, log_f0=plan.log_f0 - style.pitch * SEMITONE)
                samples = next(self._generate([unshifted], 0))
            generated = {
                index: generated_unit(samples, slot.target, self.voice.acoustics.framing)
                for index, (slot, choice) in enumerate(zip(slots, choices))
                if choice is None
            }
        units = place_units(slots, choices, self.store, generated)
        samples = concatenate(units, self.store.speaker, len(plan.log_f0), style.pitch, guide)
        other = "hybrid" if self.voice.network else "hmm"
        return samples, [other if choice is None else "units" for choice in choices]

    def select(self, slots: Sequence[Slot]) -> list[int | None]:
        return select(slots, self.weights())

    def slots(self, plan: Plan, shift: float = 0.0) -> list[Slot]:
        return slots_of(self.targets(plan, shift), self.store)

    def targets(self, plan: Plan, shift: float = 0.0) -> list[Target]:
        """Those of a plan that is `shift` semitones above usual."""
        period = self.voice.acoustics.framing.period
        return targets_of(plan, period, self.store.levels, shift - self._offset / SEMITONE)

    def _generate(self, plans: Sequence[Plan], shift: float) -> Iterator[np.ndarray]:
        """By the voice's best other backend, at the pitch of the units' speaker."""
        plans = [replace(plan, log_f0=plan.log_f0 + self._offset) for plan in plans]
        acoustics, network = self.voice.acoustics, self.voice.network
        if network is None:
            return parametric.render(plans, acoustics)
        return hybrid.render(plans, acoustics, network, shift + self._offset / SEMITONE)


def judgements_of(voice: Voice) -> JudgementStore:
    """Judgements go by a voice's name, so they outlast its folder. The default voice has none."""
    return JudgementStore(data_home() / JUDGEMENTS_FILE, "" if voice.is_default else voice.name)
