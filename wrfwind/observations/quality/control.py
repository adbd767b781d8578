"""Quality control: it flags and counts, and returns a cleaned copy."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from wrfwind.base.errors import warn
from wrfwind.observations.record import Record
from wrfwind.observations.units import POSSIBLE

FLAGS = ("range", "stuck", "spike", "duplicate", "rejected")
HOUR = pd.Timedelta(hours=1)

_STUCK_HOURS, _STUCK_RECORDS = 6, 6
_CALM_BELOW, _CALM_STUCK_HOURS = 0.5, 48  # a cup anemometer at rest reports its offset
_COARSE_STEP, _COARSE_STUCK_HOURS = 0.25, 24  # whole knots repeat for hours in a steady trade wind
_SPIKE_FLOOR = 8.0  # m/s
_SPIKE_SCATTERS = 8
_THIN_HOUR = 0.5
_WINDIEST_SITE = 20  # m/s


@dataclass(frozen=True)
class Quality:
    record: Record  # one row a time, each with a sound speed
    flagged: pd.Series  # why each speed was left out, by the middle of its interval
    coverage_by_month: pd.Series  # 0 to 1, by YYYY-MM in UTC
    coverage_by_hour: pd.Series  # 0 to 1, by hour of local standard time
    notes: list[str]

    @property
    def flags(self) -> dict[str, int]:
        return {flag: int((self.flagged == flag).sum()) for flag in FLAGS}

    def summary(self) -> dict[str, Any]:
        return {
            "kept": len(self.record.data),
            "flags": self.flags,
            "coverage_by_month": self.coverage_by_month.to_dict(),
            "coverage_by_hour": self.coverage_by_hour.to_dict(),
            "notes": self.notes,
        }


def quality_control(record: Record) -> Quality:
    notes: list[str] = []
    data, flags = _cleaned(record.data, record.interval, notes)
    levels = {height: _cleaned(table, record.interval, [])[0] for height, table in record.levels.items()}
    clean = replace(
        record, data=data, levels={height: table for height, table in levels.items() if len(table)}
    )
    flagged = flags.set_axis(replace(record, data=flags.to_frame()).centres)
    if len(flagged):
        counts = ", ".join(f"{count} {flag}" for flag, count in flagged.value_counts().items())
        notes.insert(
            0, f"Quality control left out {len(flagged)} of {record.data['speed'].count()} speeds: {counts}."
        )
    by_month, by_hour = _coverage(clean, record)
    if (
        len(data) * record.interval > 72 * HOUR
        and by_hour.min() < _THIN_HOUR * by_hour.max()
        and record.interval <= HOUR
    ):
        notes.append(
            f"Hour {by_hour.idxmin()} has under half the data of hour {by_hour.idxmax()}. Means are biased."
        )
    if (usual := record.data["speed"].median()) > _WINDIEST_SITE and len(
        record.data
    ) * record.interval > 72 * HOUR:
        notes.append(f"The median speed is {usual:.0f} m/s. Check the unit (--speed-unit).")
    notes += time_zone_doubts(clean)
    for note in notes:
        warn(f"{record.name}: {note}" if record.name else note)
    return Quality(clean, flagged, by_month, by_hour, notes)


def _cleaned(data: pd.DataFrame, interval: pd.Timedelta, notes: list[str]) -> tuple[pd.DataFrame, pd.Series]:
    data = data[data["speed"].notna()]
    tests = {
        "rejected": lambda rows: rows["rejected"] == 1 if "rejected" in rows else np.zeros(len(rows), bool),
        "range": lambda rows: ~rows["speed"].between(*POSSIBLE["speed"]),
        "duplicate": lambda rows: rows.index.duplicated(),
        "stuck": lambda rows: _stuck_speeds(rows["speed"], interval),
        "spike": lambda rows: _spikes(rows["speed"], interval),
    }
    flags = []
    for flag, test in tests.items():
        failed = np.asarray(test(data))
        flags.append(pd.Series(flag, data.index[failed], dtype=object))
        data = data[~failed] if failed.any() else data
    data = data.drop(columns="rejected", errors="ignore")
    for name in [name for name in data if name != "speed" and name in POSSIBLE]:
        bad = data[name].notna() & ~data[name].between(*POSSIBLE[name])
        if name == "direction":
            bad |= _stuck_vane(data["direction"], interval)
        if bad.any():
            notes.append(f"{bad.sum()} values of {name} are impossible or stuck, and were taken as missing.")
            data = data.assign(**{name: data[name].mask(bad)})
    return data, pd.concat(flags).sort_index()


def _hours_unchanged(values: pd.Series, interval: pd.Timedelta) -> np.ndarray:
    """For each record, how long the run of equal values that holds it lasts. Short runs count as nothing."""
    gaps = np.diff(values.index.to_numpy()) > max(3 * interval, HOUR)
    run = np.cumsum(np.r_[True, (np.diff(values.to_numpy()) != 0) | gaps])[: len(values)]
    lengths = np.bincount(run)[run]
    return np.where(lengths >= _STUCK_RECORDS, lengths * (interval / HOUR), 0)


def _is_coarse(values: pd.Series, step: float) -> bool:
    steps = np.diff(np.unique(values.dropna()))
    return bool(steps.size and np.median(steps) > step)


def _stuck_speeds(speed: pd.Series, interval: pd.Timedelta) -> np.ndarray:
    hours = _COARSE_STUCK_HOURS if _is_coarse(speed, _COARSE_STEP) else _STUCK_HOURS
    return _hours_unchanged(speed, interval) >= np.where(speed < _CALM_BELOW, _CALM_STUCK_HOURS, hours)


def _stuck_vane(direction: pd.Series, interval: pd.Timedelta) -> np.ndarray:
    hours = 3 * _COARSE_STUCK_HOURS if _is_coarse(direction, 5) else 2 * _STUCK_HOURS
    return _hours_unchanged(direction, interval) >= hours


def _spikes(speed: pd.Series, interval: pd.Timedelta) -> np.ndarray:
    """One record far above, or far below, both of its neighbours. A front that stays is not a spike."""
    spikes = np.zeros(len(speed), bool)
    if len(speed) > 2:
        steps = np.diff(speed.to_numpy())
        scatter = 1.4826 * np.median(np.abs(steps))
        steps[np.diff(speed.index.to_numpy()) > 3 * interval] = 0
        jumps = np.abs(steps) > max(_SPIKE_FLOOR, _SPIKE_SCATTERS * scatter)
        spikes[1:-1] = jumps[:-1] & jumps[1:] & (steps[:-1] * steps[1:] < 0)
    return spikes


def _coverage(clean: Record, whole: Record) -> tuple[pd.Series, pd.Series]:
    """The share of intervals that have a speed: of each whole month, and of each hour of the day."""
    span, slots = whole.centres[whole.data["speed"].notna()], clean.centres
    if clean.stamp == "instant":  # special reports between the hours fill no more of the month
        slots = slots[~slots.floor(clean.interval).duplicated()]
    months = pd.period_range(span[0], span[-1], freq="M")
    counts = slots.to_period("M").value_counts().reindex(months, fill_value=0)
    by_month = counts / (months.days_in_month * (24 * HOUR / clean.interval))
    hours = (slots + (clean.utc_offset or 0) * HOUR).hour.value_counts().reindex(range(24), fill_value=0)
    days = np.ceil((span[-1] - span[0] + clean.interval) / (24 * HOUR))
    by_hour = hours / (days * max(HOUR / clean.interval, 1))
    return by_month.clip(upper=1).set_axis(months.astype(str)), by_hour.clip(upper=1).rename_axis("hour")


def peak_hour(values: pd.Series, hours: np.ndarray) -> tuple[float, float]:
    """The hour and the amplitude of the 24-hour harmonic of the mean diurnal cycle. NaN if hours lack."""
    cycle = values.groupby(np.floor(hours % 24)).mean().dropna()
    if len(cycle) < 8 or np.diff(np.r_[cycle.index, cycle.index[0] + 24]).max() > 3:
        return np.nan, np.nan
    middles = pd.Series(hours % 24).groupby(np.floor(hours % 24)).mean()[cycle.index]
    wave = 2 * np.mean((cycle - cycle.mean()).to_numpy() * np.exp(2j * np.pi * middles.to_numpy() / 24))
    return float(np.angle(wave) * 12 / np.pi % 24), float(abs(wave))


def time_zone_doubts(record: Record) -> list[str]:
    """Air over land is warmest some hours after solar noon, and wind near the ground strongest then too."""
    if len(record.data) < 2 or record.data.index[-1] - record.data.index[0] < 72 * HOUR:
        return []
    solar_offset = record.utc_offset if record.lon is None else record.lon / 15
    if solar_offset is None:
        return []
    hours = (record.centres.hour + record.centres.minute / 60).to_numpy() + solar_offset
    cure = "Check the time zone (--utc-offset, --shift-hours)."
    if "temperature" in record.data:
        peak, amplitude = peak_hour(record.data["temperature"], hours)
        if amplitude > 1:
            wrong = not 12 <= peak <= 17.5
            return [f"The air is warmest at {peak:.0f} h solar time, and not near 15 h. {cure}"] * wrong
    peak, amplitude = peak_hour(record.data["speed"], hours)
    if (
        (record.height or 10) <= 20
        and amplitude > 0.15 * record.data["speed"].mean()
        and not 11 <= peak <= 19
    ):
        return [f"The wind peaks at {peak:.0f} h solar time, and not in the afternoon as is usual. {cure}"]
    return []
