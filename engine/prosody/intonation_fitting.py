"""Finding the top and bottom lines of natural speech, and fitting waves to them."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shengyun.base.errors import ShengyunError
from shengyun.engine.prosody.batch import Batch
from shengyun.engine.prosody.intonation import (
    BREATH_SECONDS,
    CONTEXTS,
    FIRST,
    FOURTH,
    NEUTRAL,
    PLACES,
    POINTS,
    SECOND,
    SEMITONE,
    THIRD,
    TONES,
    Intonation,
    OnsetTimes,
    Wave,
    onset_times,
    rhyme_frames,
    rhyme_points,
    tone_contexts,
    wave_terms,
)
from shengyun.frontend.labels import Labels
from shengyun.frontend.sentence import Sentence

MIN_CORRELATION = 0.8  #: with its template, for a syllable's lines to count; the paper's figure
MIN_SYLLABLES = 150  #: that pass; about two minutes of reading
_MIN_OF_A_TONE = 10
_MIN_VOICED = 6  # of a syllable's points
_LEVEL_TONE_WOBBLE = 0.5  # semitones
_SLOPE_NOISE = 0.2  # variance of pitch within a syllable about its fit, over that of its height
_CURVATURES = (*-np.geomspace(8, 0.05, 18), *np.linspace(0.01, 0.95 / BREATH_SECONDS, 6))
_ALPHAS = np.geomspace(2.5, 16, 12)  # a second; the paper's small wave has died away by 0.8 s
_CONTEXT_PRIOR = 8.0  # syllables' worth of belief that a neighbour changes nothing
_ROUNDS = 4
_HUBER = 1.345  # the usual constant: 95% efficient on Gaussian errors


class Syllables(NamedTuple):
    """Measurements of natural syllables, a row each."""

    pitch: np.ndarray  #: (N, POINTS) semitones from the middle of the range; NaN if unvoiced
    contexts: np.ndarray  #: (N, 4) as `tone_contexts` gives them
    onsets: OnsetTimes

    @classmethod
    def measure(
        cls,
        sentence: Sentence,
        labels: Labels,
        durations: np.ndarray,
        log_f0: np.ndarray,
        period: float,
        middle: float,
    ) -> "Syllables":
        """Those of one aligned recording; `middle` is the log F0 that counts as zero."""
        starts, rhymes, ends = rhyme_frames(labels, durations)
        points = rhyme_points(rhymes, ends).astype(int)
        onsets = onset_times(sentence, starts * period, (rhymes + ends) / 2 * period)
        return cls(
            (log_f0[points] - middle) / SEMITONE, tone_contexts(Batch([sentence], [labels])), onsets
        )

    @classmethod
    def join(cls, parts: Sequence["Syllables"]) -> "Syllables":
        pitch, contexts, onsets = zip(*parts)
        joined = OnsetTimes(*map(np.concatenate, zip(*onsets)))
        return cls(np.concatenate(pitch), np.concatenate(contexts), joined)


class LineFit(NamedTuple):
    """A wave, and the syllables that it was fitted to."""

    wave: Wave
    onsets: OnsetTimes
    values: np.ndarray  #: semitones
    weights: np.ndarray

    @property
    def correlation(self) -> float:
        """Of the wave with single syllables."""
        return _correlation(self.wave.at(self.onsets), self.values, self.weights)

    @property
    def trend_correlation(self) -> float:
        """Of the wave with syllables averaged in cells of the two times: 8 by 3, by quantiles."""
        since_breath, since_word, _ = self.onsets
        cells = 3 * _quantile_bins(since_breath, 8) + _quantile_bins(since_word, 3)
        mass = np.bincount(cells, self.weights) + 1e-9
        fitted = np.bincount(cells, self.weights * self.wave.at(self.onsets)) / mass
        return _correlation(fitted, np.bincount(cells, self.weights * self.values) / mass, mass)


class IntonationFit(NamedTuple):
    """A model, and the evidence for it."""

    model: Intonation
    lines: dict[str, LineFit]  #: "top", "bottom", "median" and "range"
    templates: np.ndarray  #: (TONES, POINTS)
    syllables: int
    kept: int  #: those that passed `MIN_CORRELATION`


def fit_intonation(syllables: Syllables, span: float) -> IntonationFit:
    """Fit the two-line and the median model for a speaker whose range is `span` semitones."""
    pitch, contexts, onsets = syllables
    tone = contexts[:, 0]
    templates = tone_templates(pitch, tone)
    shapes = templates[tone]
    width, median, correlation = solve_lines(pitch, shapes)
    kept = np.isin(tone, (SECOND, THIRD, FOURTH)) & (correlation > MIN_CORRELATION)
    if kept.sum() < MIN_SYLLABLES:
        raise ShengyunError(
            f"too little speech to fit intonation: {kept.sum()} syllables have a clear tone and "
            f"{MIN_SYLLABLES} are needed; give at least a few minutes of whole sentences"
        )

    def fit(values: np.ndarray, where: np.ndarray, height: float | None) -> LineFit:
        # A syllable is surer of a line the nearer its template runs to it.
        reach = 1.0 if height is None else (height - shapes.mean(1)) ** 2
        weights = 1 / (1 + _SLOPE_NOISE * reach / (shapes.var(1) + 1e-4))
        chosen = OnsetTimes(*(column[where] for column in onsets))
        return fit_wave(chosen, values[where], weights[where])

    # A level tone says nothing of the bottom line, but lies on the top one.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of syllables with no voiced point
        level = (tone == FIRST) & ~np.isnan(width) & (np.nanstd(pitch, 1) < _LEVEL_TONE_WOBBLE)
        top = np.where(level, np.nanmean(pitch, 1), median + width / 2)
    lines = {
        "top": fit(top, kept | level, 0.5),
        "bottom": fit(median - width / 2, kept, -0.5),
        "median": fit(median, kept, 0.0),
        "range": fit(width, kept, None),
    }

    waves = {name: lines[name].wave for name in ("top", "bottom", "median")}
    draft = Intonation(span=span, width=0.0, levels=templates.mean(1), contexts={}, **waves)
    model = _refine(draft, syllables, shapes)
    return IntonationFit(model, lines, templates, len(tone), int(kept.sum()))


def tone_templates(pitch: np.ndarray, tone: np.ndarray) -> np.ndarray:
    """Each tone's median contour, the first tone at 0.5 and the third's trough at -0.5."""
    complete = ~np.isnan(pitch).any(1)
    contours = np.zeros((TONES, POINTS))
    for index in range(TONES):
        examples = pitch[complete & (tone == index)]
        if len(examples) >= _MIN_OF_A_TONE:
            contours[index] = np.median(examples, 0)
        elif index != NEUTRAL:
            raise ShengyunError(
                f"too little speech to fit intonation: tone {index + 1} is voiced throughout in "
                f"{len(examples)} syllables and {_MIN_OF_A_TONE} are needed; give more sentences"
            )
    high, low = contours[FIRST].mean(), contours[THIRD].min()
    if high <= low:
        raise ShengyunError("the first tone is no higher than the third; check the transcripts")
    contours[NEUTRAL] = contours[NEUTRAL].mean()
    return (contours - (high + low) / 2) / (high - low)


def solve_lines(pitch: np.ndarray, templates: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each row, a and b that minimise the sum of (pitch - (a template + b))², and the
    correlation of the two. The lines are b ± a/2. All are NaN if too few points are voiced."""
    voiced = ~np.isnan(pitch)
    share = voiced / np.where(voiced.sum(1) >= _MIN_VOICED, voiced.sum(1), np.nan)[:, None]

    def mean(values: np.ndarray) -> np.ndarray:
        return (share * np.nan_to_num(values)).sum(1)

    x, y = templates - mean(templates)[:, None], pitch - mean(pitch)[:, None]
    a = mean(x * y) / (mean(x * x) + 1e-12)
    correlation = mean(x * y) / np.sqrt(mean(x * x) * mean(y * y) + 1e-12)
    return a, mean(pitch) - a * mean(templates), correlation


