"""A point of WRF output as a site's wind."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from wrfwind.base.errors import InputError, warn
from wrfwind.base.files import files_beneath
from wrfwind.observations.record import Reading, Record
from wrfwind.postproc.clock import Counted
from wrfwind.postproc.columns import SURFACE, checked_heights
from wrfwind.postproc.ground import Point
from wrfwind.postproc.point_series import SeriesSettings
from wrfwind.postproc.series.any_record import model_record
from wrfwind.postproc.series.table import tidy
from wrfwind.postproc.wrf.batches import Batch
from wrfwind.postproc.wrf.case_output import chosen
from wrfwind.postproc.wrf.inventory import is_wrf_output
from wrfwind.postproc.wrf.points import domains_holding, wrfout_series
from wrfwind.site.sources import SiteRequest, SiteSource, position_name
from wrfwind.wind.classes import CLASS_HEIGHT


def are_wrf_output(paths: list[Path]) -> bool:
    files = (file for path in paths for file in (files_beneath(path) if path.is_dir() else [path]))
    return any(is_wrf_output(file) for file in files if file.is_file())


def wrf_heights(request: SiteRequest) -> tuple[float, ...]:
    return checked_heights([SURFACE, CLASS_HEIGHT, *request.heights])


def wrf_source(paths: list[Path], request: SiteRequest) -> SiteSource:
    """On the finest domain that holds the point, unless the request's `model` names another."""
    if request.lat is None or request.lon is None:
        raise InputError("WRF output needs a point.", "Give --lat and --lon.", paths[0])
    point = Point(position_name(request.lat, request.lon), request.lat, request.lon)
    batch = Batch.of(paths, Counted(spin_up=round(3600 * (request.spin_up or 0))), None)
    domains, settings = domains_holding(batch, point), SeriesSettings(wrf_heights(request))
    domain = chosen(request.model, domains, "domain") if request.model else domains[-1]
    table = tidy(wrfout_series(batch, domain, [point], settings), settings.heights)
    return SiteSource(
        wrf_record(table, domain, request, paths[0]), "wrf", f"WRF {domain} at {point.name}", paths
    )


def wrf_record(table: pd.DataFrame, domain: str, request: SiteRequest, file: Path) -> Record:
    """One domain of one model's series at one point. The first hub height is its main one."""
    rows = table[table["domain"] == domain]
    if rows.empty:
        cure = "Check the position, the domain and the spin-up."
        raise InputError("There is no WRF output that counts at this point.", cure, file)
    cell = next(cell for cell in table.attrs["cells"] if cell["domain"] == domain)
    record = model_record(rows, lat=cell["lat"], lon=cell["lon"])
    for note in record.notes:
        warn(note)
    if request.heights[0] in record.levels:
        record = record.at(request.heights[0])
    reading = Reading(str(file), f"WRF {domain}", len(rows), {}, "UTC")
    return replace(record, utc_offset=request.read.utc_offset, elevation=cell["terrain"], readings=[reading])
