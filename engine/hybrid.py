"""The hybrid backend's sound: the HMMs' durations, the lines' pitch, and the network's spectra."""

from collections.abc import Iterator, Sequence

import numpy as np

from shengyun.engine.acoustics import Acoustics
from shengyun.engine.network.inputs import (
    frame_features,
    phone_rows,
    relative_pitch,
    timeline,
)
from shengyun.engine.network.model import Network, encode
from shengyun.engine.parametric import Generated, generated_frames, vocode
from shengyun.engine.plan import Plan
from shengyun.engine.prosody.intonation import SEMITONE
from shengyun.engine.signal.frames import STRIDE

# The postfilter widens the mel-cepstra from this one on about their mean, which deepens the valleys
# between formants and leaves the tilt. docs/quality.md compares the result with real speech.
_FIRST_SHARPENED, _SHARPENING = 4, 1.12
_LEVEL = 0.23  # nepers, which make it as loud as the HMM backend


def render(
    plans: Sequence[Plan], voice: Acoustics, network: Network, shift: float = 0.0
) -> Iterator[np.ndarray]:
    """`hop` float32 samples for each frame of each plan, which is `shift` semitones above usual.

    The network is told the pitch without that shift. It has learnt the voice quality of high and
    low tones, and a shifted voice has those too.
    """

    def encoded(plan: Plan, frames: Generated) -> tuple[np.ndarray, ...]:
        contexts, durations = plan.labels.contexts, frames.durations
        states = encode(network.arrays, phone_rows(contexts))
        if plan.english:
            contexts, durations, states = plan.english.spliced(plan.labels, durations, states)
        log_f0 = plan.log_f0[frames.place] - shift * SEMITONE
        return states, *inputs(contexts, durations, log_f0, voice, frames.stride, network.register)

    # A stage is done for all the plans in a row, while its code and weights are in the cache.
    generated = [generated_frames(plan) for plan in plans]
    for plan, frames, given in zip(plans, generated, [*map(encoded, plans, generated)]):
        mcep, noise = network.decode(*given)
        fine, speech = mcep[:, _FIRST_SHARPENED:], frames.speech
        fine += (_SHARPENING - 1) * (fine - speech @ fine / max(speech.sum(), 1))
        mcep[:, 0] += _LEVEL
        yield vocode(plan, frames, mcep, noise, voice.framing)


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
