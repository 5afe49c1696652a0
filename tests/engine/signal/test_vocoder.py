import warnings

import numpy as np
import pytest
from scipy import signal

from shengyun.engine.signal.analysis import analyse, pysptk
from shengyun.engine.signal.frames import Framing, at_steps, warp
from shengyun.engine.signal.loudness import CEILING, limit
from shengyun.engine.signal.pitch import SEARCH_RANGE, speaker_range, track_pitch
from shengyun.engine.signal.vocoder import BANDS, BLOCK, PULSE_BANDS, SHARING, Vocoder, noise_shares

FRAMINGS = [Framing.for_recordings(rate) for rate in (16000, 22050)]


@pytest.fixture(autouse=True, params=[1, 2])
def stride(request, monkeypatch):
    monkeypatch.setattr(render, "stride", request.param, raising=False)
    return request.param


def render(framing, *frames):
    return Vocoder(framing, render.stride).render(*(at_steps(x, render.stride) for x in frames))


def vowel(framing, formants):
    hertz = np.linspace(0, framing.sample_rate / 2, 513)
    magnitude = sum(1 / (1 + ((hertz - f) / 150) ** 2) for f in formants) + 0.02
    return pysptk.sp2mc(magnitude**2, framing.order, framing.alpha)


def steady(framing, hertz, mcep, aperiodicity=-60.0, count=300, voiced=True):
    bands = np.full((count, framing.bands), aperiodicity)
    noise = noise_shares(bands, np.full(count, voiced), framing)
    mcep = np.tile(mcep, (count, 1)).astype("f")
    return render(framing, mcep, noise, np.full(count, np.log(hertz)))


def pulses_alone(framing, mcep, hertz):
    """Without the noise that the highest bands always have."""
    vocoder, log_f0 = Vocoder(framing, render.stride), np.log(hertz) + np.zeros(len(mcep))
    vocoder._noise[:] = 0
    frames = mcep.astype("f"), np.zeros((len(mcep), BANDS)), log_f0
    return vocoder.render(*(at_steps(x, render.stride) for x in frames))


def decibels(signal, error):
    return 10 * np.log10(np.sum(signal**2) / np.sum(error**2))


def mlsa(framing, excitation, mcep):
    mlsadf = pysptk.synthesis.MLSADF(framing.order, framing.alpha, pd=5)
    coefficients = pysptk.mc2b(mcep, framing.alpha)
    return pysptk.synthesis.Synthesizer(mlsadf, framing.hop).synthesis(excitation, coefficients)


@pytest.mark.parametrize("framing", FRAMINGS)
@pytest.mark.parametrize(("end", "least"), [((800, 1300, 2800), 35), ((300, 2300, 3000), 28)])
def test_the_filter_is_the_one_that_mlsa_approximates(framing, end, least):
    mcep = np.linspace(vowel(framing, (800, 1300, 2800)), vowel(framing, end), 202)
    hertz = np.geomspace(110, 290, len(mcep))
    excitation = pulses_alone(framing, 0 * mcep, hertz).astype(float)
    ours, theirs = pulses_alone(framing, mcep, hertz), mlsa(framing, excitation, mcep)
    inner = slice(framing.hop, -2 * framing.hop)  # pysptk leaves the last frame out
    assert decibels(theirs[inner], (ours - theirs)[inner]) > least


