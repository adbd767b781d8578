"""Models and observations on the same times."""

import numpy as np
import pandas as pd

from wrfwind.observations.record import Record
from wrfwind.validation.result import OBSERVED, WHOLE, Pairs
from wrfwind.wind.air import STANDARD_DENSITY, air_density, power_density
from wrfwind.wind.vectors import components, direction

LEAST_PAIRS = 3


def _seconds(times: pd.Index) -> np.ndarray:
    return times.to_numpy("datetime64[ms]").astype(np.int64) / 1000


def sample(model: Record, like: Record) -> pd.DataFrame:
    """The model's speed, direction and density over each interval of `like`, and NaN where it has a gap.

    The model's means hold over their intervals. Its instants are joined by straight lines.
    """
    data = model.data.set_axis(model.centres).dropna(subset="speed")
    u, v = components(data["speed"], data["direction"])
    columns = {"speed": data["speed"], "u": u, "v": v, "density": data.get("air_density", u * np.nan)}
    centres = _seconds(like.centres)
    half = (model.interval if like.stamp == "instant" else like.interval).total_seconds() / 2
    if like.stamp == model.stamp == "instant":
        half = 0
    found = {name: _means(values.dropna(), model, centres, half) for name, values in columns.items()}
    found["direction"] = direction(found.pop("u"), found.pop("v"))
    return pd.DataFrame(found, like.centres)


def _means(values: pd.Series, model: Record, centres: np.ndarray, half: float) -> np.ndarray:
    step = model.interval.total_seconds()
    times, level = _seconds(values.index), values.to_numpy(float)
    if model.stamp == "instant":
        joined = np.diff(times) <= 1.5 * step
        starts, ends = times[:-1][joined], times[1:][joined]
        first, last = level[:-1][joined], level[1:][joined]
    else:
        starts, ends, first, last = times - step / 2, times + step / 2, level, level
    if not len(starts):
        return np.full(len(centres), np.nan)
    lengths = ends - starts
    slopes = (last - first) / lengths

    def locate(moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        piece = np.maximum(np.searchsorted(starts, moments, "right") - 1, 0)
        return piece, np.clip(moments - starts[piece], 0, lengths[piece])

    if half == 0:
        piece, into = locate(centres)
        return np.where(starts[piece] + into == centres, first[piece] + slopes[piece] * into, np.nan)
    areas, spans = np.r_[0, np.cumsum(lengths * (first + last) / 2)], np.r_[0, np.cumsum(lengths)]

    def up_to(moments: np.ndarray) -> np.ndarray:
        piece, into = locate(moments)
        return np.array(
            [areas[piece] + into * (first[piece] + slopes[piece] * into / 2), spans[piece] + into]
        )

    area, covered = up_to(centres + half) - up_to(centres - half)
    # Rounding hides the last bits of the running sums, which would make a steady wind vary.
    return np.where(covered > 2 * half - 0.01, np.round(area / (2 * half), 7), np.nan)


def pair(
    station: str, observed: Record, models: dict[str, Record], notes: list[str], by_month: bool = True
) -> list[Pairs]:
    """For each month, or for the whole record, the times that the station and all its models share."""
    height = float(observed.height or 0)
    sampled = {name: sample(model, observed) for name, model in models.items()}
    own = observed.data.set_axis(observed.centres)
    tables = {
        quantity: pd.DataFrame({name: table[quantity] for name, table in sampled.items()}, own.index)
        for quantity in ("speed", "direction", "density")
    }
    density = _observed_density(own).fillna(tables["density"].mean(axis=1)).fillna(STANDARD_DENSITY)
    speed = tables["speed"].assign(**{OBSERVED: own["speed"]})
    directions = tables["direction"].assign(**{OBSERVED: own["direction"]})
    densities = tables["density"].assign(**{OBSERVED: density}).apply(lambda column: column.fillna(density))
    wpd = power_density(speed, densities)
    modelled = speed[tables["speed"].notna().any(axis=1)]
    found = []
    for month, rows in modelled.groupby(modelled.index.to_period("M")) if by_month else [(WHOLE, modelled)]:
        counts = rows.count()
        common = rows.loc[:, counts >= LEAST_PAIRS].dropna()
        if len(common) < 0.8 * len(rows) and (counts >= LEAST_PAIRS).any():
            shortest = counts[counts >= LEAST_PAIRS].idxmin()
            fact = f"{station}{f', {month}' * by_month}: {shortest} covers only some of the times"
            if not any(note.startswith(fact) for note in notes):  # once for all heights
                notes.append(f"{fact}, so every model is scored on {len(common)} of {len(rows)} records.")
        if len(common) >= LEAST_PAIRS and common.shape[1] > 1:
            others = (table.loc[common.index, common.columns] for table in (directions, wpd))
            found.append(Pairs(station, height, str(month), observed.interval, common, *others))
    return found


def pooled(pairs: list[Pairs]) -> dict[str, dict[float, Pairs]]:
    """By station and rising height: the months that all models have, or else the models that have all."""
    months: dict[str, dict[float, list[Pairs]]] = {}
    for each in pairs:
        months.setdefault(each.station, {}).setdefault(each.height, []).append(each)
    joined = {
        station: {height: _joined(own[height]) for height in sorted(own)} for station, own in months.items()
    }
    return {name: {z: each for z, each in own.items() if each.models} for name, own in joined.items()}


def _joined(months: list[Pairs]) -> Pairs:
    models = {model for each in months for model in each.models}
    months = [each for each in months if set(each.models) == models] or months
    tables = {
        name: pd.concat([getattr(each, name) for each in months], join="inner")
        for name in ("speed", "direction", "wpd")
    }
    return Pairs(months[0].station, months[0].height, WHOLE, months[0].interval, **tables)


def _observed_density(data: pd.DataFrame) -> pd.Series:
    if "air_density" in data:
        return data["air_density"]
    if "pressure" in data and "temperature" in data:
        return air_density(data["pressure"], data["temperature"])
    return data["speed"] * np.nan
