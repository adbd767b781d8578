"""Every height of a record, checked sensor by sensor and then against the other sensors."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from wrfwind.observations.quality import icing
from wrfwind.observations.quality.air import faulty_air, still_vane
from wrfwind.observations.quality.booms import BoomChoice, are_twins, choose_booms
from wrfwind.observations.quality.cups import Cup, flag_impossible, flag_spikes, flag_stuck
from wrfwind.observations.quality.runs import RowTimes
from wrfwind.observations.record import Anemometer, Record
from wrfwind.observations.units import POSSIBLE


@dataclass
class MastLevel:
    """One height. `columns` are its table's, with NaN for what is faulty, and `faulty` marks those rows."""

    height: float | None
    line: RowTimes
    cups: list[Cup]
    columns: dict[str, np.ndarray]
    strangers: list[str]  # columns of speed at this height that do not follow the main one
    faulty: dict[str, np.ndarray] = field(default_factory=dict)
    booms: BoomChoice | None = None

    @property
    def cold(self) -> np.ndarray:
        return self.columns.get("temperature", np.full(len(self.line.times), np.nan)) <= icing.ICING_BELOW

    @property
    def flags(self) -> np.ndarray:
        """For the rows at which no anemometer is sound, the first one's reason."""
        flags = np.zeros(len(self.line.times), np.int8)
        for cup in reversed(self.cups):
            flags = np.where(cup.flags > 0, cup.flags, flags)
        return np.where(np.isnan(self.columns["speed"]), flags, 0)

    def table(self) -> pd.DataFrame:
        table = pd.DataFrame(self.columns, self.line.times, copy=False)
        return table[sound] if not (sound := table["speed"].notna()).all() else table

    def remove(self, name: str, rows: np.ndarray) -> None:
        if rows.any():
            self.faulty[name] = self.faulty.get(name, False) | rows
            self.columns[name] = np.where(rows, np.nan, self.columns[name])


def checked_levels(record: Record) -> list[MastLevel]:
    """The record's main height comes first. Only a station has cups and vanes that can ice."""
    levels: list[MastLevel] = []
    for height, table in [(record.height, record.data), *record.levels.items()]:
        same = next((level for level in levels if level.line.times.equals(table.index)), None)
        levels.append(
            _level(record, height, table, same.line if same else RowTimes(table.index, record.interval))
        )
    _check_air(record, levels)
    if record.origin == "station":
        _compare(levels)
    for level in levels:
        for cup in level.cups:
            flag_stuck(cup)
            flag_spikes(cup)
        _choose(level)
    return levels


def _anemometers(record: Record, height: float | None, table: pd.DataFrame) -> list[Anemometer]:
    """Found by their speeds, since the caller may have given the table another height."""
    for group in (record.anemometers.get(height), *record.anemometers.values()):
        if group and np.array_equal(group[0].data["speed"], table["speed"], equal_nan=True):
            return group
    return [Anemometer("speed", table)]


def _level(record: Record, height: float | None, table: pd.DataFrame, line: RowTimes) -> MastLevel:
    columns = {name: table[name].to_numpy() for name in table}
    rejected, cups = columns.pop("rejected", None), []
    for each in _anemometers(record, height, table):
        std = each.data["speed_std"].to_numpy(float) if "speed_std" in each.data else None
        cups.append(Cup(each.name, height, line, each.data["speed"].to_numpy(), std, each.boom))
        flag_impossible(cups[-1], rejected)
    twins = [cup for cup in cups if cup is cups[0] or are_twins(cups[0], cup)]
    return MastLevel(height, line, twins, columns, [cup.name for cup in cups if cup not in twins])


def _check_air(record: Record, levels: list[MastLevel]) -> None:
    """Heights often share one thermometer and barometer, which are then checked once."""
    done: list[tuple[str, RowTimes, np.ndarray, np.ndarray]] = []
    for level in levels:
        for name in [name for name in level.columns if name in POSSIBLE and not name.startswith("speed")]:
            values, (low, high) = level.columns[name], POSSIBLE[name]
            level.remove(name, (values < low) | (values > high))
            if name in ("temperature", "pressure") and record.origin != "model":
                values = level.columns[name].astype(float, copy=False)
                alike = (each for each in done if each[0] == name and each[1] is level.line)
                found = next((each[3] for each in alike if np.array_equal(each[2], values, True)), None)
                if found is None:
                    found = faulty_air(name, values, level.line, record.elevation)
                    done.append((name, level.line, values, found))
                level.remove(name, found)
        if "direction" in level.columns:
            level.remove("direction", still_vane(level.columns["direction"], level.line, level.cold))


def _compare(levels: list[MastLevel]) -> None:
    """Each anemometer is judged by the others as they were before any of them was judged."""
    before = [(cup, cup.speed.copy()) for level in levels for cup in level.cups]
    for level in levels:
        nothing = np.full(len(level.line.times), np.nan)
        direction, frozen = (
            level.columns.get("direction", nothing),
            level.faulty.get("direction", nothing > 0),
        )
        aligned = [(cup, _on(level.line, cup.line, speed)) for cup, speed in before]
        for cup in level.cups:
            others = [
                ((each.height or 10) / (cup.height or 10), at) for each, at in aligned if each is not cup
            ]
            around = icing.OtherSensors(others, level.cold, direction, frozen)
            icing.flag_stopped(cup, around)
            icing.flag_left_behind(cup, around)
            icing.flag_slowed(cup, around)


def _on(line: RowTimes, own: RowTimes, values: np.ndarray) -> np.ndarray:
    if line is own:
        return values
    return pd.Series(values, own.times).dropna().reindex(line.times).to_numpy()


def _choose(level: MastLevel) -> None:
    first, columns = level.cups[0], level.columns
    columns["speed"] = first.speed.astype(np.result_type(columns["speed"], np.float32), copy=False)
    if level.cups[1:]:
        nothing = np.full(len(first.speed), np.nan)
        level.booms = choose_booms(level.cups, columns.get("direction", nothing))
        columns["speed"] = level.booms.speed
        if any(cup.std is not None for cup in level.cups):
            stds = np.array([nothing if cup.std is None else cup.std for cup in level.cups])
            columns["speed_std"] = stds[level.booms.used, np.arange(nothing.size)]
        if not level.line.times.is_unique:  # two anemometers may each have kept another of a repeated stamp
            line, rows = level.line.where_known(columns["speed"])
            columns["speed"][rows[line.times.duplicated()]] = np.nan
    if "speed_std" in columns:
        low, high = POSSIBLE["speed_std"]
        level.remove("speed_std", (columns["speed_std"] < low) | (columns["speed_std"] > high))
