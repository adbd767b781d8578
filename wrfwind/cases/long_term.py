"""The record that says what the long-term climate of a case is."""

from typing import Self

from pydantic import model_validator

from wrfwind.cases.fields import Latitude, Longitude, Many, Settings, UserPath
from wrfwind.cases.stations import ReadOptions


class LongTermSettings(Settings):
    """The reference whose climate the long-term maps stand for. `wrfwind weeks` writes this section."""

    reference: Many[UserPath] = []
    """Three years or more of ERA5 or of a station. By default what `wrfwind fetch --reference` got."""
    lat: Latitude | None = None
    """The station's latitude, or that of the one ERA5 cell to use. By default five cells count."""
    lon: Longitude | None = None
    """The longitude that goes with `lat`."""
    height: float | None = None
    """The height to use, in m, if the reference has several. By default its main one, or ERA5's 100 m."""
    read: ReadOptions = ReadOptions()
    """What a station's files do not say about themselves."""

    @model_validator(mode="after")
    def _whole_position(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("A position needs both `lat` and `lon`. Add the one that is missing.")
        return self
