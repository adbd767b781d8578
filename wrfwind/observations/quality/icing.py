"""Anemometers that ice or a fault has stopped or slowed. Neither cold nor calm is enough to flag a speed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wrfwind.observations.quality.cups import COARSE_STEP, Cup
from wrfwind.observations.quality.runs import LEAST_RECORDS, is_coarse

ICING_BELOW = 275.15  # K: the thermometer is usually lower, and so warmer, than the cups

_STOPPED_BELOW = 1.0  # m/s, above any cup's offset
_NO_DEVIATION = 0.005  # m/s
# By another anemometer's height over this one's: the m/s there at which this one cannot be in a calm.
_WIND_ELSEWHERE = ((0.45, 5.0), (0.87, 3.5), (1.15, 2.5), (2.1, 5.0), (np.inf, 9.0))
_WINDY_SHARE = 0.25
_FROZEN_HOURS, _MOTIONLESS_HOURS = 3, 12
_SUDDEN = 4.0  # m/s from one record to the next
_SLOWED, _SLOWED_WIND, _MOST_USUAL_RATIO = 0.7, 4.0, 1.15
_OTHERS_CHANGE = 2.0  # m/s


@dataclass(frozen=True)
class OtherSensors:
    """What the mast's other sensors say at each of one anemometer's rows."""

    others: list[tuple[float, np.ndarray]]  # each other anemometer's height over this one's, and its speeds
    cold: np.ndarray
    direction: np.ndarray
    frozen_vane: np.ndarray


def flag_stopped(cup: Cup, around: OtherSensors) -> None:
    """A stop is icing from its first cold record on. In warm air, or with no thermometer, it is stuck."""
    motionless = np.zeros(len(cup.speed), bool)
    if cup.std is not None and np.any(turning := cup.speed > _SUDDEN):
        # A column that is nearly always zero is not a measured deviation.
        motionless = (cup.std < _NO_DEVIATION) & (np.mean(cup.std[turning] > _NO_DEVIATION) > 0.5)
    windy = _windy_elsewhere(around)
    for stopped in (motionless, cup.speed < _STOPPED_BELOW):
        runs = cup.line.runs(stopped & ~np.isnan(cup.speed), cup.line.records_in(0.5, 3))
        for run in runs:
            cold, still = around.cold[run], stopped is motionless
            certain = windy[run].sum() >= max(3, _WINDY_SHARE * cold.size)
            certain |= still and bool(np.median(cup.speed[run]) > 2 * _STOPPED_BELOW)
            if cold.any() and (certain or _looks_frozen(cup, run, around, still)):
                cup.flag(slice(run.start + cold.argmax(), run.stop), "icing")
            if certain:
                cup.flag(run, "stuck")


def _windy_elsewhere(around: OtherSensors) -> np.ndarray:
    """On a still night the air near the ground can be calm under a fresh wind, so distance needs more."""
    windy = np.zeros(len(around.cold), bool)
    for ratio, speed in around.others:
        windy |= speed >= next(least for below, least in _WIND_ELSEWHERE if ratio < below)
    return windy


def _looks_frozen(cup: Cup, run: slice, around: OtherSensors, motionless: bool) -> bool:
    """Without wind at another anemometer, which may be iced too, only a long and total stop is ice."""
    records = run.stop - run.start
    if records < cup.line.records_in(_FROZEN_HOURS):
        return False
    if any(np.mean(speed[run] >= _STOPPED_BELOW) > _WINDY_SHARE for _, speed in around.others):
        return False  # that one turns, and finds little wind
    beside = np.r_[cup.speed[max(run.start - 1, 0) : run.start], cup.speed[run.stop : run.stop + 1]]
    sudden = cup.line.records_in(0.5, 1) > 1 and bool(np.any(beside > _SUDDEN + _STOPPED_BELOW / 2))
    long = records >= cup.line.records_in(_MOTIONLESS_HOURS)
    return around.frozen_vane[run].mean() > 0.8 or (motionless and (long or sudden))


def flag_slowed(cup: Cup, around: OtherSensors) -> None:
    """In the cold, far slower than usual beside the anemometers at its height and below it."""
    below = [speed for ratio, speed in around.others if 0.4 <= ratio < 1.15]
    if not (below and around.cold.any()):
        return
    reference = np.fmax.reduce(below)
    windy, least = reference >= _SLOWED_WIND, cup.line.records_in(1)
    ratio = cup.speed / np.where(reference > 0, reference, np.nan)
    if not cup.line.runs(around.cold & windy & (ratio < _SLOWED * _MOST_USUAL_RATIO), least):
        return
    paired = any(1 / 1.15 < each < 1.15 for each, _ in around.others)
    usual = np.minimum(_usual_ratio(np.where(windy, ratio, np.nan), around, paired), _MOST_USUAL_RATIO)
    for run in cup.line.runs(around.cold & (ratio < _SLOWED * usual), least):
        if windy[run].sum() >= least:
            cup.flag(run, "icing")


def _usual_ratio(ratio: np.ndarray, around: OtherSensors, paired: bool) -> np.ndarray:
    """By direction, so that the tower's wake is not taken for ice. Warm records come first."""
    sector, ratios = np.nan_to_num(around.direction // 10, nan=-1), pd.Series(ratio)
    warm = ratios.mask(around.cold)
    usual = warm.groupby(sector).transform("median")
    if paired:
        usual = usual.fillna(ratios.groupby(sector).transform("median"))
    return usual.where(sector >= 0).fillna((warm if warm.count() > 50 else ratios).median()).to_numpy()


def flag_left_behind(cup: Cup, around: OtherSensors) -> None:
    """An hour at one speed, while the wind at a nearby anemometer changes."""
    near = [speed for ratio, speed in around.others if 0.4 <= ratio <= 2.5]
    runs = cup.line.steady(cup.speed, cup.line.records_in(1)) if near else []
    runs = [run for run in runs if cup.speed[run.start] >= _STOPPED_BELOW]
    for run in [] if not runs or is_coarse(cup.speed, COARSE_STEP) else runs:
        known = [speed[run][~np.isnan(speed[run])] for speed in near]
        if any(len(speed) >= LEAST_RECORDS and np.ptp(speed) >= _OTHERS_CHANGE for speed in known):
            cup.flag(run, "icing" if around.cold[run.start] else "stuck")
