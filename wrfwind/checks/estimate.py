"""What a campaign will cost, roughly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from wrfwind.cases.matrix import Run
from wrfwind.checks.clock_rules import steps_of
from wrfwind.checks.rendered import Rendered

# One simulated hour of the sample experiment, with the default physics on one core, took 79 s.
_CORE_SECONDS_PER_CELL_STEP = 3.4e-6
# Fields of 4-byte values in WRF 4.2's files with the default physics: those with levels, and those without.
_HISTORY, _TRIMMED_HISTORY, _RESTART, _MET_EM = (22, 150), (8, 130), (90, 400), (7, 100)
_TSLIST_BYTES_PER_VALUE = 14

METHOD = {
    "core_hours": "Cells x levels x steps x 3.4 microseconds, the rate of the sample run on one core. "
    "Expect half to three times this, by processor and rank count.",
    "disk_bytes": "Uncompressed wrfout, met_em and restart files, and tslist text, before any are deleted. "
    "A NetCDF-4 build writes a third to a half of this.",
    "download_bytes": "Fields x grid points x 2 bytes, for the ERA5 that is not in the cache yet.",
}


@dataclass(frozen=True)
class Estimate:
    runs: int
    core_hours: float
    disk_bytes: int
    download_bytes: int
    method: dict[str, str]


def estimate(runs: Sequence[Run], rendered: dict[str, Rendered], download_bytes: int) -> Estimate:
    """`rendered` has the namelists of one run of each model."""
    costs = [_run_cost(run, rendered[run.model]) for run in runs]
    met_em = {(run.wps_variant, run.period.name): _met_em_bytes(run, rendered[run.model]) for run in runs}
    disk = sum(size for _, size in costs) + sum(met_em.values())
    core_hours = round(sum(hours for hours, _ in costs), 1)
    return Estimate(len(runs), core_hours, round(disk), download_bytes, METHOD)


def _run_cost(run: Run, rendered: Rendered) -> tuple[float, float]:
    seconds = (run.period.end - run.period.spin_up_start).total_seconds()
    levels = rendered.value("e_vert", run.case.levels) - 1
    restarts = seconds // (60 * rendered.minutes("restart_interval") or math.inf)
    row_bytes = _TSLIST_BYTES_PER_VALUE * (20 + 7 * rendered.value("max_ts_level", 15))
    history = _TRIMMED_HISTORY if run.case.trim_output else _HISTORY
    cell_steps = disk = 0.0
    for index, (grid, step) in enumerate(zip(rendered.grids, steps_of(rendered), strict=True)):
        steps = seconds / float(step)
        frames = 1 + seconds // (60 * rendered.minutes("history_interval", index) or math.inf)
        cell_steps += grid.cells * levels * steps
        disk += grid.cells * frames * _cell_bytes(history, levels)
        disk += grid.cells * restarts * _cell_bytes(_RESTART, levels)
        disk += steps * row_bytes * sum(grid.contains(each.lat, each.lon) for each in run.case.stations)
    return cell_steps * _CORE_SECONDS_PER_CELL_STEP / 3600, disk


def _met_em_bytes(run: Run, rendered: Rendered) -> int:
    cell_bytes = _cell_bytes(_MET_EM, rendered.value("num_metgrid_levels", 38))
    return len(run.period.forcing_times) * sum(grid.cells for grid in rendered.grids) * cell_bytes


def _cell_bytes(fields: tuple[int, int], levels: int) -> int:
    return 4 * (fields[0] * levels + fields[1])
