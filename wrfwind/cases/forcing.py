"""Where a case's forcing comes from."""

from typing import Literal

from pydantic import Field

from wrfwind.cases.fields import Many, Settings, UserPath


class Forcing(Settings):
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