def fit_wave(onsets: OnsetTimes, values: np.ndarray, weights: np.ndarray) -> LineFit:
    """Robust least squares; the wave is linear but for c and alpha, which are searched."""
    trusted = weights
    for _ in range(3):
        best = np.inf
        root = np.sqrt(trusted)
        for c in _CURVATURES:
            for alpha in _ALPHAS:
                terms = wave_terms(onsets, c, alpha) * root[:, None]
                solution = np.linalg.solve(
                    terms.T @ terms + 1e-6 * np.eye(4), terms.T @ (values * root)
                )
                if (error := np.sum((terms @ solution - values * root) ** 2)) < best:
                    base, a, small, final = solution.tolist()
                    best, wave = error, Wave(base, a, float(c), small, float(alpha), final)
        trusted = weights * _huber((values - wave.at(onsets)) * np.sqrt(weights))
    return LineFit(wave, onsets, values, weights)


def _refine(model: Intonation, syllables: Syllables, shapes: np.ndarray) -> Intonation:
    """Fit the tones' contexts, and then the big waves again, to every syllable.

    The syllables that pass the correlation test are the stressed ones. They show the waves'
    shapes clearly, but lines through them alone would fit the rest badly.
    """
    pitch, contexts, onsets = syllables
    voiced = ~np.isnan(pitch)

    def terms(wave: Wave, share: np.ndarray) -> np.ndarray:
        return (wave_terms(onsets, wave.c, wave.alpha)[:, None, :2] * share[:, :, None])[voiced]

    def moved(wave: Wave, by: np.ndarray) -> Wave:
        return replace(wave, base=wave.base + float(by[0]), a=wave.a + float(by[1]))

    for _ in range(_ROUNDS):
        top, bottom = model.top.at(onsets)[:, None], model.bottom.at(onsets)[:, None]
        between = (pitch - (top + bottom) / 2) / np.maximum(top - bottom, np.mean(top - bottom) / 2)
        model = replace(model, contexts=_fit_contexts(between - shapes, contexts))
        tones = shapes + model.coarticulation(contexts)
        design = np.hstack([terms(model.top, 0.5 + tones), terms(model.bottom, 0.5 - tones)])
        error = pitch - (top - bottom) * tones - (top + bottom) / 2
        step = _robust_ridge(design, error[voiced], 1e-3)
        model = replace(model, top=moved(model.top, step), bottom=moved(model.bottom, step[2:]))
    design = np.column_stack([terms(model.median, np.ones_like(tones)), tones[voiced]])
    step = _robust_ridge(design, (pitch - model.median.at(onsets)[:, None])[voiced], 1e-3)
    return replace(model, median=moved(model.median, step), width=float(step[2]))


