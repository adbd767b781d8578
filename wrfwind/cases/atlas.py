"""What a case's atlases and series hold."""

from pathlib import Path
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from wrfwind.cases.fields import Latitude, Line, Longitude, Many, Settings

LayerName = Literal["stability", "pblh", "tke", "jets", "veer", "extremes", "all"]
LAYER_NAMES = get_args(LayerName)[:-1]


class Section(Settings):
    """A vertical cut through the wind power density: along a latitude, or from a start to an end."""

    lat: Latitude | None = None
    """The latitude to follow across the domain."""
    start: tuple[Latitude, Longitude] | None = None
    """[lat, lon] where a straight line begins."""
    end: tuple[Latitude, Longitude] | None = None
    """[lat, lon] where it ends."""
    hour: int = Field(13, ge=0, le=23)
    """The hour of local standard time whose frames are averaged."""

    @model_validator(mode="after")
    def _one_path(self) -> Self:
        is_line = self.start is not None and self.end is not None and self.start != self.end
        if (self.start, self.end) != (None, None) if self.lat is not None else not is_line:
            raise ValueError("It has no single path. Give either lat, or a start and a different end.")
        return self

    @property
    def name(self) -> str:
        if self.lat is not None:
            return f"{abs(self.lat):g} {'S' if self.lat < 0 else 'N'}"
        return " to ".join(f"{lat:g}, {lon:g}" for lat, lon in filter(None, (self.start, self.end)))


class AtlasPoint(Settings):
    """A place without a station that gets a series and a duration curve."""

    name: Line
    """Names it in tables and figures."""
    lat: Latitude
    """Degrees north."""
    lon: Longitude
    """Degrees east."""


def _beside_the_case(turbine: str, info: ValidationInfo) -> str:
    """A power curve's file is relative to the case file. Anything else is a name in the library."""
    if Path(turbine).suffix.lower() not in (".csv", ".tsv", ".txt", ".wtg", ".xlsx"):
        return turbine
    return str(Path((info.context or {}).get("folder", Path.cwd()), Path(turbine).expanduser()))


class AtlasSettings(Settings):
    heights: Many[Annotated[float, Field(ge=10)]] = Field([100.0], min_length=1, max_length=20)
    """Heights above ground in m. The report adds 10 m."""
    interpolation: Literal["log", "linear"] = "log"
    """Between model levels, speed is linear in ln z or in z."""
    turbine: Annotated[Line, AfterValidator(_beside_the_case)] | None = None
    """A turbine of the library, or a power curve's file, whose capacity factor the atlas gets."""
    layers: Many[LayerName] = []
    """More maps for the atlas and the report. A scheme whose output cannot give one gets a warning."""
    rotor_diameter: float | None = Field(None, ge=10, le=500)
    """In m, for the layer veer. By default the turbine's, or 120."""
    sections: Many[Section] = Field([], max_length=20)
    """Vertical cross-sections of wind power density, from 50 to 1,000 m."""
    points: Many[AtlasPoint] = Field([], max_length=999)
    """More places for series and duration curves. They are read from wrfout."""

    @property
    def needs_tke(self) -> bool:
        return bool({"tke", "all"} & set(self.layers))
