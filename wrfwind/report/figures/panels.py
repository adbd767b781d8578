"""Rows of panels, lettered as journals ask."""

import math
import string
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from wrfwind.report.style import COLUMN, FULL_WIDTH, new_figure, styled


def columns_for(count: int) -> int:
    return count if count <= 3 else 2 if count == 4 else 3


def new_panels(
    titles: Sequence[str],
    aspect: float = 0.68,
    columns: int | None = None,
    width: float | None = None,
    extra: float = 0,
    **sharing: Any,
) -> tuple[Figure, list[Axes]]:
    """A figure with a panel for each title. `extra` is height beyond the panels' own, in inches."""
    columns = columns or columns_for(len(titles))
    rows = math.ceil(len(titles) / columns)
    width = width or (COLUMN if len(titles) == 1 else FULL_WIDTH)
    figure = new_figure(width, rows * (width / columns * aspect + 0.2 * any(titles)) + extra)
    grid = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for index, axes in enumerate(grid):
        if index >= len(titles):
            grid[index - columns].xaxis.set_tick_params(labelbottom=True)
            axes.remove()
        elif titles[index]:
            title = f"({_letter(index)}) {titles[index]}" if len(titles) > 1 else titles[index]
            axes.set_title(textwrap.fill(title, int(width / columns * 13.5), max_lines=2, placeholder="…"))
    return figure, grid[: len(titles)]


@styled
def titled(figure: Figure, title: str) -> Figure:
    """Matplotlib would lay a figure's title over its key, so where there is a key the title joins it."""
    width, height = figure.get_size_inches()
    text = textwrap.fill(title, int(width * 11.5))
    figure.set_size_inches(width, height + 0.2 * len(text.splitlines()))
    if figure.legends:
        figure.legends[0].set_title(text, FontProperties(size=9, weight="bold"))
    else:
        figure.suptitle(text, fontsize=9, fontweight="bold")
    return figure


def label_outer(panels: Sequence[Axes], across: str, up: str) -> None:
    """Name the axes of the lowest and the leftmost panels."""
    columns = panels[0].get_gridspec().ncols  # type: ignore[union-attr]
    for axes in panels[-columns:]:
        axes.set_xlabel(across)
    for axes in panels[::columns]:
        axes.set_ylabel(up)


def _letter(index: int) -> str:
    turn, letter = divmod(index, 26)
    return string.ascii_lowercase[letter] * (turn + 1)


def time_axis(axes: Axes) -> None:
    dates = AutoDateLocator()
    # Its usual offset names the last tick's month, which reads as the month of the whole axis.
    zeros = ["", "%Y", "%b %Y", "%d %b", "%H:%M", ""]
    axes.xaxis.set(
        major_locator=dates,
        major_formatter=ConciseDateFormatter(dates, zero_formats=zeros, show_offset=False),
    )
    axes.set_xlabel("Time (UTC)")
