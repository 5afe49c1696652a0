"""The intonation file: a speaker's sentence melody and rhythm, as readable JSON."""

from dataclasses import dataclass
from functools import cache
from typing import Any
import os

import numpy as np

from shengyun.engine.intonation import Intonation
from shengyun.engine.rhythm import Rhythm


@dataclass(frozen=True)
class ProsodyModel:
    intonation: Intonation
    rhythm: Rhythm

    def to_json(self) -> dict[str, Any]:
        raise NotImplementedError

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "ProsodyModel":
        raise NotImplementedError


def load_prosody(path: str | os.PathLike[str]) -> ProsodyModel:
    raise NotImplementedError


@cache
def default_prosody() -> ProsodyModel:
    return ProsodyModel(Intonation(), Rhythm(.215,.6,{'tone':np.array([0,0,0,0,-.3]),'place':np.zeros(4),'break_before':np.zeros(5),'break_after':np.array([-.03,0,.1,.25,.25]),'word_class':np.zeros(15)},dict(clause=.2,sentence=.4,paragraph=.7)))
