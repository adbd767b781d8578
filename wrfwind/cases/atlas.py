"""What a case's atlases and series hold."""

from typing import Annotated, Literal

from pydantic import Field

from wrfwind.cases.fields import Many, Settings


class AtlasSettings(Settings):
    heights: Many[Annotated[float, Field(ge=10)]] = Field([100.0], min_length=1, max_length=20)
    """Heights above ground in m."""
    interpolation: Literal["log", "linear"] = "log"
    """Between model levels, speed is linear in ln z or in z."""
