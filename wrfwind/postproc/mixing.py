"""The boundary layer of a case's schemes by hour of the day, as means over areas at shared times."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
import pandas as pd

from wrfwind.cases.model import Case
from wrfwind.postproc import clock, kept
from wrfwind.postproc.formulas import formulas_mark
from wrfwind.postproc.protocol import Frame, GridFrames, PrunedFile, Scene, require_unpruned
from wrfwind.postproc.sources import open_sources, whole_case
from wrfwind.wind.stability import STABILITY_CLASSES, class_by_obukhov, potential_warming

MOST_DAYS = 20  # for each hour: a year then takes no longer than three weeks
SAME_TIMES = 0.99  # the share of a month's times that every scheme must have
_NEEDS = {
    "warming": {"temperature", "t2"},
    "stable_share": {"inverse_obukhov_length"},
    "pblh": {"pblh"},
    "friction_velocity": {"friction_velocity"},
    "tke": {"tke"},
}
MIXING = tuple(_NEEDS)


class Mixing(NamedTuple):
    """`cycles` has a row for each scheme, area and hour. What the output lacks is blank."""

    months: list[str]
    cycles: pd.DataFrame
    is_sample: bool = False
    is_pruned: bool = False


def mixing_cycles(
    case: Case, schemes: Sequence[str], domain: str, height: float, areas: Mapping[str, np.ndarray]
) -> Mixing:
    """`areas` are masks of the cells. `months` are those in which the schemes have the same times."""
    rows = pd.DataFrame(columns=["scheme", "area", "hour", *MIXING]).astype(dict.fromkeys(MIXING, float))
    with open_sources(case, whole_case([])) as sources:
        found = {each.model: each.grid_frames(domain, [height]) for each in sources if each.model in schemes}
        grids = {scheme: grid for scheme, grid in found.items() if grid}
        months, times = _shared_times(list(grids.values()))
        hours = np.array([clock.local_hour(time, case.utc_offset) for time in times], int)
        picked = _spread_out(hours)
        try:
            tables = [
                _means(grid, times[picked], height, areas).assign(
                    scheme=scheme, hour=np.repeat(hours[picked], len(areas))
                )
                for scheme, grid in grids.items()
                if months
            ]
        except PrunedFile:
            return Mixing(months, rows, is_pruned=True)
    rows = pd.concat(tables).groupby(["scheme", "area", "hour"], as_index=False).mean() if tables else rows
    return Mixing(months, rows, is_sample=len(picked) < len(times))


def _frames(grid: GridFrames) -> dict[int, Frame]:
    return {frame.time: frame for frames, _ in grid.groups for frame in frames}


def _shared_times(grids: Sequence[GridFrames]) -> tuple[list[str], np.ndarray]:
    each = [np.array(list(_frames(grid))) for grid in grids]
    common, every = reduce(np.intersect1d, each), reduce(np.union1d, each)
    shared, seen = (pd.Series(list(map(clock.month_of, times)), dtype=str) for times in (common, every))
    shares = shared.value_counts() / seen.value_counts()
    months = sorted(shares.index[shares >= SAME_TIMES])
    return months, common[shared.isin(months)]


def _spread_out(hours: np.ndarray) -> np.ndarray:
    """The indices of up to MOST_DAYS frames in each hour of the day, evenly spread over the record."""
    picked = [np.empty(0, int)]
    for hour in np.unique(hours):
        own = np.flatnonzero(hours == hour)
        count = min(len(own), MOST_DAYS)
        picked.append(own[((np.arange(count) + 0.5) * len(own) / count).astype(int)])
    return np.sort(np.concatenate(picked))


def _means(
    grid: GridFrames, times: np.ndarray, height: float, areas: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    """A row for each time and area."""
    by_time, cache = _frames(grid), grid.groups[0][1]
    frames = [by_time[time] for time in times]
    formulas = formulas_mark(__name__, grid.scenes.__module__)
    key = kept.digest([frame.mark for frame in frames], height, list(areas), formulas)
    read = partial(_read, grid, frames, height, list(areas.values()))
    means = kept.remembered(cache and cache / f"{grid.name}_mixing.npz", key, read)["means"]
    return pd.DataFrame(means.reshape(-1, len(MIXING)), columns=MIXING).assign(area=[*areas] * len(frames))


def _read(grid: GridFrames, frames: list[Frame], height: float, masks: list[np.ndarray]) -> kept.Arrays:
    require_unpruned(frame.file for frame in frames)
    means = np.full((len(frames), len(masks), len(MIXING)), np.nan)
    for number, scene in enumerate(grid.scenes(frames)):
        for name, values in _fields(scene, grid.offers, height):
            means[number, :, MIXING.index(name)] = [values[mask.ravel()].mean(dtype=float) for mask in masks]
    return {"means": means}


def _fields(scene: Scene, offers: frozenset[str], height: float) -> Iterator[tuple[str, np.ndarray]]:
    for name in (name for name, needs in _NEEDS.items() if needs <= offers):
        if name == "warming":
            yield (
                name,
                potential_warming(
                    scene.field("t2"), scene.at_heights("temperature", [height])[0], height - 2
                ),
            )
        elif name == "stable_share":
            classes = class_by_obukhov(scene.field("inverse_obukhov_length"))
            yield name, np.where(classes < 0, np.nan, classes >= STABILITY_CLASSES.index("stable"))
        else:
            yield name, scene.at_heights(name, [height])[0] if name == "tke" else scene.field(name)
