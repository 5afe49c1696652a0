"""Pitch marks, overlap-add and cleaning, on sounds whose pulses and noise are known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from toy_units import FRAMING, SPEAKER, pitch_of

from shengyun.engine.signal.stft import inverse_stft, invertible_stft
from shengyun.unitdb.alignment import PITCH_STEPS, Alignment, Context
from shengyun.unitdb.build.denoise import denoise
from shengyun.unitdb.build.frame_features import measure, steady_pitch
from shengyun.unitdb.build.pitch_marks import find_marks
from shengyun.unitdb.build.segmentation import segment_units
from shengyun.unitdb.concat.join import adjusted_runs, render_run
from shengyun.unitdb.concat.postfilter import postfilter
from shengyun.unitdb.concat.psola import Grains, overlap_add
from shengyun.unitdb.concat.time_warp import PlacedUnit
from shengyun.unitdb.select.targets import Target
from shengyun.unitdb.unit import CREAK, MARGIN, NOISE, PERIODIC, TRACK, Waveform

RATE, HOP = FRAMING.sample_rate, FRAMING.hop
FORMANT = 900


def vowel(first, last, frames=60):
    """Samples, the glottal pulses among them, and the semitones at each frame."""
    hertz = np.geomspace(first, last, frames * HOP)
    cycles = hertz.cumsum() / RATE
    source = np.cos(2 * np.pi * np.outer(cycles, np.arange(1, 5000 // max(first, last)))).sum(1)
    pole = 0.96 * np.exp(2j * np.pi * FORMANT / RATE)
    samples = signal.lfilter([1], np.poly([pole, pole.conj()]).real, source)
    pulses = np.interp(np.arange(1, cycles[-1]), cycles, np.arange(len(cycles)))
    return (
        (0.1 * samples / samples.std()).astype(np.float32),
        pulses,
        12 * np.log2(hertz[HOP // 2 :: HOP]),
    )


def sound_of(samples, pitch, kind=PERIODIC):
    track = np.zeros(len(pitch), TRACK)
    track["pitch"], track["steady"] = pitch, kind == PERIODIC
    track["level"] = measure(samples, FRAMING).level
    marks = find_marks(samples, pitch, np.full(len(pitch), kind), FRAMING)
    return Waveform(samples, marks, track, MARGIN, MARGIN)


def placed(sound, frames, contour, pinyin="a1", joined=(False, False)):
    target = Target(pinyin, 0, frames, np.asarray(contour, float), 0, False, False, np.zeros(32))
    return PlacedUnit(sound, target, 0, True, *joined)


def rendered(units, shift=0.0):
    (run,) = adjusted_runs(units)
    return render_run(run, SPEAKER, shift)


def decibels(samples):
    return 10 * np.log10(np.mean(np.square(samples)) + 1e-20)


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("first, last", [(330, 190), (95, 140)])
def test_marks_keep_one_place_just_after_each_pulse_though_the_contour_is_wrong(
    first, last, polarity
):
    samples, pulses, pitch = vowel(first, last)
    marks = sound_of(polarity * samples, np.round(4 * pitch) / 4 + 0.2).marks
    at = marks["at"][marks["kind"] == PERIODIC][2:-2]
    cycles = np.interp(at, pulses, np.arange(len(pulses)))
    assert len(at) > len(pulses) - 8
    assert np.abs(np.diff(cycles) - 1).max() < 0.02
    assert np.all(cycles % 1 < 0.25)


def test_overlap_add_is_the_sum_of_its_grains_with_linked_ones_mixed():
    source = np.sin(np.arange(900) * 0.31).astype(np.float32)
    random = np.random.default_rng(0)
    centres, gains = random.uniform(200, 700, 12), random.uniform(0, 1, 12)
    places, widths = np.sort(random.uniform(0, 900, 12)), random.integers(30, 90, 12)
    linked = random.random(11) < 0.5
    mixture = np.eye(12)
    for n in np.flatnonzero(linked):
        mixture[n : n + 2, n : n + 2] += [[-0.25, 0.25], [0.25, -0.25]]
    expected = np.zeros(900)
    for place, shares in zip(places, mixture):
        offsets = np.arange(900) - place
        for centre, width, gain in zip(centres, widths, gains * shares):
            window = np.cos(np.pi / 2 * np.clip(offsets / width, -1, 1)) ** 2
            expected += gain * window * np.sin((centre + offsets) * 0.31)
    grains = Grains(centres, places, widths, gains, linked)
    assert overlap_add(source, grains, np.empty(0, int), 192, 900) == pytest.approx(
        expected, abs=0.03
    )


@pytest.mark.parametrize("frames", [30, 130])
@pytest.mark.parametrize("semitones", [-6, -1, 2, 7])
def test_pitch_and_length_change_and_the_formant_stays(semitones, frames):
    samples, _, pitch = vowel(150, 150)
    moved = rendered([placed(sound_of(samples, pitch), frames, pitch)], semitones)
    assert len(moved) == frames * HOP
    moved = moved[500:-1000]
    assert pitch_of(moved) == pytest.approx(150 * 2 ** (semitones / 12), rel=0.012)
    hertz, power = signal.periodogram(moved, RATE)
    assert np.average(hertz, weights=power**2) == pytest.approx(
        FORMANT, abs=pitch_of(moved) / 2 + 20
    )
    assert decibels(moved) == pytest.approx(decibels(samples), abs=4)


def test_a_glide_that_is_shortened_and_flattened_leaves_no_noise_between_harmonics():
    samples, _, pitch = vowel(260, 190, 100)
    flat = rendered([placed(sound_of(samples, pitch), 60, [12 * np.log2(220)])])[600:-1200]
    hertz, power = signal.periodogram(flat, RATE, "hann")
    between = np.abs(hertz / 220 - np.rint(hertz / 220)) > 0.2
    assert power[between].sum() < 1e-3 * power.sum()


@pytest.mark.parametrize("late", [0, 0.25, 0.45])
def test_two_recordings_join_in_phase_wherever_their_marks_lie(late):
    samples = np.sin(2 * np.pi * 210 * np.arange(60 * HOP) / RATE).astype(np.float32)
    left = sound_of(samples, pitch := np.full(60, 12 * np.log2(210)))
    marks = left.marks.copy()
    marks["at"] += late * RATE / 210
    joined = rendered([placed(sound, 40, pitch) for sound in (left, replace(left, marks=marks))])
    assert np.abs(np.diff(joined)).max() < 1.08 * np.abs(np.diff(samples)).max()
    assert np.abs(signal.hilbert(joined))[600:-1200].min() > 0.9


def test_a_change_of_timbre_at_a_join_is_spread_over_several_periods():
    times, pitch = 2 * np.pi * 210 * np.arange(60 * HOP) / RATE, np.full(60, 12 * np.log2(210))
    sounds = [np.cos(times) + share * np.cos(6 * times) for share in (0, 0.5)]
    joined = rendered([placed(sound_of(x.astype(np.float32), pitch), 40, pitch) for x in sounds])
    sixth = np.abs(signal.ShortTimeFFT(np.ones(105), 105, RATE).stft(joined)[6]) * 2 / 105
    assert sixth[40] < 0.02 and sixth[60] > 0.4
    assert np.diff(sixth[40:60]).max() < 0.12


@pytest.mark.parametrize("frames", [40, 300])
def test_noise_keeps_its_level_and_gains_no_pitch(frames):
    hiss = np.random.default_rng(7).normal(0, 0.05, 80 * HOP).astype(np.float32)
    sound = sound_of(hiss, pitch := np.full(80, 92.0), NOISE)
    said = rendered([placed(sound, frames, pitch)], 3)[300:-900]
    assert decibels(said) == pytest.approx(decibels(hiss), abs=1.5)
    likeness = signal.correlate(said, said)[len(said) - 1 :][: RATE // 60]
    assert likeness[1:].max() < 0.25 * likeness[0]


@pytest.mark.parametrize("shift, moved", [(1, 0), (5, 5)])
def test_creak_is_kept_unless_the_whole_voice_is_moved_far(shift, moved):
    samples, _, pitch = vowel(150, 150)
    unit = replace(placed(sound_of(samples, pitch, CREAK), 52, pitch), retoned=False)
    said = rendered([unit], shift)[500:-1000]
    assert pitch_of(said) == pytest.approx(150 * 2 ** (moved / 12), rel=0.02)


def test_neighbours_in_a_recording_come_out_as_it_was():
    hiss = np.random.default_rng(8).normal(0, 0.05, 88 * HOP).astype(np.float32)
    pitch = np.full(48, 92.0)
    sounds = [sound_of(hiss[start * HOP :][: 48 * HOP], pitch, NOISE) for start in (0, 40)]
    said = rendered([placed(s, 40, pitch, joined=(n == 1, n == 0)) for n, s in enumerate(sounds)])
    start = signal.correlate(hiss, said[:9000], "valid").argmax()
    assert np.corrcoef(said[:9000], hiss[start:][:9000])[0, 1] > 0.98


def test_the_weak_end_of_a_vowel_is_not_raised():
    samples, _, pitch = vowel(200, 200)
    sound = sound_of(samples * np.repeat([1, 0.25], 30 * HOP).astype(np.float32), pitch)
    said = rendered([placed(sound, 52, pitch)])
    assert decibels(said[4000:5500]) == pytest.approx(decibels(said[1000:2500]) - 12, abs=0.5)


@pytest.mark.parametrize("window_hops", [3, 4, 7])
def test_spectra_give_the_samples_back(window_hops):
    samples = np.random.default_rng(1).normal(size=1000).astype(np.float32)
    assert inverse_stft(invertible_stft(samples, HOP, window_hops), HOP, 1000) == pytest.approx(
        samples, abs=1e-4
    )


def test_cleaning_lowers_the_noise_and_keeps_the_voice():
    voice = np.pad(vowel(200, 240)[0], 5000)
    noisy = voice + np.random.default_rng(2).normal(0, 1e-3, len(voice)).astype(np.float32)
    cleaned = denoise(noisy, np.zeros(9, bool), FRAMING, 180)
    assert decibels(cleaned[:4000]) < decibels(noisy[:4000]) - 10
    hisses = [
        np.diff(x[:3000], 2) for x in (denoise(noisy, np.ones(30, bool), FRAMING, 180), noisy)
    ]
    assert decibels(hisses[0]) == pytest.approx(decibels(hisses[1]), abs=0.5)
    assert np.corrcoef(cleaned, voice)[0, 1] > 0.99


def test_a_recording_with_no_silence_keeps_its_voice():
    voice = vowel(200, 200)[0]
    assert decibels(denoise(voice, np.zeros(9, bool), FRAMING, 180)) > decibels(voice) - 1.5


def test_the_postfilter_lowers_noise_between_harmonics_and_spares_a_hiss():
    hiss = np.random.default_rng(3).normal(0, 0.01, 60 * HOP).astype(np.float32)
    tone = np.sin(2 * np.pi * 400 * np.arange(len(hiss)) / RATE).astype(np.float32) / 10
    spectra = [
        np.abs(np.fft.rfft(x))
        for x in (tone + hiss, postfilter(tone + hiss, np.ones(60), FRAMING, 185))
    ]
    hertz = np.fft.rfftfreq(len(hiss), 1 / RATE)
    gap = (hertz > 520) & (hertz < 620)
    assert decibels(spectra[1][gap]) < decibels(spectra[0][gap]) - 1.5
    assert spectra[1].max() > 0.9 * spectra[0].max()
    assert decibels(postfilter(hiss, np.zeros(60), FRAMING, 185)) == pytest.approx(
        decibels(hiss), abs=0.2
    )


@pytest.mark.parametrize(("apart", "moved"), [(0, 0), (10, 6), (-10, -6), (40, 8)])
def test_the_equaliser_moves_a_band_most_of_the_way_to_its_guide_and_no_other(apart, moved):
    noises = np.random.default_rng(3).normal(0, 0.02, (2, 400 * HOP))
    hertz = np.fft.rfftfreq(400 * HOP, 1 / RATE)
    guide = np.fft.irfft(np.fft.rfft(noises[1]) * 10 ** (apart / 20 * (hertz > 4000)))
    hiss, guide = noises[0].astype("f"), guide.astype("f")
    before, after = np.abs(
        np.fft.rfft([hiss, postfilter(hiss, np.zeros(400), FRAMING, 185, guide)])
    )
    for band, change in ((hertz > 6000, moved), ((hertz > 400) & (hertz < 2500), 0)):
        assert decibels(after[band]) - decibels(before[band]) == pytest.approx(change, abs=0.6)
    assert np.corrcoef(before[hertz > 6000], after[hertz > 6000])[0, 1] > 0.9  # its own noise


def test_a_trackers_leap_in_creak_is_not_believed():
    pitch = np.concatenate([np.linspace(100, 91, 30), np.zeros(3), np.full(10, 99)])
    level = np.repeat([-20.0, -35.0], [30, 13])
    contour, steady = steady_pitch(np.rint(PITCH_STEPS * pitch), level, 90)
    assert steady[:30].all() and not steady[30:].any()
    assert contour[30:] == pytest.approx(91, abs=0.2)


def test_a_closure_that_was_aligned_with_the_vowel_before_goes_to_its_stop():
    sound, _, pitch = vowel(200, 200, 40)
    burst = np.random.default_rng(4).normal(0, 0.05, 12 * HOP)
    samples = np.concatenate(
        [np.zeros(20 * HOP), sound, np.zeros(9 * HOP), burst, sound, np.zeros(999)]
    )
    steps = np.rint(PITCH_STEPS * np.concatenate([np.zeros(20), pitch, np.zeros(21), pitch]))
    contexts = [Context("妈", "ma1", 0, False, 1, 2, 1), Context("他", "ta1", 4, True, 2, 2, 1)]
    alignment = Alignment("mata", contexts, np.array([[20, 30, 68], [68, 86, 121]]), steps)
    ma, ta = (
        unit.sound for unit in segment_units(alignment, samples.astype(np.float32), FRAMING, 88)
    )
    start = 20 + ma.end - MARGIN
    assert start == pytest.approx(60, abs=3)
    assert start + ta.release - MARGIN == pytest.approx(69, abs=2)
    assert start + ta.voicing - MARGIN == pytest.approx(81, abs=1)


def test_any_boundaries_on_any_sound_give_finite_units():
    random = np.random.default_rng(6)
    for _ in range(40):
        names = random.choice(["ba1", "chi2", "ma3", "shu4", "a5", "nar3"], random.integers(1, 4))
        edges = random.integers(3) + np.append(0, random.integers(5, 25, 2 * len(names))).cumsum()
        edges = np.column_stack([edges[:-1:2], edges[1::2], edges[2::2]])
        frames = edges[-1, 2]
        samples = random.normal(size=frames * HOP) * random.choice([0, 0.1], frames).repeat(HOP)
        steps = random.choice([0, 300, 370, 371], frames // 5 + 1).repeat(5)[:frames]
        contexts = [Context("字", str(name), 0, False, 1, 1, 1) for name in names]
        for unit in segment_units(
            Alignment("x", contexts, edges, steps), samples.astype(np.float32), FRAMING, 88
        ):
            sound = unit.sound
            assert MARGIN <= sound.release <= sound.voicing < sound.end
            assert np.isfinite(unit.features[15:20]).all() and np.isfinite(unit.spectra).all()
            frames, shift = random.choice([5, 40, 200]), random.choice([-12, 0, 12])
            said = rendered([placed(sound, frames, [80, 99], unit.pinyin)] * 2, shift)
            assert len(said) == 2 * frames * HOP and np.isfinite(said).all()
