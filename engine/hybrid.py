"""The hybrid backend's sound: the HMMs' durations, the lines' pitch, and the network's spectra."""

import numpy as np

from shengyun.engine.acoustics import Acoustics
from shengyun.engine.network.inputs import (
    frame_features,
    phone_rows,
    relative_pitch,
    timeline,
)
from shengyun.engine.network.model import Network, encode
from shengyun.engine.parametric import vocode
from shengyun.engine.plan import Plan
from shengyun.engine.prosody.intonation import SEMITONE
from shengyun.engine.signal.frames import STRIDE, at_steps

# The postfilter widens the mel-cepstra from this one on about their mean, which deepens the valleys
# between formants and leaves the tilt. docs/quality.md compares the result with real speech.
_FIRST_SHARPENED, _SHARPENING = 4, 1.12
_LEVEL = 0.23  # nepers, which make it as loud as the HMM backend


def render(plan: Plan, voice: Acoustics, network: Network, shift: float = 0.0) -> np.ndarray:
    """`hop` float32 samples for each frame of a plan that is `shift` semitones above usual.

    The network is told the pitch without that shift. It has learnt the voice quality of high and
    low tones, and a shifted voice has those too.
    """

    def spectra(durations: np.ndarray, place: np.ndarray, stride: int) -> tuple[np.ndarray, ...]:
        speech = at_steps(plan.speech(durations), stride).astype("f")
        contexts = plan.labels.contexts
        states = encode(network.arrays, phone_rows(contexts))
        if plan.english:
            contexts, durations, states = plan.english.spliced(plan.labels, durations, states)
        log_f0 = plan.log_f0[place] - shift * SEMITONE
        given = inputs(contexts, durations, log_f0, voice, stride, network.register)
        mcep, noise = network.decode(states, *given)
        fine = mcep[:, _FIRST_SHARPENED:]
        fine += (_SHARPENING - 1) * (fine - speech @ fine / max(speech.sum(), 1))
        mcep[:, 0] += _LEVEL
        return mcep, noise

    return vocode(plan, voice.framing, spectra)


def inputs(
    contexts: np.ndarray,
    durations: np.ndarray,
    log_f0: np.ndarray,
    voice: Acoustics,
    stride: int,
    register: tuple[float, float] = (1, 0),
) -> tuple[np.ndarray, np.ndarray]:
    """The state and the features of each frame that the network is given.

    It makes a step of two frames, so for the vocoder's steps of one it is given each frame twice.
    """
    slower, (width, middle) = STRIDE // stride, register
    state, places = timeline(contexts, durations * slower)
    pitch = relative_pitch(log_f0.repeat(slower), voice.pitch_range)
    return state, frame_features(places, width * pitch + middle, 0)
