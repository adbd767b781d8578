"""Where a case's forcing comes from."""

from typing import Literal, Self

from pydantic import Field, model_validator

from wrfwind.cases.fields import Many, Settings, UserPath


class Forcing(Settings):
    source: Literal["cds", "ncar"] = "cds"
    """Where `wrfwind fetch` gets ERA5: the Climate Data Store, which needs a key, or NCAR, which does not."""
    levels: Literal["pressure", "model"] = "pressure"
    """Whether to use ERA5's 37 pressure levels or its 137 model levels."""
    interval_hours: int = Field(3, ge=1, le=24)
    """The hours between two times of forcing, which WRF uses as boundary conditions."""
    files: Many[UserPath] = []
    """ERA5 GRIB that you already have: files, folders or wildcards. Otherwise `wrfwind fetch` gets it."""
    fewer_levels: bool = False
    """Accept GRIB that holds only some of the pressure levels below the model's top."""
    reanalysis: Many[UserPath] = []
    """Hourly ERA5 that you already have. Validation scores it, and the report compares WRF with it."""
    cache: UserPath | None = None
    """The folder of downloads, which cases share. By default $WRFWIND_CACHE, or else ~/.cache/wrfwind."""

    @property
    def fetches_era5(self) -> bool:
        return not self.files

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.source == "ncar" and self.levels == "model" and self.fetches_era5:
            raise ValueError("NCAR gives pressure levels only. Set `levels` to pressure, or `source` to cds.")
        return self
