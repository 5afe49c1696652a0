"""Finding the top and bottom lines of natural speech, and fitting waves to them."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shengyun.engine.intonation.model import (
    BREATH_SECONDS,
    PLACES,
    POINTS,
    SEMITONE,
    TONES,
    Clocks,
    Intonation,
    Wave,
    read_clocks,
    rhyme_frames,
    wave_terms,
)
from shengyun.frontend.errors import ShengyunError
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
_CONTEXT_PRIOR = 12.0  # syllables' worth of belief that a neighbour changes nothing
_HUBER = 1.345  # the usual constant: 95% efficient on Gaussian errors


class Syllables(NamedTuple):
    """Measurements of natural syllables, a row each."""

    pitch: np.ndarray  #: (N, POINTS) semitones from the middle of the range; NaN if unvoiced
    tones: np.ndarray  #: (N, 3) the tone before, its own, and the next; 0 at a pause
    clocks: Clocks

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
        points = (rhymes[:, None] + PLACES * (ends - rhymes)[:, None]).astype(int)
        first, _ = labels.spans()
        tones = np.column_stack([labels.column(name)[first] for name in ("a1", "a2", "a3")])
        clocks = read_clocks(sentence, starts * period, (rhymes + ends) / 2 * period)
        return cls((log_f0[points] - middle) / SEMITONE, tones.astype(int), clocks)

    @classmethod
    def join(cls, parts: Sequence["Syllables"]) -> "Syllables":
        pitch, tones, clocks = zip(*parts)
        joined = Clocks(*map(np.concatenate, zip(*clocks)))
        return cls(np.concatenate(pitch), np.concatenate(tones), joined)


class LineFit(NamedTuple):
    """A wave, and the syllables that it was fitted to."""

    wave: Wave
    clocks: Clocks
    values: np.ndarray  #: semitones
    weights: np.ndarray

    @property
    def correlation(self) -> float:
        """Of the wave with single syllables."""
        return _correlation(self.wave.at(self.clocks), self.values, self.weights)

    @property
    def trend_correlation(self) -> float:
        """Of the wave with syllables averaged in cells of the two clocks: 8 by 3, by quantiles."""
        breath, chunk, _ = self.clocks
        cells = 3 * _quantile_bins(breath, 8) + _quantile_bins(chunk, 3)
        mass = np.bincount(cells, self.weights) + 1e-9
        fitted = np.bincount(cells, self.weights * self.wave.at(self.clocks)) / mass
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
    templates, _ = tone_templates(syllables.pitch, syllables.tones[:, 1])
    pitch, tones, clocks = syllables
    tone = tones[:, 1]
    shapes = templates[tone - 1]
    width, median, correlation = solve_lines(pitch, shapes)
    kept = np.isin(tone, (2, 3, 4)) & (correlation > MIN_CORRELATION)
    if kept.sum() < MIN_SYLLABLES:
        raise ShengyunError(
            f"too little speech to fit intonation: {kept.sum()} syllables have a clear tone and "
            f"{MIN_SYLLABLES} are needed; give at least a few minutes of whole sentences"
        )

    def fit(values: np.ndarray, where: np.ndarray, height: float | None) -> LineFit:
        # A syllable is surer of a line the nearer its template runs to it.
        reach = 1.0 if height is None else (height - shapes.mean(1)) ** 2
        weights = 1 / (1 + _SLOPE_NOISE * reach / (shapes.var(1) + 1e-4))
        chosen = Clocks(*(clock[where] for clock in clocks))
        return fit_wave(chosen, values[where], weights[where])

    # A level tone says nothing of the bottom line, but lies on the top one.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of syllables with no voiced point
        level = (tone == 1) & ~np.isnan(width) & (np.nanstd(pitch, 1) < _LEVEL_TONE_WOBBLE)
        top = np.where(level, np.nanmean(pitch, 1), median + width / 2)
    lines = {
        "top": fit(top, kept | level, 0.5),
        "bottom": fit(median - width / 2, kept, -0.5),
        "median": fit(median, kept, 0.0),
        "range": fit(width, kept, None),
    }

    top, bottom = (lines[name].wave.at(clocks)[:, None] for name in ("top", "bottom"))
    usual_width = float(np.mean(top - bottom))
    between = (pitch - (top + bottom) / 2) / np.maximum(top - bottom, usual_width / 2)
    after, before = _fit_context(between - shapes, tones)
    waves = (lines[name].wave for name in ("top", "bottom", "median"))
    model = Intonation(span, *waves, usual_width, templates.mean(1), after, before)
    return IntonationFit(model, lines, templates, len(tone), int(kept.sum()))


def tone_templates(pitch: np.ndarray, tone: np.ndarray) -> tuple[np.ndarray, float]:
    """Each tone's median contour, the first tone at 0.5 and the third's trough at -0.5,
    and the distance between those two in the units of `pitch`."""
    complete = ~np.isnan(pitch).any(1)
    contours = np.zeros((TONES, POINTS))
    for index in range(TONES):
        examples = pitch[complete & (tone == index + 1)]
        if len(examples) >= _MIN_OF_A_TONE:
            contours[index] = np.median(examples, 0)
        elif index < 4:
            raise ShengyunError(
                f"too little speech to fit intonation: tone {index + 1} is voiced throughout in "
                f"{len(examples)} syllables and {_MIN_OF_A_TONE} are needed; give more sentences"
            )
    high, low = contours[0].mean(), contours[2].min()
    if high <= low:
        raise ShengyunError("the first tone is no higher than the third; check the transcripts")
    contours[-1] = contours[-1].mean()
    return (contours - (high + low) / 2) / (high - low), float(high - low)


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


def fit_wave(clocks: Clocks, values: np.ndarray, weights: np.ndarray) -> LineFit:
    """Robust least squares; the wave is linear but for c and alpha, which are searched."""
    trusted = weights
    for _ in range(3):
        best = np.inf
        root = np.sqrt(trusted)
        for c in _CURVATURES:
            for alpha in _ALPHAS:
                terms = wave_terms(clocks, c, alpha) * root[:, None]
                solution = np.linalg.solve(terms.T @ terms + 1e-6 * np.eye(4), terms.T @ (values * root))
                if (error := np.sum((terms @ solution - values * root) ** 2)) < best:
                    base, a, small, final = solution.tolist()
                    best, wave = error, Wave(base, a, float(c), small, float(alpha), final)
        trusted = weights * _huber((values - wave.at(clocks)) * np.sqrt(weights))
    return LineFit(wave, clocks, values, weights)


def _fit_context(residual: np.ndarray, tones: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How the tones on either side move a tone's height and rise, by ridge regression."""
    rise, height, _ = solve_lines(residual, np.broadcast_to(PLACES - 0.5, residual.shape))
    known = ~np.isnan(height)
    previous, tone, following = tones[known].T
    cells = np.eye(6 * TONES)
    design = np.hstack([cells[6 * (tone - 1) + previous], cells[6 * (tone - 1) + following]])
    tables = []
    for values in (height[known], rise[known]):
        trust = np.ones(len(values))
        for _ in range(4):
            weighted = design.T * trust
            ridge = _CONTEXT_PRIOR * np.eye(design.shape[1])
            solution = np.linalg.solve(weighted @ design + ridge, weighted @ values)
            trust = _huber(values - design @ solution)
        tables.append(solution.reshape(2, TONES, 6))
    after, before = np.stack(tables, axis=-1)
    # Before a pause a voice creaks and its pitch is mismeasured; the HMMs know that shape better.
    before[:-1, 0, 1] = 0
    return after, before


def _huber(errors: np.ndarray) -> np.ndarray:
    limit = _HUBER * 1.4826 * np.median(np.abs(errors)) + 1e-9
    return limit / np.maximum(np.abs(errors), limit)


def _quantile_bins(values: np.ndarray, count: int) -> np.ndarray:
    return np.searchsorted(np.quantile(values, np.arange(1, count) / count), values)


def _correlation(x: np.ndarray, y: np.ndarray, weights: np.ndarray) -> float:
    (xx, xy), (_, yy) = np.cov(x, y, aweights=weights, ddof=0)
    return float(xy / np.sqrt(xx * yy + 1e-18))
