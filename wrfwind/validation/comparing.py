"""One measurement against any models, without a case."""

import warnings
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from wrfwind.base.errors import DataWarning, InputError
from wrfwind.base.words import listed
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.quality.control import HOUR
from wrfwind.observations.record import Reading, Record
from wrfwind.observations.reporting import reporting_cautions
from wrfwind.postproc.clock import Counted
from wrfwind.postproc.era5.source import ERA5
from wrfwind.postproc.ground import Point
from wrfwind.postproc.protocol import OutputChoice
from wrfwind.validation.any_model import (
    Modelled,
    ModelRequest,
    ModelSeries,
    Source,
    model_output,
    model_series,
    read_series,
)
from wrfwind.validation.conditions import Surroundings
from wrfwind.validation.modelled import consensus
from wrfwind.validation.naming import Argument, name_of, unused
from wrfwind.validation.observed import (
    STANDARD_HEIGHT,
    UNKNOWN_STAMP,
    cleaned_at,
    heights_of,
    misplaced,
    time_span,
)
from wrfwind.validation.overlap import overlap_cautions, require_overlap, require_real_times
from wrfwind.validation.result import OBSERVED, Comparison
from wrfwind.validation.scoring import ScoreSettings, StationPairing, score
from wrfwind.wind.vectors import signed_degrees

MOST_HEIGHTS = 100


@dataclass(frozen=True)
class CompareRequest:
    """What the user said of the measurement and the models, besides their files."""

    read: ReadOptions = field(default_factory=ReadOptions)
    model_read: ReadOptions = field(default_factory=ReadOptions)
    lat: float | None = None
    lon: float | None = None
    height: float | None = None
    counted: Counted = field(default_factory=Counted)
    start: int | None = None
    skip_damaged: bool = False
    name: str | None = None
    synthetic: str | None = None

    def __post_init__(self) -> None:
        if (self.lat is None) != (self.lon is None):
            raise InputError("A position needs both --lat and --lon.", "Give the other too.")
        if not (abs(self.lat or 0) <= 90 and -180 <= (self.lon or 0) <= 360):
            raise InputError(
                f"{self.lat}, {self.lon} is not on the Earth.", "Give --lat and --lon in degrees."
            )
        if self.height is not None and not 0 < self.height <= 5000:
            raise InputError(f"--height cannot be {self.height:g}.", "Give it in metres above ground.")

    def of_models(self, lat: float | None, lon: float | None, heights: list[float]) -> ModelRequest:
        """Models are read at all their times, so that an error can say what those are."""
        point = None if lat is None or lon is None else Point("the measurement", lat, lon)
        choice = OutputChoice(Counted(spin_up=self.counted.spin_up), self.skip_damaged)
        return ModelRequest(point, heights, self.model_read, choice, self.start)


def compare_records(
    observed: Source, arguments: list[Argument], request: CompareRequest, settings: ScoreSettings
) -> Comparison:
    notes: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # each becomes a note that names its record
        record = _measured(observed, request, notes)
        wanted = request.of_models(record.lat, record.lon, heights_of(record))
        outputs = [
            model_output(each.source, wanted) or model_series(each.source, wanted, record)
            for each in arguments
        ]
    name, models = str(record.name), _named(arguments, outputs, notes)
    records = {model: series.record for model, series in models.items()}
    pairing = StationPairing(name, partial(_clock_cure, request.read), by_month=False)
    for model, own in records.items():
        require_overlap(model, own, record, pairing)
        notes += overlap_cautions(model, own, record)
    pairs = pairing.pairs(record, records, notes)
    if not all(any(model in each.models for each in pairs) for model in records):
        spans = listed([f"{model} covers {time_span([own])}" for model, own in records.items()])
        cure = "Compare them one at a time. If they are parts of one series, give their folder."
        raise InputError(f"All models are scored at the same times, but they share none: {spans}.", cure)
    if {"tslist", "wrfout"} <= {series.kind for series in models.values()}:
        notes.append(
            "Some models are scored from tslist's 10-minute means, and others from the instantaneous values "
            "in wrfout. This difference can change the ranking."
        )
    place = Surroundings(record.lat, record.lon, consensus([each.inverse_obukhov for each in outputs]))
    labels = dict.fromkeys(filter(None, [request.synthetic, *(each.synthetic for each in outputs)]))
    kind = record.readings[0].dialect
    facts: dict[str, Any] = {
        "reference": ERA5 if kind == ERA5 else "stations",
        "synthetic": " ".join(labels) or None,
    }
    found = score(pairs, settings, {name: place}, notes, utc_offset=_local_time(record), **facts)
    sources = [{"model": model, "kind": each.kind} | _facts(each.record) for model, each in models.items()]
    return Comparison(**vars(found), observed={"name": name, "kind": kind} | _facts(record), sources=sources)


