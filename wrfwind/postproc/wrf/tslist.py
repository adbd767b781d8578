"""WRF's tslist output: PREFIX.dNN.TS and the profile files beside it, plain or gzipped."""

import re
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.base.files import files_beneath
from wrfwind.postproc import clock
from wrfwind.postproc.columns import SURFACE, Columns, Profile, level_density
from wrfwind.postproc.ground import Ground
from wrfwind.postproc.readers import open_reader
from wrfwind.postproc.wrf.moist_theta import dry_theta
from wrfwind.postproc.wrf.number_table import Rows, parse_rows, read_table_text
from wrfwind.wind import air, hydrostatic

NEEDED_ALOFT = ("UU", "VV", "PH", "TH")
_NAME = re.compile(r"(?P<stem>.+\.d\d\d)\.(?P<kind>TS|UU|VV|WW|PH|TH|QV|PR)(\.gz)?", re.IGNORECASE)
# By column, since the domain and the station's number fuse from station 100 on.
_NUMBER = r"\s*([-\d.]+)\s*"
_HEADER = re.compile(
    rf"(.*?) ?([ \d]\d)([ \d*]{{2}}[\d*]) (.{{5}}) \({_NUMBER},{_NUMBER}\) \([^)]*\) \({_NUMBER},{_NUMBER}\)"
    rf"{_NUMBER}meters(.*)"
)
_TERRAIN_MISFIT = 2.0  # m
_TS_COLUMNS = {"T2": 5, "Q2": 6, "U10": 7, "V10": 8, "PSFC": 9}


@dataclass(frozen=True)
class TslistSegment:
    """What one job wrote for one station on one domain."""

    files: dict[str, Path]
    name: str
    prefix: str
    domain: str
    lat: float
    lon: float
    cell_lat: float
    cell_lon: float
    terrain: float
    started: int | None
    land: bool | None = None
    on_model_ground: bool = False  # its terrain is wrfout's, not the header's


class Steps(NamedTuple):
    elapsed: np.ndarray  # whole seconds from the simulation's start
    columns: Columns
    notes: list[str]


def is_tslist_file(path: Path) -> bool:
    return _NAME.fullmatch(path.name) is not None


def find_segments(paths: Iterable[Path]) -> list[TslistSegment]:
    """The segments among and beneath `paths`. One file of a segment brings in the others beside it."""
    stems: dict[tuple[Path, str], dict[str, Path]] = {}
    for given in paths:
        named = _NAME.fullmatch(given.name) if given.is_file() else None
        for path in sorted(given.parent.iterdir()) if named else files_beneath(given):
            found = _NAME.fullmatch(path.name)
            if found and (not named or found["stem"] == named["stem"]):
                files = stems.setdefault((path.parent.resolve(), found["stem"]), {})
                twin = files.setdefault(found["kind"].upper(), path)
                if not twin.samefile(path) and read_table_text(twin) != read_table_text(path):
                    raise InputError(f"{twin.name} beside it has other content.", "Move one away.", path)
    for (_, stem), files in stems.items():
        if "TS" not in files:
            raise InputError(
                f"{stem}.TS is not beside it.", "Copy all of the station's files.", min(files.values())
            )
    return [_segment(files) for files in stems.values()]


def on_model_ground(segment: TslistSegment, ground: Ground | None) -> TslistSegment:
    """The segment with its cell's terrain from wrfout.

    WRF writes the header before it blends a nest's terrain with its parent's, so near a nest's edge, and
    beneath a two-way nest, the header's terrain is not the one that the levels stand on.
    """
    index = ground.cell_at(segment.cell_lat, segment.cell_lon) if ground else None
    if ground is None or index is None:
        return segment
    cell = ground.describe(index)
    if cell["terrain"] is None or not np.allclose(
        [cell["lat"], cell["lon"]], [segment.cell_lat, segment.cell_lon], 0, 1e-3
    ):
        return segment
    return replace(segment, terrain=cell["terrain"], land=cell["land"], on_model_ground=True)


