"""Where a case's forcing comes from."""

from typing import Literal

from pydantic import Field

from wrfwind.cases.fields import Many, Settings, UserPath


class Forcing(Settings):
    levels: Literal["pressure", "model"] = "pressure"
    """ERA5 on its 37 pressure levels or its 137 model levels."""
    interval_hours: int = Field(3, ge=1, le=24)
    """Hours between boundary conditions."""
    files: Many[UserPath] = []
    """ERA5 GRIB that you already have: files, folders or wildcards. Otherwise `wrfwind fetch` gets it."""
    fewer_levels: bool = False
    """Accept files that hold only some of the pressure levels below the model's top."""
    reanalysis: Many[UserPath] = []
    """Hourly ERA5 that you already have, to score and to compare with."""
    cache: UserPath | None = None
    """The folder of downloads, which cases share. By default $WRFWIND_CACHE, or else ~/.cache/wrfwind."""
