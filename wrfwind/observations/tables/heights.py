"""The height of each of a table's series, wherever the file states it."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.observations.tables.columns import ColumnRoles
from wrfwind.observations.tables.evidence import Sensor
from wrfwind.observations.tables.headings import Meaning
from wrfwind.observations.tables.preamble import height_in

MOST_HEIGHTS = 1000
OF_WIND = ("speed", "speed_std", "direction", "u", "v")


def placed_sensors(
    rows: pd.DataFrame, times: pd.DatetimeIndex, meanings: list[Meaning], plan: ColumnRoles
) -> list[Sensor]:
    """A column that states no height takes its row's, or else the one that stands above the table."""
    columns: dict[int | str, Meaning] = dict(enumerate(meanings))
    if "rejected" in rows:
        columns["rejected"] = Meaning("rejected", "its own flags")
    has_heights = any(found.height for found in meanings if found.role in OF_WIND)
    groups = _rows_by_height(rows, times, plan) if "height" in rows and not has_heights else {}
    sensors = []
    for height, taken in (
        groups or {None if has_heights else height_in(plan.table.preamble): slice(None)}
    ).items():
        index = times[taken]
        for column, found in columns.items():
            placed = (
                replace(found, height=found.height or height) if groups or found.role in OF_WIND else found
            )
            sensors.append(Sensor(placed, pd.Series(rows[column].to_numpy(float)[taken], index, copy=False)))
    return sensors


def _rows_by_height(
    rows: pd.DataFrame, times: pd.DatetimeIndex, plan: ColumnRoles
) -> dict[float | None, Any]:
    """A profile has a row for each time and height. A `height` that never varies may be the ground's."""
    heights = rows["height"].to_numpy()
    distinct = np.unique(heights[(heights > 0) & np.isfinite(heights)])
    heading = plan.table.headings[plan.others["height"][0]]
    is_profile = len(distinct) > 1 and times.duplicated().mean() > 0.3
    if not (is_profile or (len(distinct) == 1 and re.search("(?i)measur|sensor|anem|hub|agl", heading))):
        return {}
    if len(distinct) > MOST_HEIGHTS:
        problem = (
            f"{heading} has {len(distinct):,} different values, over the limit of {MOST_HEIGHTS:,} heights."
        )
        raise InputError(problem, "Export the profile on fixed heights.", plan.table.label)
    metres = (
        0.3048 if re.search(r"(?i)\bf(ee)?t\b", heading) else 1000 if re.search(r"\bkm\b", heading) else 1
    )
    return {round(float(height) * metres, 2): np.flatnonzero(heights == height) for height in distinct}