def ground_beside(segment: TslistSegment) -> Ground | None:
    """That of a wrfout file of the segment's domain, in its folder or the one above."""
    folder = segment.files["TS"].absolute().parent
    for each in (folder, folder.parent):
        for path in sorted(each.glob(f"wrfout_{segment.domain}*"), reverse=True)[:3]:
            with suppress(InputError), open_reader(path) as reader:
                if reader.shape("XLAT") and reader.shape("XLONG"):
                    return Ground.of(reader)
    return None


def namelist_value(segment: TslistSegment, key: str) -> str | None:
    """A key's first value in the namelist.input beside the files: empty if unset, None without a namelist."""
    namelist = segment.files["TS"].with_name("namelist.input")
    if not namelist.is_file():
        return None
    found = re.search(rf"(?im)^\s*{key}\s*=\s*\.?(\w+)", namelist.read_text(errors="replace"))
    return found[1].lower() if found else ""


def _split_header(data: bytes) -> tuple[bytes, int]:
    start = len(data[:4096]) - len(data[:4096].lstrip(b"\r\n"))
    end = data.find(b"\n", start) + 1 or len(data)
    return data[start:end], end


def _segment(files: dict[str, Path]) -> TslistSegment:
    line = _split_header(read_table_text(files["TS"], 4096))[0]
    # WRF cuts names at a number of bytes, perhaps inside a letter, and knows no encoding.
    text = (
        line.decode(errors="ignore")
        if re.search(rb"[\xc2-\xf4][\x80-\xbf]", line)
        else line.decode("latin-1")
    )
    found = _HEADER.match(text)
    try:
        numbers = [float(number) for number in found.groups()[4:9]] if found else []
    except ValueError:
        numbers = []
    if not (found and numbers):
        cure = "Keep the first line as WRF wrote it, with the station's name and place."
        raise InputError("This is not the header of WRF's tslist output.", cure, files["TS"], "line 1")
    lat, lon, cell_lat, cell_lon, terrain = numbers
    name, prefix, domain = found[1].strip(), found[4].strip(), f"d{int(found[2]):02d}"
    started = clock.parse_stamp(found[10])
    return TslistSegment(
        files, name or prefix, prefix, domain, lat, lon, cell_lat, cell_lon, terrain, started
    )


def read_steps(segment: TslistSegment, aloft: bool) -> Steps:
    """Every time step that all the needed files have."""
    kinds = ["TS"]
    if aloft and segment.files.keys() >= set(NEEDED_ALOFT):
        kinds += [kind for kind in (*NEEDED_ALOFT, "QV", "PR") if kind in segment.files]
    notes: list[str] = []
    with ThreadPoolExecutor(2) as pool:
        tables = dict(
            zip(kinds, pool.map(lambda kind: _table(segment.files[kind], kind, notes), kinds), strict=True)
        )
    rows = min(len(table.exact) for table in tables.values())
    hours = tables["TS"][0][:rows]
    for kind, (its_hours, *_) in tables.items():
        if (differing := np.flatnonzero(np.abs(its_hours[:rows] - hours) > 1e-4)).size:
            problem = (
                f"Its hour is {its_hours[differing[0]]:g}, but the .TS file's is {hours[differing[0]]:g}."
            )
            raise InputError(
                problem, "Use the files of one job.", segment.files[kind], f"line {differing[0] + 2}"
            )
    if (extra := max(len(table.exact) for table in tables.values()) - rows) > 0:
        shortest = segment.files[min(tables, key=lambda kind: len(tables[kind][0]))]
        notes.append(
            f"{shortest} ends {extra:,} rows before the station's other files, so those rows are left out."
        )
    values = {kind: table.values[:, :rows] for kind, table in tables.items()}
    ground = {name: values["TS"][column] for name, column in _TS_COLUMNS.items()}
    air_is_sound, lines = (ground["T2"] > 150) & (ground["PSFC"] > 2e4), tables["TS"].lines_each
    _require_weather(segment.files["TS"], air_is_sound, "T2 or PSFC", lines)
    _require_weather(segment.files["TS"], np.hypot(ground["U10"], ground["V10"]) < 400, "The wind", lines)
    density = air.air_density(ground["PSFC"], ground["T2"], ground["Q2"])
    surface = Profile.flat(SURFACE, ground["U10"], ground["V10"], density)
    levels = _levels(segment, values, ground, notes) if len(kinds) > 1 and rows else None
    return Steps(np.rint(hours * 3600).astype(np.int64), Columns(surface, levels), notes)


