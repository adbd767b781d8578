"""WAsP's observed wind climate file (.tab)."""

from pathlib import Path

import numpy as np

from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError
from wrfwind.base.files import write_text
from wrfwind.wind.air import Values
from wrfwind.wind.sectors import frequency_table
from wrfwind.wind.vectors import signed_degrees


def tab_table(
    speeds: Values, degrees: Values, sectors: int = 12, weights: Values = None
) -> tuple[np.ndarray, np.ndarray]:
    """A series' shares of time by (speed bin, sector), and the upper edges of those bins of 1 m/s."""
    edges = np.arange(np.floor(np.nanmax(speeds, initial=0.0)) + 2)
    return frequency_table(speeds, degrees, edges, sectors, weights), edges[1:]


def write_tab(
    target: PathLike, table: Values, upper_edges: Values, *, lat: float, lon: float, height: float, title: str
) -> Path:
    """Write counts or shares on (speed bin, sector). The first bin starts at zero; north centres sector 1.

    The file holds each sector's percentage of the time, then each bin's per mille of its sector.
    """
    table = np.asarray(table, float)
    by_sector = table.sum(axis=0)
    if not by_sector.sum() > 0:
        problem = "A .tab file needs times with both a speed and a direction, and there are none."
        raise InputError(problem, "Use a record that has directions.", target)
    per_mille = 1000 * table / np.where(by_sector > 0, by_sector, 1)
    lines = [
        " ".join(title.split()).encode("ascii", "replace").decode(),  # WAsP reads the local code page
        f"{lat:.5f} {signed_degrees(lon):.5f} {height:.2f}",
        f"{table.shape[1]} 1.00 0.00",
        " " * 7 + _row(100 * by_sector / by_sector.sum()),
        *(f"{edge:7.2f}{_row(row)}" for edge, row in zip(upper_edges, per_mille, strict=True)),
    ]
    return write_text(target, "\r\n".join(lines) + "\r\n")


def _row(values: np.ndarray) -> str:
    return "".join(f"{value:9.3f}" for value in values)
