"""Any record that `site` reads, or ERA5 over a domain, as the reference for the long term."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.cases.model import Case
from wrfwind.long_term.reference import FETCH_IT, Reference
from wrfwind.observations.record import Record
from wrfwind.postproc import clock
from wrfwind.postproc.era5.joined import Era5
from wrfwind.postproc.era5.source import Era5Source
from wrfwind.postproc.protocol import OutputChoice
from wrfwind.postproc.series.any_record import RecordSource, input_files, is_grid
from wrfwind.site.cleaning import quiet_quality
from wrfwind.site.coverage import COARSEST_INTERVAL, long_means, sampling_faults
from wrfwind.site.opening import open_site
from wrfwind.site.series import HOUR, duration_name
from wrfwind.site.sources import SiteRequest, SiteSource, position_name
from wrfwind.wind import vectors
from wrfwind.wind.distance import distance_km

FARTHEST_KM = 100
_VALUES_AT_ONCE = 2_000_000
_SPOTS = [(1 / 2, 1 / 2), (1 / 6, 1 / 6), (1 / 6, 5 / 6), (5 / 6, 1 / 6), (5 / 6, 5 / 6)]  # of the domain
Cells: TypeAlias = tuple[np.ndarray, np.ndarray]  # latitudes and longitudes, on (south_north, west_east)


def open_reference(
    given: "RecordSource | Case", request: SiteRequest, domain: Cells | None, height: float | None = None
) -> Reference:
    """Of a grid of ERA5, five points over the domain count, unless the request names one."""
    with ExitStack() as stack:
        era5 = None if isinstance(given, Case) else _era5(given, stack)
        if era5 and request.lat is None and not (request.station or request.model):
            reference = _of_grid(era5, domain, height)
        else:
            source = open_site(given, replace(request, heights=[height or 100.0]))
            reference = _of_record(source, height)
    if domain and reference.place:
        _require_near(reference.place, domain, reference.file)
    elif domain:
        unplaced = "The reference does not say where it is, so its distance from the domain is not checked."
        reference = replace(reference, notes=(*reference.notes, unplaced))
    reference.require_a_climate()
    return replace(reference, synthetic=request.synthetic or reference.synthetic)


def _era5(given: RecordSource, stack: ExitStack) -> Era5 | None:
    paths = input_files(given)
    inputs: list[Any] = paths or [given]
    if not (all(map(is_grid, paths[:1] + paths[-1:])) if paths else hasattr(given, "data_vars")):
        return None
    source = Era5Source.find(inputs, OutputChoice(), stack, in_folders=True)
    return source.era5 if source else None


def _km(place: Sequence[float], cells: Cells) -> np.ndarray:
    return distance_km(place[0], place[1], *(np.ravel(each).astype(float) for each in cells))


def _require_near(place: tuple[float, float], domain: Cells, file: Path | None) -> None:
    if (km := _km(place, domain).min()) > FARTHEST_KM:
        middle = position_name(
            *(round(float(each[len(each) // 2, each.shape[1] // 2]), 2) for each in domain)
        )
        problem = (
            f"The reference at {position_name(*place)} is {km:,.0f} km from the domain around {middle}, "
            f"so it has other weather. The limit is {FARTHEST_KM} km."
        )
        raise InputError(problem, FETCH_IT.replace("a longer record", "a record from the domain"), file)


def _main_height(heights: Sequence[float], wanted: float | None, file: Path | None) -> float:
    if wanted is not None and wanted not in heights:
        cure = f"Choose --height from {', '.join(f'{each:g}' for each in sorted(heights))}."
        raise InputError(f"The reference has no wind at {wanted:g} m.", cure, file)
    return wanted or max(heights)


def _of_grid(era5: Era5, domain: Cells | None, height: float | None) -> Reference:
    ground = (era5.ground.lat, era5.ground.lon)
    lat, lon = domain or ground
    spots = [(int(up * lat.shape[0]), int(across * lat.shape[1])) for up, across in _SPOTS]
    cells = list(dict.fromkeys(int(_km((lat[spot], lon[spot]), ground).argmin()) for spot in spots))
    place = (round(float(ground[0].flat[cells[0]]), 4), round(float(ground[1].flat[cells[0]]), 4))
    if domain:
        _require_near(place, domain, era5.path)
    main, parts = _main_height(list(era5.winds), height, era5.path), []
    for times in np.array_split(era5.times, len(era5.times) * ground[0].size // _VALUES_AT_ONCE + 1):
        columns = era5.columns(times)
        winds = {each: columns.wind_at(each, "log")[:3].reshape(3, len(times), -1) for each in era5.winds}
        # The other height says how stable the air is.
        others = [wind[..., cells[:1]] for each, wind in winds.items() if each != main]
        parts.append(np.concatenate([winds[main][..., cells], *others], axis=2))
    speed, u, v = np.concatenate(parts, axis=1).transpose(0, 2, 1).astype(float)
    direction = np.nan_to_num(vectors.direction(u, v)) if era5.has_directions else None
    where = f"{len(cells)} points around " if cells[1:] else ""
    name, step = f"ERA5 at {where}{position_name(*place)}", clock.usual_step(era5.times) or 3600
    _require_frequent(pd.Timedelta(seconds=step), era5.path)
    return Reference(name, era5.times, step, speed, direction, place, era5.path)


def _require_frequent(interval: pd.Timedelta, file: Path | None) -> None:
    if interval > COARSEST_INTERVAL:
        problem = f"The reference's values are {duration_name(interval)} apart. The limit is 6 h."
        raise InputError(problem, "Give hourly values.", file)


def _of_record(source: SiteSource, height: float | None) -> Reference:
    record, file = source.record, min(source.files, default=None)
    if record.typical_year:
        raise InputError("A typical year has no real dates to simulate.", FETCH_IT, file)
    if why := long_means(record):
        raise InputError(why, "", file)
    _require_frequent(record.interval, file)
    if record.levels and height:
        record = record.at(_main_height([*record.levels, record.height or 0], height, file))
    faults = sampling_faults(record.data["speed"].dropna(), record.interval)
    if source.kind == "station":
        record = quiet_quality(record).record
    levels = [record, *(map(record.at, record.levels) if source.kind == "era5" else ())]
    has_vane = record.data["direction"].notna().sum() > 0.5 * len(record.data)
    table = pd.concat([_hourly(level, has_vane) for level in levels], axis=1, keys=range(len(levels)))
    table = table.dropna().sort_index().swaplevel(axis=1)
    if len(table) < 2:
        raise InputError("The reference has no sound speeds.", "See `wrfwind inspect` for the reason.", file)
    return Reference(
        source.name,
        table.index.to_numpy("datetime64[s]").astype(np.int64),
        int(max(record.interval, HOUR).total_seconds()),
        table["speed"].to_numpy(float).T,
        table["direction"].to_numpy(float).T if has_vane else None,
        None if record.lat is None or record.lon is None else (record.lat, record.lon),
        file,
        tuple(fault for fault in faults if "calm" not in fault),
        source.synthetic,
    )


def _hourly(record: Record, has_vane: bool) -> pd.DataFrame:
    """Shorter intervals become means around the full hours. A calm has no direction, and gets north."""
    table = record.data[["speed", "direction"]].set_axis(record.centres)
    table = table[~table.index.duplicated()]
    table["direction"] = table["direction"].mask(table["speed"] == 0, 0.0) if has_vane else 0.0
    if record.interval >= HOUR:
        return table
    table["u"], table["v"] = vectors.components(table["speed"], table["direction"])
    means = table.groupby((table.index + HOUR / 2).floor("h")).mean()
    direction = vectors.direction(means["u"], means["v"]).mask((means["u"] == 0) & (means["v"] == 0), 0.0)
    return pd.DataFrame({"speed": means["speed"], "direction": direction})
