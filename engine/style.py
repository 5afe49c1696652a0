"""What the caller asks of timing and pitch."""

from typing import NamedTuple


class Style(NamedTuple):
    speed: float = 1.0
    pitch: float = 0.0  #: semitones
    pitch_range: float = 1.0
    intonation: str = "two-line"  #: or "median", or "none"
