"""Several anemometers at one height: for each direction, the one that is not in the tower's wake."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wrfwind.base.words import counted
from wrfwind.observations.quality.cups import Cup
from wrfwind.wind.vectors import signed_degrees

_WIDTH, _SECTORS = 10, 36
_LEAST_SPEED, _LEAST_RECORDS = 3.0, 5
_SHADOW = 0.03  # the loss of speed that counts as a wake
_WAKE_HALF_WIDTH = 30  # degrees, where the records are too few to show it
_TURNING, _LEAST_TO_COMPARE, _LEAST_R = 1.5, 30, 0.6
_AGREEING, _LEAST_AGREEING = 0.1, 0.1  # within a tenth, for a tenth of the time
_CLEARLY_FASTER = 1.1, 0.3  # a factor and m/s


@dataclass(frozen=True)
class BoomChoice:
    """`used` is each row's anemometer. `shadowed` is on (anemometer, sector)."""

    used: np.ndarray
    speed: np.ndarray
    shadowed: np.ndarray
    notes: list[str]

    def shadows(self, cup: int) -> list[list[int]]:
        """The directions, clockwise from and to, in which an anemometer is in the wake."""
        dark = self.shadowed[cup]
        if dark.all():
            return [[0, 360]]
        starts, ends = (np.flatnonzero(dark & ~np.roll(dark, step)) for step in (1, -1))
        ends = np.roll(ends, -1) if dark[0] and dark[-1] else ends
        return [
            [int(first) * _WIDTH, int(last + 1) * _WIDTH] for first, last in zip(starts, ends, strict=True)
        ]


def are_twins(one: Cup, other: Cup) -> bool:
    """Whether two columns measure the same wind. A gust, or something that is no speed at all, does not."""
    changing = (np.diff(one.speed, prepend=np.nan) != 0) & (np.diff(other.speed, prepend=np.nan) != 0)
    rows = changing & (np.minimum(one.speed, other.speed) >= _TURNING)
    if rows.sum() < _LEAST_TO_COMPARE:
        return True
    first, second = one.speed[rows], other.speed[rows]
    agree = np.mean(np.abs(second / first - 1) < _AGREEING) >= _LEAST_AGREEING
    both_named = None not in (one.boom, other.boom) and one.boom != other.boom
    return bool((agree or both_named) and np.corrcoef(first, second)[0, 1] > _LEAST_R)


def choose_booms(cups: list[Cup], direction: np.ndarray) -> BoomChoice:
    """The first anemometer serves wherever it is sound and in free air."""
    speeds, notes = np.array([cup.speed for cup in cups]), list[str]()
    sector = np.nan_to_num(direction // _WIDTH % _SECTORS, nan=_SECTORS).astype(int)
    ratios, shadowed = _wakes(cups, speeds, sector, notes)
    # The last column is for the rows that have no direction.
    in_wake = np.c_[shadowed, np.zeros(len(cups), bool)][:, sector]
    used = np.where(np.isnan(speeds), 2, in_wake.astype(np.int8)).argmin(axis=0)
    rows = np.arange(len(sector))
    if shadowed.any() or np.isnan(direction).all():
        unknown = np.flatnonzero(np.r_[np.isnan(ratios).all(axis=0) & ~shadowed.any(axis=0), True][sector])
        there, (factor, margin) = np.nan_to_num(speeds[:, unknown]), _CLEARLY_FASTER
        chosen = speeds[used[unknown], unknown]
        faster = there.max(axis=0) > np.maximum(factor * chosen, chosen + margin)
        used[unknown[faster]] = there.argmax(axis=0)[faster]
        if faster.any():
            notes.append(
                f"The wake's side is unknown for {counted(faster.sum(), 'record')}, so the faster was used."
            )
    speed = speeds[used, rows]
    if (alone := np.flatnonzero(in_wake[used, rows] & ~np.isnan(speed))).size:
        speed[alone] /= np.clip(np.nan_to_num(ratios[used[alone], sector[alone]], nan=1), 0.5, 1)
        notes.append(
            f"For {counted(alone.size, 'record')}, only an anemometer in the wake has a speed. It was raised "
            "by the loss that was measured in that direction, where there is one."
        )
    return BoomChoice(used, speed, shadowed, notes)


def _wakes(
    cups: list[Cup], speeds: np.ndarray, sector: np.ndarray, notes: list[str]
) -> tuple[np.ndarray, ...]:
    """On (anemometer, sector): its speed over the others', and whether that shows a wake.

    The speeds decide, since labels and vanes can be wrong. A boom's stated direction decides the rest.
    """
    ratios, shadowed = np.full((len(cups), _SECTORS), np.nan), np.zeros((len(cups), _SECTORS), bool)
    centres = (np.arange(_SECTORS) + 0.5) * _WIDTH
    for index, cup in enumerate(cups):
        others = np.fmax.reduce(np.delete(speeds, index, axis=0))
        rows = (np.maximum(others, cup.speed) >= _LEAST_SPEED) & (others > 0) & (sector < _SECTORS)
        ratios[index], error = _by_sector(cup.speed[rows] / others[rows], sector[rows])
        known = ~np.isnan(ratios[index])
        # A difference in most directions is one of calibration, and no wake.
        if known.sum() >= _SECTORS / 2:
            ratios[index] /= (usual := np.median(ratios[index][known]))
            if usual < 1 - _SHADOW:
                notes.append(
                    f"{cup.name} reads {1 - usual:.0%} less than its neighbour in most directions. Check "
                    "their calibration, and choose the better one with --column speed=NAME."
                )
        shadowed[index] = ratios[index] < 1 - np.maximum(_SHADOW, 3 * error)
        if cup.boom is not None and len({each.boom for each in cups} - {None}) > 1:
            shadowed[index] |= ~known & (np.abs(signed_degrees(centres - cup.boom - 180)) < _WAKE_HALF_WIDTH)
    return ratios, shadowed & ~shadowed.all(axis=0)


def _by_sector(ratio: np.ndarray, sector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each sector's median, and the standard error of that."""
    counts = np.bincount(sector, minlength=_SECTORS)
    medians = pd.Series(ratio).groupby(sector).median().reindex(range(_SECTORS)).to_numpy()
    scatter = 1.4826 * np.median(np.abs(ratio - medians[sector])) if ratio.size else 0.0
    return np.where(counts >= _LEAST_RECORDS, medians, np.nan), 1.25 * scatter / np.sqrt(
        np.maximum(counts, 1)
    )
