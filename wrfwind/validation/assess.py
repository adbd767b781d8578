"""A case's validation, from its files to its verdict."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from wrfwind.base.errors import InputError, warn
from wrfwind.cases.matrix import split_model
from wrfwind.cases.model import Case
from wrfwind.cases.stations import Station
from wrfwind.observations.quality.control import FLAGS, Quality
from wrfwind.observations.record import Record
from wrfwind.postproc.era5.source import ERA5
from wrfwind.validation import tables
from wrfwind.validation.cautions import cell_cautions, clock_error
from wrfwind.validation.modelled import Simulated, at_height, reanalysed, sample_points, simulated
from wrfwind.validation.observed import STANDARD_HEIGHT, no_finer_than_model, station_quality
from wrfwind.validation.pairing import pair
from wrfwind.validation.ranking import rank
from wrfwind.validation.result import NothingToScore, Pairs, Validation

_ERA5_HEIGHTS = {10.0, 100.0}
_COVERAGE = ["station", "height", "month", "records", "coverage", *FLAGS, "paired"]


def validate_case(
    case: Case, reanalysis: list[Path], *, against_era5: bool = False, confidence: float = 0.95, seed: int = 0
) -> Validation:
    """Score every model against the stations' records or, if none has any, against ERA5."""
    if not 0.5 <= confidence <= 0.999 or seed < 0:
        raise InputError("--confidence must be from 0.5 to 0.999, and --seed must not be negative.")
    notes: list[str] = []
    against_era5 = against_era5 or not any(station.files for station in case.stations)
    pairs, coverage = (_with_era5 if against_era5 else _with_stations)(case, reanalysis, notes)
    if not pairs:
        cure = "Check that the stations' files cover the case's dates."
        raise NothingToScore(
            " ".join(["No station has data at the times of the models.", *notes[-4:]]), cure, case.source.path
        )
    ranking = rank(pairs, notes, confidence, seed)
    scores = pd.DataFrame([row for each in pairs for row in tables.score_rows(each, case.utc_offset)])
    notes = list(dict.fromkeys(notes))
    for note in notes:
        warn(note)
    return Validation(
        scores=scores,
        ranking=ranking.table,
        wins=tables.count_wins(scores),
        windows=pd.DataFrame([row for each in pairs for row in tables.window_rows(each, case.utc_offset)]),
        weibull=pd.DataFrame([row for each in pairs for row in tables.weibull_rows(each)]),
        diurnal=pd.DataFrame([row for each in pairs for row in tables.diurnal_rows(each, case.utc_offset)]),
        coverage=pd.DataFrame(coverage, columns=_COVERAGE),
        pairs=pairs,
        verdict=ranking.verdict
        + " The reference is ERA5, so this shows agreement with ERA5, not accuracy." * against_era5,
        certainty=ranking.certainty,
        winner=ranking.winner,
        confidence=confidence,
        reference="ERA5" if against_era5 else "stations",
        models=list(scores["model"].unique()),
        utc_offset=case.utc_offset,
        notes=notes,
        synthetic=case.synthetic,
    )


def _with_stations(
    case: Case, reanalysis: list[Path], notes: list[str]
) -> tuple[list[Pairs], list[tables.Row]]:
    measured = [(station, station_quality(case, station)) for station in case.stations if station.files]
    heights = {height for _, quality in measured for height in _heights(quality.record)}
    output = simulated(case, heights)
    era5 = reanalysed(case, reanalysis, [station for station, _ in measured], heights, notes)
    notes += output.notes
    notes += [
        f"{station.name} has no files, and is not scored." for station in case.stations if not station.files
    ]
    pairs: list[Pairs] = []
    coverage: list[tables.Row] = []
    for station, quality in measured:
        record = quality.record
        notes += [f"{station.name}: {note}" for note in quality.notes]
        elevation = record.elevation if station.elevation is None else station.elevation
        notes += cell_cautions(station, elevation, output.cells)
        models = _models(station, output, notes) | (
            {ERA5: era5[station.name]} if station.name in era5 else {}
        )
        own = _station_pairs(station, record, models, notes)
        pairs += own
        coverage += _coverage(quality, own)
    return pairs, coverage


def _with_era5(case: Case, reanalysis: list[Path], notes: list[str]) -> tuple[list[Pairs], list[tables.Row]]:
    points = case.stations or sample_points(case)
    if not reanalysis or not points:
        lacking = "ERA5" if points else "stations or domains"
        cure = "Give each station its files, or get ERA5 with `wrfwind fetch` or forcing.reanalysis."
        cure += "" if case.existing_runs else " The runs must have written output too: see `wrfwind status`."
        raise NothingToScore(
            f"There is nothing to compare with: the case has no {lacking}.", cure, case.source.path
        )
    output = simulated(case.model_copy(update={"stations": points}), _ERA5_HEIGHTS)
    notes += output.notes
    pairs = []
    era5 = reanalysed(case, reanalysis, points, _ERA5_HEIGHTS, notes)
    for point in points:
        models = _models(point, output, notes)
        for height in _heights(era5[point.name]) if point.name in era5 else ():
            pairs += pair(point.name, era5[point.name].at(height), _at(models, height, point), notes)
    return pairs, []


def _heights(record: Record) -> list[float]:
    return sorted([record.height or STANDARD_HEIGHT, *record.levels])


def _models(station: Station, output: Simulated, notes: list[str]) -> dict[str, Record]:
    models = output.records.get(station.name, {})
    domains = {split_model(name)[1] for each in output.records.values() for name in each}
    if outside := sorted(domains - {split_model(name)[1] for name in models}):
        notes.append(f"{station.name} lies outside {' and '.join(outside)}, and has no score there.")
    return models


def _at(models: dict[str, Record], height: float, station: Station) -> dict[str, Record]:
    return {name: found for name, model in models.items() if (found := at_height(model, height, station))}


def _station_pairs(
    station: Station, record: Record, models: dict[str, Record], notes: list[str]
) -> list[Pairs]:
    if record.data.empty or not models:
        return []
    heights = _heights(record)
    if heights[0] < STANDARD_HEIGHT:
        notes.append(
            f"{station.name}: the models' 10 m wind is scaled to {heights[0]:g} m with a log profile."
        )
    if shift := clock_error(record.at(heights[0]), _at(models, heights[0], station)):
        notes.append(
            f"{station.name}: its diurnal cycle would match the models' if its times moved by {shift:+d} h. "
            "Check its time zone, and set utc_offset or shift_hours under its `read`."
        )
    pairs = [
        each
        for height in heights
        for each in pair(
            station.name, no_finer_than_model(record.at(height)), _at(models, height, station), notes
        )
    ]
    if not pairs:
        span = f"{record.data.index[0]:%Y-%m-%d} to {record.data.index[-1]:%Y-%m-%d}"
        notes.append(f"{station.name} is not scored: its record, {span}, shares no times with the models.")
    return pairs


def _coverage(quality: Quality, pairs: list[Pairs]) -> Iterator[tables.Row]:
    """For the months that are scored, at the station's main height."""
    for each in pairs:
        if each.height == quality.record.height:
            month = pd.Period(each.month)
            flagged = quality.flagged[quality.flagged.index.to_period("M") == month]
            yield each.key | {
                "records": int((quality.record.centres.to_period("M") == month).sum()),
                "coverage": quality.coverage_by_month.get(each.month, 0.0),
                **{flag: int((flagged == flag).sum()) for flag in FLAGS},
                "paired": len(each.speed),
            }