def _table(path: Path, kind: str, notes: list[str]) -> Rows:
    data = read_table_text(path)
    hour_column, least = (1, 10) if kind == "TS" else (0, 2)
    rows = parse_rows(
        data, _split_header(data)[1], hour_column, least, path, keep=10 if kind == "TS" else None
    )
    if rows.cut_line:
        notes.append(
            f"{path}, line {rows.cut_line}: the last row is cut short, as by a killed job, and is left out."
        )
    return rows


def _require_weather(path: Path, plausible: Any, what: str, lines_each: int = 1) -> None:
    if not plausible.all():
        cure = "The run blew up or the file is damaged. Remove the rows from here on."
        raise InputError(
            f"{what} has a value that is physically impossible.",
            cure,
            path,
            f"line {lines_each * plausible.argmin() + 2}",
        )


def _levels(
    segment: TslistSegment, values: dict[str, np.ndarray], ground: dict[str, np.ndarray], notes: list[str]
) -> Profile:
    lowest, psfc = values["PH"][1], ground["PSFC"]
    z = values["PH"][1:] - np.float32(segment.terrain)
    # Before version 4.2, WRF wrote the heights of the layers' lower faces, the first of which is the ground.
    if np.abs(z[0]).max() < 0.2 or (segment.started is None and len(lowest) > 1 and np.ptp(lowest) == 0):
        z = (z[:-1] + z[1:]) / 2 - z[0]
    depth = min(len(z), *(len(table) - 1 for kind, table in values.items() if kind != "TS"))
    if depth == 0:
        raise InputError("It has no whole level.", "Raise max_ts_level.", segment.files["PH"], "line 2")
    z, level = z[:depth], {kind: table[1 : depth + 1] for kind, table in values.items()}
    _require_weather(segment.files["PH"], (np.diff(z, axis=0, prepend=0) > 0).all(axis=0), "A level's height")
    _require_weather(segment.files["TH"], (level["TH"] > 100).all(axis=0), "Potential temperature")
    for kind in ("UU", "VV"):
        _require_weather(segment.files[kind], (np.abs(level[kind]) < 400).all(axis=0), "The wind")
    station = f"{segment.prefix}.{segment.domain}"
    if "QV" not in level:
        notes.append(f"{station} has no QV file, so density aloft is that of dry air.")
    if "PR" not in level and "WW" not in segment.files and segment.started is None:  # before WRF 4.1
        stated = namelist_value(segment, "use_theta_m")
        level["TH"] = dry_theta(
            level["TH"], level.get("QV", ground["Q2"][None]), ground, stated, station, notes
        )
    if "PR" not in level:
        notes.append(f"{station} has no PR file, so pressure aloft is hydrostatic.")
        level["PR"] = hydrostatic.pressure_on_levels(psfc, z, level["TH"], level.get("QV", 0.0))
    density = level_density(level["TH"], level["PR"], level.get("QV", 0.0))
    misfit = np.median(z[0] - (psfc - level["PR"][0]) / (air.GRAVITY * density[0]))
    if not segment.on_model_ground and abs(misfit) > _TERRAIN_MISFIT:
        notes.append(
            f"By its pressures, the ground of {station} is {misfit:+.0f} m from its header's, and heights "
            "may be as far off. Put one of the run's wrfout files beside it to settle this."
        )
    return Profile(
        *(np.ascontiguousarray(each, np.float32) for each in (z, level["UU"], level["VV"], density))
    )
