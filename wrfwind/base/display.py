"""Results that print in a few lines, and as a table in Jupyter."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

MOST_ROWS = 12


class Brief(NamedTuple):
    """What a result shows of itself: one sentence, and a small table whose cells are already formatted."""

    title: str
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[object]] = ()


class Displayed:
    """A result with a `brief`. A dataclass that inherits this needs `repr=False`."""

    def brief(self) -> Brief:
        raise NotImplementedError

    def __repr__(self) -> str:
        title, lines, rest = self._cells()
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        table = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines if any(line)]
        return "\n".join(filter(None, [title, *table, rest]))

    def _repr_html_(self) -> str:
        title, lines, rest = self._cells()
        table = "".join(
            "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in line) + "</tr>"
            for tag, line in zip(["th", *["td"] * len(lines)], lines, strict=False)
            if any(line)
        )
        return f"<p>{escape(title)}</p><table>{table}</table>" + (f"<p>{rest}</p>" if rest else "")

    def _cells(self) -> tuple[str, list[list[str]], str]:
        title, headings, rows = self.brief()
        shown = [headings or [""] * len(rows[0]), *rows[:MOST_ROWS]] if rows else []
        rest = f"The table shows {MOST_ROWS} of {len(rows):,} rows." if len(rows) > MOST_ROWS else ""
        return title, [["" if cell is None else str(cell) for cell in line] for line in shown], rest
