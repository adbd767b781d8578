"""The case: everything about one experiment."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, PrivateAttr, model_validator

from wrfwind.cases.atlas import AtlasSettings
from wrfwind.cases.cluster import Cluster
from wrfwind.cases.fields import Label, Line, Many, Moment, Month, Settings, UserPath, UtcOffset
from wrfwind.cases.forcing import Forcing
from wrfwind.cases.overrides import Overrides
from wrfwind.cases.region import Domain, Projection
from wrfwind.cases.schemes import SCHEMES, scheme_name
from wrfwind.cases.source import Source
from wrfwind.cases.stations import Station

CASE_FORMAT = 1
SchemeName = Annotated[str, AfterValidator(scheme_name), Field(examples=list(SCHEMES))]


def _known_format(version: int) -> int:
    if version != CASE_FORMAT:
        raise ValueError(f"This wrfwind reads format {CASE_FORMAT}, not {version}. Upgrade wrfwind.")
    return version


class Dates(Settings):
    """A short run, in UTC. Its spin-up comes before `start`."""

    start: Moment
    """The first instant that counts."""
    end: Moment
    """Where the run stops. This instant itself does not count."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end <= self.start:
            raise ValueError("It does not end after it starts. Check both dates.")
        return self


class Case(Settings):
    format: Annotated[int, AfterValidator(_known_format)]
    """The version of this file's format: 1."""
    name: Line = "case"
    """The title of reports."""
    synthetic: Line | None = None
    """Says what in the data is not real. Every product made from the case repeats it."""
    utc_offset: UtcOffset = 0
    """Local standard time minus UTC, in hours, for diurnal cycles."""

    projection: Projection | None = None
    """The map on which the grids lie."""
    domains: list[Domain] = Field([], max_length=21)
    """d01, then its nests."""
    levels: int = Field(50, ge=10, le=500)
    """WRF's e_vert."""
    time_step: int | None = Field(None, ge=1, le=3600)
    """d01's step in s. By default up to 5 s for each km, such that it divides the output intervals."""
    terrain: UserPath | None = None
    """A geogrid data set made by `wrfwind terrain`, in place of WPS's own heights."""

    months: Many[Month] = Field([], max_length=1200)
    """One run for each month, as YYYY-MM."""
    dates: Many[Dates] = Field([], max_length=1200)
    """Short runs, each with a start and an end."""
    spin_up_hours: int = Field(24, ge=0, le=24 * 31)
    """Simulated before each period, and left out of every result."""

    schemes: Many[SchemeName] = Field(["YSU", "MYJ", "QNSE"], min_length=1)
    """YSU, MYJ, QNSE, MYNN, MYNN3, ACM2, BouLac or Shin-Hong."""
    surface_layers: dict[SchemeName, int] = {}
    """sf_sfclay_physics for a scheme that should not have its usual one, such as {MYNN: 2}."""
    variants: dict[Label, dict[str, Any]] = Field({}, max_length=100)
    """Named sets of changed settings. Each runs beside the base, for every scheme or for its own."""
    sst_update: bool = True
    """Sea temperature follows the forcing."""
    spectral_nudging: bool = False
    """Nudge d01's long waves towards the forcing, above the boundary layer."""
    adaptive_time_step: bool = False
    """WRF chooses each step from the Courant number."""
    trim_output: bool = False
    """Drop from wrfout the large fields that an atlas does not need."""
    restart_hours: int = Field(24, ge=1)
    """Simulated hours between restart files: the most that a killed job has to repeat."""
    namelist: Overrides = Overrides()
    """Any other namelist key."""
    templates: UserPath | None = None
    """A folder of Jinja templates that replace ours of the same name."""

    stations: list[Station] = Field([], max_length=999)
    """Where WRF writes series, and where records exist to score them."""
    forcing: Forcing = Forcing()
    """The reanalysis that drives the runs."""
    cluster: Cluster = Cluster()
    """The name or path of a cluster profile, or its keys."""
    atlas: AtlasSettings = AtlasSettings()
    """What atlases and series hold."""
    prune: bool = False
    """Delete wrfout and intermediate files once what is derived from them is verified."""
    existing_runs: dict[Label, UserPath] = {}
    """A folder of WRF output for each model name, to analyse in place of running anything."""
    workdir: UserPath | None = None
    """Where the campaign's files go. By default beside the case file, named like it with .work."""

    _source: Source = PrivateAttr(default_factory=lambda: Source(Path("case.yaml")))

    @property
    def source(self) -> Source:
        return self._source