@pytest.mark.parametrize("framing", FRAMINGS)
@pytest.mark.parametrize("frames", [1, 97, BLOCK, 2 * BLOCK + 1])
def test_blocks_and_tables_give_what_the_equations_do_a_step_at_a_time(framing, frames, stride):
    random, vocoder = np.random.default_rng(frames), Vocoder(framing, stride)
    hop, size = stride * framing.hop, (stride + 3) * framing.hop
    mcep = vowel(framing, (700, 1200, 2800)) + random.normal(0, 0.1, (frames, framing.order + 1))
    noise, log_f0 = random.random((frames, BANDS)), np.log(np.geomspace(90, 400, frames))
    train, hiss = vocoder.pulse_train(log_f0), vocoder.noise_spectra(frames)
    warped = warp(np.linspace(0, np.pi, size // 2 + 1), framing.alpha)
    bands, sound = np.linspace(0, np.pi, BANDS), np.zeros((frames + 4) * hop)
    dispersion = np.exp(-1j * np.pi * 5e-7 * np.fft.rfftfreq(size, 1 / framing.sample_rate) ** 2)
    shared = np.flatnonzero(warped >= bands[PULSE_BANDS])
    shared = shared[len(shared) % SHARING :].reshape(-1, SHARING)
    warped[shared] = warped[shared].mean(1, keepdims=True)
    for t in range(frames):
        window = train[t * hop // 2 :][:hop] * np.bartlett(hop + 1)[:-1]
        pulses = np.pad(np.fft.rfft(window, size // 2), (0, size // 4)) * dispersion
        shares = np.where(np.arange(BANDS) < PULSE_BANDS, noise[t], 1)
        response = np.exp(np.polyval(mcep[t, ::-1], np.exp(-1j * warped)))
        spectrum = pulses * response * np.interp(warped, bands, np.sqrt(1 - shares))
        spectrum += hiss[t] * abs(response) * np.interp(warped, bands, np.sqrt(shares))
        sound[t * hop :][:size] += np.fft.irfft(spectrum)
    expected = sound[hop // 2 :][: frames * hop]
    assert decibels(expected, vocoder.render(mcep.astype("f"), noise, log_f0) - expected) > 62


@pytest.mark.parametrize("hertz", [83.3, 217.7, 611.1, 1100])
def test_pulses_have_the_pitch_asked_for_and_unit_power(hertz):
    framing = FRAMINGS[1]
    samples = steady(framing, hertz, np.zeros(framing.order + 1))
    assert np.mean(samples**2) == pytest.approx(1, rel=0.15)
    power = np.abs(np.fft.rfft(samples * np.blackman(len(samples)))) ** 2
    bins = np.fft.rfftfreq(len(samples), 1 / framing.sample_rate)
    off_harmonic = np.abs(bins - hertz * np.round(bins / hertz)) > 3
    assert power[off_harmonic & (bins < 3000)].sum() < 2e-3 * power[bins < 3000].sum()


def test_pulses_are_a_sum_of_harmonics_that_follows_a_glide_with_the_higher_ones_later(stride):
    framing, frames = FRAMINGS[1], 200
    lead = stride * framing.hop // 2
    hertz = np.linspace(140, 330, frames)
    centres = (np.arange(frames) + 0.5) * framing.hop
    times = np.arange(-lead, frames * framing.hop)
    at_samples = np.interp(times, at_steps(centres, stride), at_steps(hertz, stride))
    cycles = (
        (at_samples.cumsum() - at_samples / 2 - at_samples[0] / 2) / framing.sample_rate - 0.5
    )[lead:]
    numbers = np.arange(1, 9)
    late = 0.004 / 8000 * np.outer(at_samples[lead:], numbers) ** 2 / 2  # 4 ms at 8 kHz
    harmonics = np.cos(2 * np.pi * (np.outer(cycles, numbers) - late)).sum(1)
    harmonics *= 2 * np.sqrt(at_samples[lead:] / framing.sample_rate)
    ours = pulses_alone(framing, np.zeros((frames, 1)), hertz)
    low_pass = signal.butter(10, 800, fs=framing.sample_rate, output="sos")
    ours, theirs = (signal.sosfiltfilt(low_pass, x)[1000:-1000] for x in (ours, harmonics))
    assert decibels(theirs, ours - theirs) > 40


def test_a_moving_filter_leaves_no_floor_between_the_harmonics():
    """With DC taken out of each frame, and a filter held for a hop, the share is 5e-4."""
    framing, hertz = FRAMINGS[1], 250
    first, second = (vowel(framing, each) for each in ((800, 1300, 2800), (300, 2300, 3000)))
    mcep = first + (second - first) * np.sin(np.linspace(0, 2 * np.pi, 400))[:, None] ** 2
    samples = pulses_alone(framing, mcep, hertz)
    power = np.abs(np.fft.rfft(samples * np.blackman(len(samples)))) ** 2
    bins = np.fft.rfftfreq(len(samples), 1 / framing.sample_rate)
    between = (np.abs(bins - hertz * np.round(bins / hertz)) > 40) | (bins < 40)
    assert power[between].sum() < 1.5e-4 * power.sum()


def test_unvoiced_frames_are_white_noise_that_does_not_repeat_itself():
    framing = FRAMINGS[0]
    samples = steady(framing, 200, np.zeros(framing.order + 1), 0, 1998, voiced=False)
    assert len(samples) == 1998 * framing.hop
    assert samples.std() == pytest.approx(1, rel=0.05)
    correlation = np.fft.irfft(np.abs(np.fft.rfft(samples, 2 * len(samples))) ** 2)
    assert np.abs(correlation[1:-1]).max() < 0.2 * correlation[0]


def test_analysis_recovers_what_was_rendered():
    framing, mcep = FRAMINGS[1], vowel(FRAMINGS[1], (600, 1700, 2700))
    found = {
        level: analyse(steady(framing, 140, mcep, level), framing, (70, 400)) for level in (-40, -4)
    }
    assert np.exp(found[-40].log_f0[10:-10]) == pytest.approx(140, rel=0.005)
    assert np.abs(found[-40].mcep[10:-10].mean(0) - mcep)[1:].max() < 0.15
    assert found[-4].bap[:, 0].mean() > found[-40].bap[:, 0].mean() + 8  # at 3 kHz


@pytest.mark.parametrize(("low", "high"), [(70, 140), (300, 160), (280, 560)])
def test_the_tracker_follows_a_glide_and_leaves_noise_unvoiced(low, high):
    hertz = np.geomspace(low, high, 9600)
    tone = (
        np.cos(2 * np.pi * np.outer(hertz.cumsum() / 16000, np.arange(1, 9))) / np.arange(1, 9)
    ).sum(1)
    hiss = np.diff(np.random.default_rng(1).normal(0, 0.3, 4801))
    f0 = track_pitch(np.concatenate([tone, hiss]), 16000, 96, SEARCH_RANGE)
    assert f0[6:94] == pytest.approx(hertz[48::96][6:94], rel=0.015)
    assert not f0[106:].any()
    floor, ceiling = speaker_range(f0)
    assert floor < min(low, high) and ceiling > max(low, high)


def test_silence_has_no_pitch():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert not track_pitch(np.zeros(8000), 16000, 96, SEARCH_RANGE).any()


def test_the_limiter_turns_down_only_the_loud_stretch_and_keeps_its_shape():
    wave = np.sin(np.arange(30000) * 0.07).astype(np.float32)
    level = np.interp(np.arange(30000), [0, 14000, 14100, 16000, 16100], [0.3, 0.3, 3, 3, 0.3])
    limited = limit(np.float32(wave * level))
    assert np.abs(limited).max() <= CEILING + 1e-6
    assert limited[:12000] == pytest.approx(0.3 * wave[:12000], abs=1e-6)
    assert np.corrcoef(limited[14200:15900], wave[14200:15900])[0, 1] > 0.9999
