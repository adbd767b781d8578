"""Confidence intervals for models' RMSE, and for the gaps between them.

Whole days are resampled, in circular blocks, and the same days for every model and station. So the
diurnal cycle, the weather that stations share and the errors that models share all stay intact.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

RESAMPLES = 2000
LEAST_BLOCKS = 5
_SHORTEST_BLOCK = 2  # days
LEAST_DAYS = LEAST_BLOCKS * _SHORTEST_BLOCK


class Margins(NamedTuple):
    """Half-widths of intervals, in m/s. Those of the gaps hold for every pair of models at once."""

    rmse: np.ndarray
    gaps: np.ndarray  # [model, model]
    block_days: int


def pooled_rmse(squares: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """From each day's weighted sum of squared errors [day, model], and its sum of weights [day]."""
    return np.sqrt(squares.sum(axis=-2) / weights.sum(axis=-1)[..., None])


def has_enough_days(weights: np.ndarray) -> bool:
    """A day of few records counts for little."""
    return bool(weights.sum() ** 2 / np.sum(weights**2) >= LEAST_DAYS - 0.5)


def margins(squares: np.ndarray, weights: np.ndarray, confidence: float, seed: int) -> Margins | None:
    """None if the days are too few, given how long errors last."""
    days, models = squares.shape
    if not has_enough_days(weights):
        return None
    rmse = pooled_rmse(squares, weights)
    first, second = np.array(list(combinations(range(models), 2)), int).reshape(-1, 2).T
    influence = (squares - weights[:, None] * rmse**2) / np.maximum(rmse, 1e-12)
    own_memory, gap_memory = _persistence(influence), _persistence(influence[:, first] - influence[:, second])
    memory = float(np.mean(gap_memory if models > 1 else own_memory))
    if days * (1 - memory) / (1 + memory) < LEAST_BLOCKS:
        return None
    block = min(_block_days(days, memory), days // LEAST_BLOCKS)
    swings = _resampled(squares, weights, block, seed) - rmse
    own = _half_widths(swings, own_memory, days, block, confidence, jointly=False)
    gaps = np.zeros((models, models))
    if models > 1:
        differences = swings[:, first] - swings[:, second]
        widths = _half_widths(
            differences, np.maximum(gap_memory, memory), days, block, confidence, jointly=True
        )
        gaps[first, second] = gaps[second, first] = widths
    return Margins(own, gaps, block)


def _persistence(daily: np.ndarray) -> np.ndarray:
    """Each column's correlation from one day to the next, with its small-sample bias taken out."""
    lagged = np.sum(daily[1:] * daily[:-1], axis=0) / np.maximum(np.sum(daily**2, axis=0), 1e-300)
    return np.clip(lagged + (1 + 4 * lagged) / len(daily), 0, 0.95)


def _block_days(days: int, memory: float) -> int:
    """The best block for a first-order autoregression: (2 r / (1 - r^2))^(2/3) (1.5 n)^(1/3)."""
    return max(_SHORTEST_BLOCK, round((2 * memory / (1 - memory**2)) ** (2 / 3) * (1.5 * days) ** (1 / 3)))


def _resampled(squares: np.ndarray, weights: np.ndarray, block: int, seed: int) -> np.ndarray:
    days = len(weights)
    starts = np.random.default_rng(seed).integers(days, size=(RESAMPLES, -(-days // block), 1))
    chosen = (starts + np.arange(block)).reshape(RESAMPLES, -1)[:, :days] % days
    flat = (chosen + days * np.arange(RESAMPLES)[:, None]).ravel()
    counts = np.bincount(flat, minlength=RESAMPLES * days).reshape(RESAMPLES, days).astype(float)
    return np.sqrt(counts @ squares / (counts @ weights)[:, None])


def _half_widths(
    swings: np.ndarray, memory: np.ndarray, days: int, block: int, confidence: float, jointly: bool
) -> np.ndarray:
    """The bootstrap's spread, widened for the two ways in which a few short blocks understate it.

    Blocks cut the correlation across their ends, and they give the spread itself only roughly.
    """
    memory = np.minimum(memory + 0.5 / np.sqrt(days), 0.95)  # about half a standard error, to be safe
    spread = np.sqrt(np.mean(swings**2, axis=0))
    scores = np.abs(swings) / np.maximum(spread, 1e-300)
    critical = np.quantile(scores.max(axis=1) if jointly else scores, confidence, axis=0)
    critical = np.maximum(critical, stats.norm.ppf((1 + confidence) / 2))
    lags = np.arange(1, block)[:, None]
    within_blocks = 1 + 2 * np.sum((1 - lags / block) * memory**lags, axis=0)
    cut = (1 + memory) / (1 - memory) / within_blocks * days / (days - block)
    independent = np.minimum(days / block, days * (1 - memory) / (1 + memory))
    return spread * np.sqrt(cut) * stats.t.isf(stats.norm.sf(critical), np.maximum(independent - 1, 2))
