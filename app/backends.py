"""Choosing which backend speaks a sentence."""

from typing import NamedTuple

import numpy as np

from shengyun.engine import parametric
from shengyun.engine.plan import Plan
from shengyun.options import Options


class Rendered(NamedTuple):
    """A sentence's sound at the voice's sample rate: `hop` samples for each frame of its plan."""

    samples: np.ndarray
    backends: list[str]  #: which one spoke each syllable


def render(plan: Plan, options: Options) -> Rendered:
    samples = parametric.render(plan, options.voice.acoustics)
    return Rendered(samples, ["hmm"] * len(plan.sentence.syllables))
