"""What `wrfwind stations` found."""

from dataclasses import dataclass, field
from pathlib import Path

from wrfwind.base.display import Brief, Displayed
from wrfwind.base.words import counted


@dataclass(frozen=True)
class PublicStation:
    id: str
    network: str
    name: str
    lat: float
    lon: float
    domain: str  # the finest that holds it
    in_boundary_zone: bool  # of that domain
    coverage: float  # the share of the hours in the case's periods that have a sound speed
    height: float
    height_assumed: bool
    elevation: float | None
    coast_km: float
    offshore: bool
    rounded_to: str | None
    reported_hours: tuple[int, int] | None  # the first and the last, if it is silent for part of each day
    same_as: str | None  # the id of a better station at the same place
    name_in_case: str | None
    added: bool  # by this call
    notes: list[str]

    @property
    def remarks(self) -> str:
        hours = self.reported_hours
        remarks = (
            "boundary zone" * self.in_boundary_zone,
            self.rounded_to,
            hours and f"only {hours[0]:02d} to {hours[1]:02d} h",
            self.same_as and f"same place as {self.same_as}",
            "added" if self.added else self.name_in_case and "in the case",
        )
        return ", ".join(filter(None, remarks))


@dataclass(frozen=True, repr=False)
class PublicStations(Displayed):
    addresses: dict[str, str]  # of the networks that were asked
    stations: list[PublicStation] = field(default_factory=list)
    failed: dict[str, str] = field(default_factory=dict)  # why a station's records could not be had, by id
    notes: list[str] = field(default_factory=list)
    map: Path | None = None

    def brief(self) -> Brief:
        headings = ("No.", "Id", "Network", "Name", "Domain", "Coverage", "Height", "Coast", "Remarks")
        rows = [
            (
                number,
                each.id,
                each.network,
                each.name,
                each.domain,
                "<1%" if each.coverage < 0.01 else f"{each.coverage:.0%}",
                f"{each.height:g} m" + " assumed" * each.height_assumed,
                f"{each.coast_km:.{int(each.coast_km < 10)}f} km" + " offshore" * each.offshore,
                each.remarks,
            )
            for number, each in enumerate(self.stations, 1)
        ]
        return Brief(
            f"{counted(len(rows), 'public station')} with wind in the case's periods", headings, rows
        )
