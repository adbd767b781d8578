"""Tables of text, which the page and the terminal both show."""

from collections.abc import Sequence
from typing import NamedTuple

from wrfwind.report.page import MISSING, number


class ShownTable(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    remark: str = ""
    detail: bool = False  # a figure shows the same, so the page folds it away


def significant(value: float | None, digits: int = 3) -> str:
    """At least `digits` digits, for what may be a small turbine's or a large one's, in any currency."""
    if not value:
        return MISSING if value is None else "0"
    return number(value, max(0, digits - 1 - int(f"{value:e}".partition("e")[2])))


def change(percentage: float | None, signed: bool = True) -> str:
    return MISSING if percentage is None else number(percentage, 1, signed) + "%"


def without_empty_rows(table: ShownTable) -> ShownTable:
    return table._replace(rows=[row for row in table.rows if any(cell != MISSING for cell in row[1:])])