def _fit_contexts(residual: np.ndarray, contexts: np.ndarray) -> dict[str, np.ndarray]:
    """How each context moves a tone's height and rise, by ridge regression."""
    rise, height, _ = solve_lines(residual, np.broadcast_to(PLACES - 0.5, residual.shape))
    known = ~np.isnan(height)
    tone, *levels = contexts[known].T
    sizes = [len(names) for names in CONTEXTS.values()]
    design = np.hstack([np.eye(TONES * n)[tone * n + level] for n, level in zip(sizes, levels)])
    solution = np.transpose(
        [_robust_ridge(design, y[known], _CONTEXT_PRIOR) for y in (height, rise)]
    )
    tables = np.split(solution, TONES * np.cumsum(sizes)[:-1])
    fitted = {name: table.reshape(TONES, -1, 2) for name, table in zip(CONTEXTS, tables)}
    # Before a pause a voice creaks and its pitch is mismeasured; the HMMs know that shape better.
    fitted["before"][:NEUTRAL, 0] = 0
    return fitted


def _robust_ridge(design: np.ndarray, values: np.ndarray, prior: float) -> np.ndarray:
    trust, ridge = np.ones(len(values)), prior * np.eye(design.shape[1])
    for _ in range(4):
        weighted = design.T * trust
        solution = np.linalg.solve(weighted @ design + ridge, weighted @ values)
        trust = _huber(values - design @ solution)
    return solution


def _huber(errors: np.ndarray) -> np.ndarray:
    limit = _HUBER * 1.4826 * np.median(np.abs(errors)) + 1e-9
    return limit / np.maximum(np.abs(errors), limit)


def _quantile_bins(values: np.ndarray, count: int) -> np.ndarray:
    return np.searchsorted(np.quantile(values, np.arange(1, count) / count), values)


def _correlation(x: np.ndarray, y: np.ndarray, weights: np.ndarray) -> float:
    (xx, xy), (_, yy) = np.cov(x, y, aweights=weights, ddof=0)
    return float(xy / np.sqrt(xx * yy + 1e-18))
