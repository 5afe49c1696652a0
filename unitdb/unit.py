"""A recorded syllable."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

MARGIN = 4  #: frames of the recording kept on either side of a unit, for the windows at its ends
FADED = 16  #: dB below a syllable's peak; a nasal is stronger, a word's dying end weaker
NOISE, PERIODIC, CREAK = range(3)  #: what lies at a pitch mark
#: (frames,) what is measured at each frame of a unit
TRACK = np.dtype([("level", "<f2"), ("change", "<f2"), ("pitch", "<f4"), ("steady", "?")])
#: (marks,) the sample, with its fraction, on which a window is centred
MARK = np.dtype([("at", "<f4"), ("kind", "u1")])
SPECTRUM_POINTS, CEPSTRA = 5, 12  #: a unit's spectrum is kept at its two ends and three between


class UnitName(NamedTuple):
    """A unit's name outside its store. A rebuild does not change it."""

    recording: str
    position: int  #: which syllable of the recording, from 0


@dataclass(frozen=True)
class Waveform:
    """A unit's waveform. Frames and samples count from the start of the margin before it."""

    samples: np.ndarray
    marks: np.ndarray  #: of `MARK`
    #: of `TRACK`: dB, spectral change in dB a frame, semitones, and whether the pitch is sure
    track: np.ndarray
    release: int  #: the frame at which a stop's closure ends; `MARGIN` for other initials
    voicing: int  #: the frame at which the voiced part starts

    @property
    def end(self) -> int:
        return len(self.track) - MARGIN

    @cached_property
    def pulses(self) -> np.ndarray:
        """The samples of the marks at which the voice is periodic."""
        return self.marks["at"][self.marks["kind"] == PERIODIC]

    @cached_property
    def level(self) -> np.ndarray:
        """The track's, in a type that is quick to work in."""
        return self.track["level"].astype(float)


@dataclass(frozen=True)
class Unit:
    """A stored syllable: its features, spectra and waveform."""

    name: UnitName
    pinyin: str
    text: str  #: of the whole recording, one character a syllable
    features: np.ndarray  #: (32,)
    spectra: np.ndarray  #: (SPECTRUM_POINTS, CEPSTRA)
    sound: Waveform
