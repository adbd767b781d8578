"""What the models say at a case's stations."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from wrfwind.base.words import listed
from wrfwind.cases.geometry import grids
from wrfwind.cases.model import Case
from wrfwind.cases.stations import Station
from wrfwind.observations.record import Record
from wrfwind.postproc.era5.source import ERA5, open_era5
from wrfwind.postproc.ground import Point
from wrfwind.postproc.protocol import OutputChoice
from wrfwind.postproc.series.any_record import model_record
from wrfwind.postproc.series.obukhov import inverse_obukhov_at
from wrfwind.postproc.series.of_case import case_series
from wrfwind.postproc.sources import open_sources
from wrfwind.validation.observed import MODEL_INTERVAL, STANDARD_HEIGHT, heights_of
from wrfwind.validation.reach import lowest_heights
from wrfwind.validation.result import NothingToScore
from wrfwind.wind.profiles import log_profile


@dataclass(frozen=True)
class Simulated:
    records: dict[str, dict[str, Record]]  # by station, then by a name such as QNSE-d02
    cells: list[dict[str, Any]]
    notes: list[str]


def model_heights(heights: set[float]) -> list[float]:
    return sorted({max(height, STANDARD_HEIGHT) for height in heights})


def simulated(case: Case, heights: set[float]) -> Simulated:
    notes: list[str] = []
    read = partial(case_series, case, minutes=MODEL_INTERVAL // pd.Timedelta(minutes=1))
    frame = lowest_heights(read, model_heights(heights), notes)
    if frame.empty:
        cure = "Run the case, or point existing_runs at WRF output that covers its dates and stations."
        raise NothingToScore("There is no model output at the stations yet.", cure, case.source.path)
    facts, frame.attrs = frame.attrs, {}
    records: dict[str, dict[str, Record]] = {}
    for (station, model, domain), rows in frame.groupby(
        ["station", "model", "domain"], sort=False, observed=True
    ):
        records.setdefault(station, {})[f"{model}-{domain}"] = model_record(of_one_kind(rows), name=model)
    return Simulated(
        records, facts.get("cells", []), [*notes, *facts.get("notes", []), *_source_notes(frame)]
    )


def _source_notes(frame: pd.DataFrame) -> list[str]:
    """Frames an hour apart score otherwise than 10-minute means do, by as much as schemes differ."""
    notes = []
    for station, rows in frame.groupby("station", sort=False, observed=True):
        coarse = rows.loc[rows["source"] != "tslist", ["model", "domain"]].drop_duplicates()
        if len(coarse) == len(rows[["model", "domain"]].drop_duplicates()):
            notes.append(
                f"{station} has no tslist output, so its scores use the instantaneous values in wrfout."
            )
        elif len(coarse):
            names = listed([f"{model}-{domain}" for model, domain in coarse.to_numpy()])
            notes.append(
                f"{station}: {names} lack tslist output, so their scores use the instantaneous values in "
                "wrfout. The other models use 10-minute means. This difference can change the ranking."
            )
    return notes


def of_one_kind(rows: pd.DataFrame) -> pd.DataFrame:
    """Where some months have tslist's means and others only wrfout's instants, all become instants."""
    is_mean = rows["source"] == "tslist"
    if is_mean.all() or not is_mean.any():
        return rows
    return rows.assign(time=rows["time"] + is_mean * (MODEL_INTERVAL / 2), source="wrfout")


def reanalysed(
    case: Case, files: list[Path], stations: list[Station], heights: set[float], notes: list[str]
) -> dict[str, Record]:
    """ERA5 in the cell nearest to each station that its files cover."""
    if not files:
        return {}
    records = {}
    with open_era5(files) as era5:
        notes += era5.notes
        reachable = era5.reachable(model_heights(heights))
        if beyond := sorted(set(model_heights(heights)) - set(reachable)):
            notes.append(
                f"ERA5 is not scored at {listed([f'{z:g}' for z in beyond])} m: it has no wind there."
            )
        for station in stations if reachable else ():
            if (cell := era5.ground.cell_at(station.lat, station.lon)) is None:
                notes.append(f"{station.name} lies outside the ERA5 files.")
            else:
                frame = era5.table(era5.times, cell, reachable, case.atlas.interpolation)
                records[station.name] = model_record(frame, name=ERA5)
    return records


def at_height(model: Record, height: float, roughness: float) -> Record | None:
    """Below 10 m, a model that lacks the height gives its 10 m wind, scaled by a neutral log profile."""
    if height in heights_of(model):
        return model.at(height)
    if height > STANDARD_HEIGHT or STANDARD_HEIGHT not in heights_of(model):
        return None
    found = model.at(STANDARD_HEIGHT)
    speed = log_profile(found.data["speed"], STANDARD_HEIGHT, height, min(roughness, height / 2))
    return replace(found, data=found.data.assign(speed=speed))


def case_stability(case: Case, stations: list[Station]) -> dict[str, pd.Series]:
    """The models' inverse Obukhov length at each station, where their wrfout files allow it."""
    points = [Point(station.name, station.lat, station.lon) for station in stations]
    with open_sources(case, OutputChoice(skip_damaged=True)) as sources:
        found = [inverse_obukhov_at(source, points) for source in sources]
    agreed = {point.name: consensus([each.get(point.name) for each in found]) for point in points}
    return {name: series for name, series in agreed.items() if series is not None}


def consensus(inverse_lengths: list[pd.Series | None]) -> pd.Series | None:
    """The median over the models, so that no one scheme decides what stable means."""
    known = [series for series in inverse_lengths if series is not None]
    return pd.concat(known, axis=1, sort=True).median(axis=1) if known else None


def sample_points(case: Case) -> list[Station]:
    """Nine points spread over the finest domain, for a case that names none."""
    if not (domains := grids(case)):
        return []
    lats, lons = min(domains, key=lambda grid: grid.spacing_m).lat_lon()
    cells = [(len(lats) * row // 4, len(lats[0]) * column // 4) for row in (1, 2, 3) for column in (1, 2, 3)]
    return [
        Station(name=f"Point {lats[cell]:.3f} {lons[cell]:.3f}", lat=lats[cell], lon=lons[cell])
        for cell in cells
    ]
