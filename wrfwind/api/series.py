"""`wrfwind series`."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from wrfwind.api.inputs import Inputs, Time, case_or_paths, counted_times, seconds_of
from wrfwind.api.outputs import require_not_input, require_suffix
from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError, warn
from wrfwind.base.exports import write_csv
from wrfwind.cases.model import Case
from wrfwind.postproc.atlas.of_case import case_counted
from wrfwind.postproc.clock import Counted
from wrfwind.postproc.columns import SURFACE, checked_heights, checked_interpolation, column_name
from wrfwind.postproc.era5.source import ERA5, are_era5, era5_series
from wrfwind.postproc.ground import Ground, Point
from wrfwind.postproc.point_series import Series, SeriesSettings
from wrfwind.postproc.series.duration_curves import duration_curves
from wrfwind.postproc.series.of_case import case_parts, every_point
from wrfwind.postproc.series.table import tidy
from wrfwind.postproc.series.wasp_tab import tab_table, write_tab
from wrfwind.postproc.wrf.batches import Batch
from wrfwind.postproc.wrf.case_output import chosen, existing_outputs
from wrfwind.postproc.wrf.points import domains_holding, wrfout_series
from wrfwind.postproc.wrf.station_series import tslist_series
from wrfwind.postproc.wrf.tslist import (
    TslistSegment,
    find_segments,
    ground_beside,
    is_tslist_file,
    on_model_ground,
)
from wrfwind.wind.vectors import signed_degrees


def make_series(
    inputs: Inputs,
    output: PathLike | None = None,
    *,
    heights: float | Iterable[float] | None = None,
    interpolation: str | None = None,
    minutes: int = 10,
    start: Time = None,
    points: Iterable[tuple[float, float]] = (),
    model: str | None = None,
    domain: str | None = None,
    station: str | None = None,
    since: Time = None,
    until: Time = None,
    spin_up_hours: float = 0,
    skip_damaged: bool = False,
    duration: PathLike | None = None,
) -> pd.DataFrame:
    """Wind, density and WPD at stations from tslist output, or at `points` (lat, lon) from wrfout or ERA5.

    The arguments are the options of `wrfwind series`. `output` is a CSV file, or a WAsP .tab file of one
    series. The table's `attrs` hold its notes, its gaps and each series' cell.
    """
    source = case_or_paths(inputs)
    for target in filter(None, (output, duration)):
        require_not_input(target, source)
        require_suffix(target, (".csv", ".tab"))
    defaults = (source if isinstance(source, Case) else Case(format=1)).atlas
    asked = checked_heights(defaults.heights if heights is None else heights)
    method = checked_interpolation(interpolation or defaults.interpolation)
    settings = SeriesSettings(checked_heights([SURFACE, *asked]), method, minutes, seconds_of(start))
    counted, places = counted_times(since, until, spin_up_hours), [_point(*point) for point in points]
    notes: list[str] = []
    if isinstance(source, Case):
        parts = _case_parts(source, places, settings, counted, model, skip_damaged, notes)
    else:
        parts = _file_parts(source, places, settings, counted, skip_damaged)
    for label, wanted in (("domain", domain), ("station", station)):
        if wanted:
            name = chosen(wanted, sorted({part.labels[label] for part in parts}), label)
            parts = [part for part in parts if part.labels[label] == name]
    table = tidy(parts, settings.heights, notes)
    if table.empty:
        where = source.source.path if isinstance(source, Case) else source[0]
        cure = "Check the dates, spin-up and places. For less than one interval, use --minutes 0."
        raise InputError("It has no series in the times that count.", cure, where)
    if isinstance(source, Case) and source.synthetic:
        table["synthetic"] = table.attrs["synthetic"] = source.synthetic
    for note in table.attrs["notes"]:
        warn(note)
    _write(table, asked, output, duration)
    return table


def _point(lat: float, lon: float) -> Point:
    if not (abs(lat) <= 90 and -180 <= lon <= 360):
        raise InputError(f"There is no point {lat:g}, {lon:g}.", "Give latitude first, in degrees.")
    west = signed_degrees(lon)
    return Point(f"{abs(lat):g}{'NS'[lat < 0]} {abs(west):g}{'EW'[west < 0]}", lat, lon)


def _case_parts(
    case: Case,
    places: list[Point],
    settings: SeriesSettings,
    counted: Counted,
    model: str | None,
    skip_damaged: bool,
    notes: list[str],
) -> list[Series]:
    from wrfwind.forcing.store import reanalysis_files

    outputs, places = existing_outputs(case), places or every_point(case)
    if not places:
        raise InputError(
            "It has no stations or points.", "Add some, or give --point LAT,LON.", case.source.path
        )
    model = model and chosen(model, [*dict.fromkeys(output.model for output in outputs), ERA5], "model")
    if model == ERA5:
        parts = era5_series(reanalysis_files(case), places, settings, case_counted(case).within(counted))
    else:
        outputs = [output for output in outputs if output.model == (model or output.model)]
        parts = case_parts(case, places, settings, outputs, notes, counted, skip_damaged)
    served = {part.labels["station"] for part in parts}
    notes += [
        f"{place.name} is outside all the output, and has no series."
        for place in places
        if place.name not in served
    ]
    return parts


def _file_parts(
    paths: list[Path], places: list[Point], settings: SeriesSettings, counted: Counted, skip_damaged: bool
) -> list[Series]:
    others = [path for path in paths if path.is_dir() or not is_tslist_file(path)]
    if places:
        batch = Batch.of([] if are_era5(others, in_folders=False) else others, counted, None, skip_damaged)
        if not batch.domains and are_era5(others, in_folders=True):
            return era5_series(others, places, settings, counted, every=True)
        domains = sorted({domain for place in places for domain in domains_holding(batch, place)})
        return [series for domain in domains for series in wrfout_series(batch, domain, places, settings)]
    stations: dict[tuple[str, str], list[TslistSegment]] = {}
    grounds: dict[tuple[Path, str], Ground | None] = {}
    for segment in find_segments(path for path in paths if path.is_dir() or is_tslist_file(path)):
        if (key := (segment.files["TS"].parent, segment.domain)) not in grounds:
            grounds[key] = ground_beside(segment)
        stations.setdefault((segment.prefix, segment.domain), []).append(
            on_model_ground(segment, grounds[key])
        )
    if not stations:
        cure = "Give files named like PREFIX.d01.TS or their folder. For wrfout or ERA5, add --point LAT,LON."
        raise InputError("It holds no tslist output.", cure, paths[0])
    parts = [tslist_series(segments, settings, counted) for segments in stations.values()]
    prefixes: dict[str, set[str]] = {}
    for (prefix, _), part in zip(stations, parts, strict=True):
        prefixes.setdefault(part.labels["station"], set()).add(prefix)
    for (prefix, _), part in zip(stations, parts, strict=True):
        if len(prefixes[part.labels["station"]]) > 1:  # WRF cuts names short, and does not mind equal ones
            part.labels["station"] += f" ({prefix})"
    return parts


def _write(
    table: pd.DataFrame, heights: Sequence[float], output: PathLike | None, duration: PathLike | None
) -> None:
    if output and Path(output).suffix.lower() == ".tab":
        _write_tab(table, heights, output)
    elif output:
        write_csv(table if table["model"].any() else table.drop(columns="model"), output, "%.7g")
    if duration:
        curves = duration_curves(table, heights)
        write_csv(
            curves.assign(synthetic=table.attrs["synthetic"]) if "synthetic" in table else curves, duration
        )


def _write_tab(table: pd.DataFrame, heights: Sequence[float], output: PathLike) -> None:
    cells = table.attrs["cells"]
    if len(cells) > 1 or len(heights) > 1:
        problem = f"A .tab file holds one series at one height, and there are {len(cells) * len(heights)}."
        raise InputError(problem, "Choose with --model, --domain, --station and --heights.", output)
    (cell,), (height,) = cells, heights
    shares, edges = tab_table(
        *(table[column_name(name, height)] for name in ("wind_speed", "wind_direction"))
    )
    times = f"{table['time'].min():%Y-%m-%d} to {table['time'].max():%Y-%m-%d}"
    title = " ".join(
        [cell["station"], cell["model"], cell["domain"], times, table.attrs.get("synthetic", "")]
    )
    write_tab(output, shares, edges, lat=cell["lat"], lon=cell["lon"], height=height, title=title)
