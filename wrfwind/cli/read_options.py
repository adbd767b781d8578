"""The station reader's flags, for every command that reads station files."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from wrfwind.base.errors import InputError

if TYPE_CHECKING:
    from wrfwind.cases.stations import ReadOptions


def _flag(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


SpeedUnit = Annotated[
    str | None, _flag("--speed-unit", "UNIT", "m/s, km/h, knots or mph, for files that state no unit.")
]
UtcOffset = Annotated[
    str | None,
    _flag("--utc-offset", "HOURS", "Local standard time minus UTC. Times without a zone are in this time."),
]
TimeZone = Annotated[
    str | None,
    _flag("--time-zone", "NAME", "A zone such as America/Chicago, for times that follow summer time."),
]
Stamp = Annotated[
    str | None, _flag("--stamp", "PART", "What a time stamp marks: start, middle, end or instant.")
]
DateOrder = Annotated[
    str | None, _flag("--date-order", "ORDER", "dmy, mdy or ymd, for dates such as 01/02/2014.")
]
Columns = Annotated[
    list[str] | None,
    _flag(
        "--column", "WHAT=NAME", "Map a column by name or number, such as speed=WS80 or time=1. Repeatable."
    ),
]
Missing = Annotated[
    list[float] | None, _flag("--missing", "NUMBER", "A number that stands for a missing value. Repeatable.")
]
StationId = Annotated[
    str | None, _flag("--station-id", "ID", "The station to take from a file that holds several.")
]
Sheet = Annotated[str | None, _flag("--sheet", "NAME", "The sheet to take from a workbook.")]
ShiftHours = Annotated[
    float | None, _flag("--shift-hours", "HOURS", "Added to every time, to correct a clock that was wrong.")
]


def read_options(*, columns: list[str] | None = None, **flags: Any) -> "ReadOptions":
    """The options that the flags stand for. Keywords are the fields of ReadOptions."""
    from wrfwind.observations.options import checked_options

    pairs = [column.partition("=") for column in columns or []]
    if unpaired := [what for what, _, name in pairs if not name]:
        raise InputError(f"--column {unpaired[0]} names no column.", "Write it like --column speed=WS80.")
    flags["columns"] = {what.strip(): name for what, _, name in pairs}
    return checked_options({key: value for key, value in flags.items() if value is not None})
