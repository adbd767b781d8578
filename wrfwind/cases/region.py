"""The projection and domains of a case, in WPS's own terms."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from wrfwind.cases.fields import Latitude, Longitude, Settings

MAX_POINTS = 10_000


class Box(Settings):
    """An area, in degrees. Across the date line, `west` is greater than `east`."""

    south: Latitude
    """The lowest latitude."""
    north: Latitude
    """The highest latitude."""
    west: Longitude
    """The western longitude."""
    east: Longitude
    """The eastern longitude."""

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.south >= self.north:
            raise ValueError("`south` is not less than `north`. Swap them.")
        if not 0 < self.width <= 180:
            raise ValueError(f"From west to east it spans {self.width:g} degrees. Check both edges.")
        return self

    @property
    def width(self) -> float:
        return (self.east - self.west) % 360


class Projection(Settings):
    map_proj: Annotated[
        Literal["mercator", "lambert", "polar", "lat-lon"], BeforeValidator(lambda name: str(name).lower())
    ] = "mercator"
    """Mercator suits the tropics, Lambert the middle latitudes and polar the high ones."""
    ref_lat: Latitude
    """Latitude of d01's centre, or of the point ref_x, ref_y."""
    ref_lon: Longitude
    """Longitude of the same point."""
    truelat1: Latitude | None = None
    """Where the grid is true to scale. By default ref_lat."""
    truelat2: Latitude | None = None
    """Lambert's second true latitude. By default truelat1."""
    stand_lon: Longitude | None = None
    """The meridian parallel to the y axis. By default ref_lon, or 0 on lat-lon."""
    ref_x: float | None = None
    """The mass index, from 1, at which ref_lon lies. By default the centre."""
    ref_y: float | None = None
    """The mass index, from 1, at which ref_lat lies. By default the centre."""
    pole_lat: Latitude = 90
    """The pole of a rotated lat-lon grid, as in namelist.wps."""
    pole_lon: Longitude = 0
    """The longitude of that pole."""


class Domain(Settings):
    """d01 needs dx, e_we and e_sn. A nest needs a box, or its four indices."""

    dx: float | None = Field(None, gt=0)
    """d01 only: grid spacing in m, or in degrees on lat-lon."""
    dy: float | None = Field(None, gt=0)
    """d01 only: the grid spacing from south to north. By default dx."""
    e_we: int | None = Field(None, ge=3, le=MAX_POINTS)
    """Staggered points from west to east: the cells plus one."""
    e_sn: int | None = Field(None, ge=3, le=MAX_POINTS)
    """Staggered points from south to north."""
    box: Box | None = None
    """The area that a nest must cover. wrfwind finds its indices."""
    parent: int | None = Field(None, ge=1)
    """The number of a nest's parent. By default the domain before it."""
    ratio: int = Field(3, ge=1, le=15)
    """How many cells of a nest span one cell of its parent."""
    i_parent_start: int | None = Field(None, ge=1)
    """The parent's cell at a nest's west edge."""
    j_parent_start: int | None = Field(None, ge=1)
    """The parent's cell at a nest's south edge."""
    time_step_ratio: int | None = Field(None, ge=1, le=15)
    """How many time steps a nest takes in one step of its parent. By default `ratio`."""
    history_minutes: int = Field(60, ge=1, le=1440)
    """The minutes between output times in wrfout."""