def _named(arguments: list[Argument], outputs: list[Modelled], notes: list[str]) -> dict[str, ModelSeries]:
    models: dict[str, ModelSeries] = {}
    said: dict[str, list[str]] = {}
    for argument, output in zip(arguments, outputs, strict=True):
        is_users = argument.is_named and len({each.scheme for each in output.series}) == 1
        for each in output.series:
            stem = argument.name if is_users else each.scheme or argument.name
            models[unused(stem, each.domain, {OBSERVED, *models})] = each
        for note in output.notes:
            said.setdefault(note, []).append(argument.name)
    notes += [f"{listed(names)}: {note}" for note, names in said.items()]
    return models


def _measured(source: Source, request: CompareRequest, notes: list[str]) -> Record:
    """After quality control, and within the times that were asked for."""
    read = _opened(source, request)
    name = request.name or read.name or name_of(source, "The measurement")
    require_real_times(read, name)
    if read.levels and request.height not in (None, *heights_of(read)):
        has = listed([f"{height:g}" for height in heights_of(read)])
        raise InputError(f"{name} has no wind at {request.height:g} m.", f"Set --height to one of {has}.")
    if request.height is None and len(read.levels) >= MOST_HEIGHTS:
        raise InputError(f"{name} has over {MOST_HEIGHTS} heights.", "Pick one with --height.")
    own = list(read.notes)
    if read.height is None and request.height is None:
        own.append(f"Its height is not stated, and is taken as {STANDARD_HEIGHT:g} m. Give --height.")
    if not read.stamp_known:
        own.append(f"{UNKNOWN_STAMP} Give --stamp.")
    if request.lat is not None and request.lon is not None:
        own += misplaced(read, request.lat, request.lon) if read.origin == "station" else []
        read = replace(read, lat=request.lat, lon=request.lon)
    quality = cleaned_at(replace(read, name=name), request.height, own)
    own += reporting_cautions(quality.record) if read.origin == "station" else []
    notes += [f"{name}: {note}" for note in own + quality.notes]
    return _within(quality.record, request.counted, read)


def _opened(source: Source, request: CompareRequest) -> Record:
    """The measurement may itself be a model's output. Then its innermost domain serves."""
    heights = [request.height] if request.height else [STANDARD_HEIGHT, 100.0]
    if (found := model_output(source, request.of_models(request.lat, request.lon, heights))) is None:
        return read_series(source, request.read)
    if len(schemes := dict.fromkeys(each.scheme for each in found.series)) > 1:
        problem = f"The measurement must be one series, but this holds {listed(list(schemes))}."
        raise InputError(problem, "Give the folder of one run. To score a case, use `wrfwind validate`.")
    _, _, kind, record = max(found.series, key=lambda each: each.domain)
    reading = Reading(name_of(source, kind), kind, len(record.data), {}, "UTC")
    return replace(record, notes=found.notes, readings=[reading], utc_offset=request.read.utc_offset)


def _within(record: Record, counted: Counted, read: Record) -> Record:
    tables = {}
    for height in heights_of(record):
        own = record.at(height)
        seconds = own.centres.to_numpy("datetime64[s]").astype("int64")
        if len(table := own.data[counted.mask(seconds, None) & own.data["speed"].notna()]):
            tables[height] = table[~table.index.duplicated()]
    if not tables:
        problem = f"{record.name} has no good speeds in the times asked for. It covers {time_span([read])}."
        raise InputError(problem, "Check --since and --until, and look at it with `wrfwind inspect`.")
    top = max(tables)
    return replace(record, data=tables.pop(top), height=top, levels=tables)


def _local_time(record: Record) -> float:
    """Hours from UTC. If nobody states them, those of the longitude."""
    return round(signed_degrees(record.lon or 0) / 15) if record.utc_offset is None else record.utc_offset


def _clock_cure(read: ReadOptions, shift: int) -> str:
    return f"Check --utc-offset, or give --shift-hours {read.shift_hours + shift:g}."


def _facts(record: Record) -> dict[str, Any]:
    tables = [table for table in (record.data, *record.levels.values()) if len(table)]
    return {
        "lat": record.lat,
        "lon": record.lon,
        "heights": heights_of(record),
        "start": min(table.index[0] for table in tables),
        "end": max(table.index[-1] for table in tables),
        "interval_minutes": record.interval / HOUR * 60,
        "stamp": record.stamp,
    }
