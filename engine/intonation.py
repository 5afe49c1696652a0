from typing import NamedTuple, Any
import numpy as np
class Intonation: ...
class Lines(NamedTuple):
    top: np.ndarray
    bottom: np.ndarray
def draw_pitch(sentence, labels, leaves, durations, voiced, voice, intonation, style):
    f = voice.pitch(leaves, durations, voiced) + style.pitch * np.log(2) / 12
    return f, Lines(f * 0 + voice.pitch_range[1], f * 0 + voice.pitch_range[0])
