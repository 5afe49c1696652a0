"""A syllable that another backend made, as a unit: it is then levelled and joined like the rest."""

import numpy as np

from shengyun.engine.signal.frames import Framing
from shengyun.unitdb.build.frame_features import loudness_of, measure
from shengyun.unitdb.build.pitch_marks import find_marks
from shengyun.unitdb.concat.time_warp import PlacedUnit
from shengyun.unitdb.select.targets import Target
from shengyun.unitdb.unit import MARGIN, NOISE, PERIODIC, TRACK, Waveform


def generated_unit(sentence: np.ndarray, target: Target, framing: Framing) -> PlacedUnit:
    """Cut from the samples of a whole sentence, which has the targets' own timing and pitch."""
    hop, frames = framing.hop, target.end - target.start + 2 * MARGIN
    samples = np.pad(sentence, MARGIN * hop)[target.start * hop :][: frames * hop].copy()
    voicing, measured = frames - MARGIN - len(target.contour), measure(samples, framing)
    track = np.zeros(frames, TRACK)
    track["level"], track["change"] = measured.level, measured.change
    track["pitch"] = np.pad(target.contour, (voicing, MARGIN), "edge")
    track["steady"][voicing:] = True
    marks = find_marks(samples, track["pitch"], np.where(track["steady"], PERIODIC, NOISE), framing)
    sound = Waveform(samples, marks, track, MARGIN, voicing)
    loudness = loudness_of(measured.level[voicing:-MARGIN])
    return PlacedUnit(sound, target, loudness, False, False, False, timed=True)
