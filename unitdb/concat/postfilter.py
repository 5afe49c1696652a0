"""A pitch postfilter, as speech coders have: it lowers the noise between the harmonics.

Every dropped, repeated or moved period smears some of each harmonic into the gaps beside it.
A bin is lowered by a share of its depth below the strongest bin within about one harmonic of it.
"""

import numpy as np

from shengyun.engine.signal.frames import Framing
from shengyun.engine.signal.stft import high_pass, inverse_stft, invertible_stft
from shengyun.unitdb.concat.equaliser import equalising_gain

_DEEPENING = 0.4  # a gap of 20 dB becomes one of 28; chosen by Distill-MOS and NISQA-TTS
_WINDOW_PERIODS = 3.3  # of the speaker's lowest pitch, so that harmonics stand apart
_WINDOW_HOPS = 3  # two, with a sine window, cost 0.08 of Distill-MOS
_QUICK_FFT = 32  # a hop that is a multiple of this gives a window with small factors
_SPANS = (1, 2, 4, 5)  # maxima of pairs this far apart, in turn, are that of 13 bins
_REACH = sum(_SPANS) // 2  # bins on either side in which a harmonic is looked for: about one pitch


def postfilter(
    samples: np.ndarray,
    voiced: np.ndarray,
    framing: Framing,
    floor_hertz: float,
    guide: np.ndarray | None = None,
) -> np.ndarray:
    """Only the frames that are `voiced` are deepened, but all lose what lies below the voice.

    With the samples of a `guide`, the same spectra also go through the equaliser.
    """
    hop = _WINDOW_PERIODS / _WINDOW_HOPS * framing.sample_rate / floor_hertz
    hop = _QUICK_FFT * max(round(hop / _QUICK_FFT), 1)
    spectra = invertible_stft(samples, hop, _WINDOW_HOPS)
    sizes = np.abs(spectra)
    sizes += np.float32(1e-9)
    # The frames are taken end to end, which is quicker. Their ends hold next to nothing.
    peaks = np.concatenate([sizes[0, :_REACH], sizes.ravel(), sizes[-1, -_REACH:]])
    for span in _SPANS:
        peaks = np.maximum(peaks[span:], peaks[:-span])
    centres = (np.arange(len(spectra)) - _WINDOW_HOPS / 2) * (hop / framing.hop)
    depth = _DEEPENING * np.interp(centres, np.arange(len(voiced)) + 0.5, voiced)
    gain = np.log(np.divide(sizes, peaks.reshape(sizes.shape), out=sizes), out=sizes)
    gain *= depth[:, None].astype(np.float32)
    np.exp(gain, out=gain)
    gain *= high_pass(spectra.shape[1], framing.sample_rate, floor_hertz)
    if guide is not None:
        wanted = np.abs(invertible_stft(guide, hop, _WINDOW_HOPS))
        gain *= equalising_gain(np.abs(spectra) * gain, wanted, framing.sample_rate)
    spectra *= gain
    return inverse_stft(spectra, hop, len(samples))
