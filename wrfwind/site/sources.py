"""Where a site's wind comes from: a station's files, ERA5 or WRF output."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from wrfwind.base.arguments import as_list
from wrfwind.base.errors import InputError
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.record import Record
from wrfwind.postproc.series.any_record import RecordSource, input_files, open_record
from wrfwind.wind.vectors import signed_degrees


@dataclass(frozen=True)
class SiteRequest:
    """What the user said of the site, beside its files. `heights` begin with the first hub's."""

    read: ReadOptions
    lat: float | None = None
    lon: float | None = None
    heights: Sequence[float] = ()
    station: str | None = None
    model: str | None = None
    era5: "RecordSource | None" = None
    name: str | None = None
    synthetic: str | None = None
    spin_up: float | None = None

    def __post_init__(self) -> None:
        if (self.lat is None) != (self.lon is None):
            raise InputError("A position needs both --lat and --lon.", "Add the one that is missing.")
        if not (-90 <= (self.lat or 0) <= 90 and -180 <= (self.lon or 0) <= 360):
            problem = f"Latitude {self.lat} and longitude {self.lon} is not on the Earth."
            raise InputError(problem, "Give --lat from -90 to 90, and --lon from -180 to 360.")
        if not 0 <= (self.spin_up or 0) <= 8760:
            raise InputError(f"--spin-up cannot be {self.spin_up}.", "Give it in hours, from 0 to 8760.")


@dataclass(frozen=True)
class SiteSource:
    record: Record
    kind: str  # station, era5 or wrf
    name: str
    files: Sequence[Path] = ()
    synthetic: str | None = None
    era5: Record | None = None
    lat: float | None = None  # the site's own position; a model's record has its cell's
    lon: float | None = None


def position_name(lat: float, lon: float) -> str:
    """Such as 12.26 N, 71.97 W."""
    lon = signed_degrees(lon)
    return f"{abs(lat):g} {'S' if lat < 0 else 'N'}, {abs(lon):g} {'W' if lon < 0 else 'E'}"


def record_source(given: RecordSource, request: SiteRequest) -> SiteSource:
    """A station's record or ERA5, in files or in memory."""
    paths = input_files(given)
    if request.model or request.spin_up is not None:
        raise InputError(
            "--model and --spin-up are for WRF output.", "Leave them out.", min(paths, default=None)
        )
    record = open_record(given, request.read, lat=request.lat, lon=request.lon)
    if _is_era5(record):
        return SiteSource(record, "era5", f"ERA5 at {position_name(record.lat or 0, record.lon or 0)}", paths)
    return SiteSource(record, "station", record.name or (paths[0].stem if paths else "Site"), paths)


def completed(source: SiteSource, request: SiteRequest) -> SiteSource:
    """With what the user added to any kind of source: a position, ERA5, a name and a label."""
    lat, lon = (source.record.lat, source.record.lon) if request.lat is None else (request.lat, request.lon)
    if request.era5 is not None and as_list(request.era5):
        paths, era5 = input_files(request.era5), open_record(request.era5, lat=lat, lon=lon)
        if not _is_era5(era5):
            raise InputError(
                "This is not ERA5.", "Give --era5 netCDF or GRIB files.", min(paths, default=None)
            )
        source = replace(source, era5=era5, files=[*source.files, *paths])
    name, synthetic = request.name or source.name, request.synthetic or source.synthetic
    return replace(source, name=name, synthetic=synthetic, lat=lat, lon=lon)


def _is_era5(record: Record) -> bool:
    return any(reading.dialect.startswith("ERA5") for reading in record.readings)
