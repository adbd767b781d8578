"""Station files, in any dialect, as one record."""

from collections.abc import Iterable
from os import PathLike as OsPathLike
from pathlib import Path, PurePath
from typing import Any

from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError, warn
from wrfwind.base.files import expand
from wrfwind.base.text import read_text
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.formats.dialects import DWD
from wrfwind.observations.joining import join_levels
from wrfwind.observations.options import OptionsLike, checked_options, settle_with
from wrfwind.observations.record import Record, usual_interval
from wrfwind.observations.tables.body import several_stations, station_key
from wrfwind.observations.tables.cells import number
from wrfwind.observations.tables.layout import NotWindError
from wrfwind.observations.tables.one_file import FilePart, OtherStationError, read_file
from wrfwind.observations.tables.preamble import Place
from wrfwind.observations.tables.sensors import given_speed_unit
from wrfwind.observations.unpacking import TextFile, text_files

Paths = PathLike | Iterable[PathLike]
_MOST_NOTES = 30
_DWD_ALL_UTC_FROM = 2004


def as_paths(paths: Paths) -> list[Path]:
    found = expand([paths] if isinstance(paths, str | OsPathLike) else paths)
    if not found:
        raise InputError("No file was given.", "Name the station's files.")
    return found


def read_station(paths: Paths, options: OptionsLike = None) -> Record:
    """Read and join the files of one station. `options` has the keys of a station's `read` in a case.

    The highest anemometer is the record's main one. Nothing is removed but codes for missing values.
    """
    options = checked_options(options)
    given_speed_unit(options)
    notes: list[str] = []
    parts, places = _read_parts(as_paths(paths), options, notes)
    levels = join_levels(parts, notes)
    if not levels:
        raise _no_speeds(parts, notes)
    height = max(levels, key=lambda height: height or 0)
    data = levels.pop(height)
    if any(part.reading.dialect == DWD.name for part in parts) and data.index[0].year < _DWD_ALL_UTC_FROM:
        notes.append(
            "DWD's older records may be stamped in UTC+1: see the station's metadata. All were read as UTC."
        )
    stamp = options.stamp or _first(parts, "stamp")
    record = Record(
        data,
        usual_interval(data.index[data["speed"].notna()]),
        stamp=stamp or "middle",
        stamp_known=stamp is not None,
        height=height,
        levels={level: table for level, table in levels.items() if level},
        **{fact: _first(places, fact) for fact in ("lat", "lon", "elevation")},
        utc_offset=_first([options, *parts], "utc_offset"),
        name=_first(places, "name") or _first(places, "station"),
        notes=_condensed(notes, parts),
        readings=[part.reading for part in parts],
    )
    for note in record.notes:
        warn(note)
    return record


def _read_parts(
    paths: list[Path], options: ReadOptions, notes: list[str]
) -> tuple[list[FilePart], list[Place]]:
    parts: list[FilePart] = []
    places: list[Place] = []
    codes: dict[str, str] = {}
    for path in paths:
        refusals, before = [], len(parts)
        for file in text_files(path, options.sheet):
            if PurePath(file.label).name.startswith("Metadaten_") and not file.named:
                places += _dwd_place(file)
                continue
            try:
                parts.append(part := read_file(file, options, notes))
            except NotWindError as refusal:
                refusals.append((file.path.stat().st_size, refusal))
                continue
            places.append(part.place)
            if part.place.station and options.station_id is None:
                codes.setdefault(station_key(part.place.station), part.place.station)
                if len(codes) > 1:
                    raise several_stations(list(codes.values()), file.label)
        if len(parts) == before:
            empty = InputError("It holds no station file.", "Check that it is the right one.", path)
            raise max(refusals, key=lambda pair: pair[0])[1] if refusals else empty
        passed_over = [error for _, error in refusals if not isinstance(error, OtherStationError)]
        notes += [f"{error.file}: left out. {error.problem}" for error in passed_over]
    return parts, places


def _dwd_place(file: TextFile) -> list[Place]:
    """The last row of DWD's Metadaten_Geographie is where the station stands now."""
    if "Geographie" not in file.label:
        return []
    cells = read_text(file.path, 2**20, "cp1252").strip().rpartition("\n")[2].split(";")
    if len(cells) < 7:
        return []
    return [Place(None, cells[6].strip(), number(cells[2]), number(cells[3]), number(cells[1]))]


def _no_speeds(parts: list[FilePart], notes: list[str]) -> InputError:
    reading = parts[0].reading
    if speeds := [heading for what, heading in reading.columns.items() if what.split()[0] == "speed"]:
        problem = f"Every wind speed is missing ({speeds[0]})."
        return InputError(problem, " ".join(notes[:1]) or "Choose another period or station.", reading.file)
    problem = f"There is no wind speed, only {', '.join(reading.columns)}."
    return InputError(
        problem, f"Add the file that has it. {settle_with('columns', 'speed=NAME')}", reading.file
    )


def _first(sources: Iterable[object], fact: str) -> Any:
    return next((value for source in sources if (value := getattr(source, fact)) is not None), None)


def _condensed(notes: list[str], parts: list[FilePart]) -> list[str]:
    """A year of daily files would say everything 365 times."""
    files = {part.reading.file for part in parts}
    said: dict[str, list[str]] = {}
    for note in dict.fromkeys(notes):
        file, _, text = note.partition(": ")
        said.setdefault(text if file in files else note, []).append(note)
    kept = [same[0] + f" So too in {len(same) - 1} more files." * (len(same) > 1) for same in said.values()]
    return kept[:_MOST_NOTES] + [f"{len(kept) - _MOST_NOTES} more notes are not shown."] * (
        len(kept) > _MOST_NOTES
    )
