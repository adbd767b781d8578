"""Where a case's forcing comes from."""

from typing import Literal, Self

from pydantic import Field, model_validator

from wrfwind.cases.fields import Line, Many, Settings, UserPath


class Grib(Settings):
    files: Many[UserPath] = Field(min_length=1)
    """Files, folders or wildcards."""
    vtable: Line
    """The name of one of WPS's Vtables, such as GFS, or the path of your own."""


class Forcing(Settings):
    source: Literal["cds", "ncar"] = "cds"
    """Where `wrfwind fetch` gets ERA5: the Climate Data Store, which needs a key, or NCAR, which does not."""
    levels: Literal["pressure", "model"] = "pressure"
    """Whether to use ERA5's 37 pressure levels or its 137 model levels."""
    interval_hours: int = Field(3, ge=1, le=24)
    """The hours between two times of forcing, which WRF uses as boundary conditions."""
    files: Many[UserPath] = []
    """ERA5 GRIB that you already have: files, folders or wildcards. Otherwise `wrfwind fetch` gets it."""
    grib: Many[Grib] = []
    """GRIB of other models, in place of ERA5. Where two entries have one field, the later prevails."""
    intermediate: Many[UserPath] = []
    """The path and prefix of WPS's intermediate files, in place of ERA5. They prevail over `grib`."""
    over_era5: bool = False
    """Still fetch ERA5, and lay `grib` and `intermediate` over it, as for a finer sea temperature."""
    met_em: Many[UserPath] = []
    """met_em files that you have made: files, folders or wildcards. WPS then does not run."""
    fewer_levels: bool = False
    """Accept GRIB that holds only some of the pressure levels below the model's top."""
    reanalysis: Many[UserPath] = []
    """Hourly ERA5 that you already have. Validation scores it, and the report compares WRF with it."""
    cache: UserPath | None = None
    """The folder of downloads, which cases share. By default $WRFWIND_CACHE, or else ~/.cache/wrfwind."""

    @property
    def fetches_era5(self) -> bool:
        return self.uses_era5 and not self.files

    @property
    def uses_era5(self) -> bool:
        return bool(self.files) or self.over_era5 or not (self.grib or self.intermediate or self.met_em)

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.source == "ncar" and self.levels == "model" and self.fetches_era5:
            raise ValueError("NCAR gives pressure levels only. Set `levels` to pressure, or `source` to cds.")
        if self.met_em and (self.files or self.grib or self.intermediate or self.over_era5):
            raise ValueError("met_em files are the whole forcing. Remove `met_em`, or the other sources.")
        return self
