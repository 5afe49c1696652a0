"""Analysed recordings, kept on disk under the hash of their sound and settings."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from shengyun.engine.analysis import analyse
from shengyun.engine.frames import Frames, Framing
from shengyun.frontend.errors import ShengyunError
from shengyun.frontend.storage import cache_home, replacing
from shengyun.voices.corpus import load_sound

_ANALYSIS_VERSION = 1  # raise it when `analyse` changes its result


@dataclass(frozen=True)
class Features:
    """Where one recording's frames are kept."""

    path: Path
    framing: Framing

    def load(self) -> Frames:
        table = np.load(self.path)
        width = self.framing.order + 1
        return Frames(table[:, :width], table[:, width], table[:, width + 1 :])


def extract(sound: Path, framing: Framing, pitch_range: tuple[float, float]) -> Features:
    """Analyse a recording, unless that has been done."""
    settings = repr((_ANALYSIS_VERSION, framing, pitch_range)).encode()
    try:
        key = hashlib.sha256(settings + sound.read_bytes()).hexdigest()[:32]
    except OSError as error:
        raise ShengyunError(f"cannot be read: {error.strerror}") from error
    features = Features(cache_home() / "analysis" / f"{key}.npy", framing)
    if not features.path.exists():
        frames = analyse(load_sound(sound, framing.sample_rate)[0], framing, pitch_range)
        features.path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(features.path) as scratch:
            np.save(scratch, np.column_stack([frames.mcep, frames.log_f0, frames.bap]))
    return features
