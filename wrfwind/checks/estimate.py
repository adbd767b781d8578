"""What a campaign will cost, roughly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from wrfwind.base.words import counted, listed
from wrfwind.cases.matrix import Run
from wrfwind.checks.clock_rules import steps_of
from wrfwind.checks.measured import MeasuredRate, measured_rate, rates_folder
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
_UNTRIED = "`wrfwind trial` measures it."
_STALE = "The set-up, the build or the rank count is not that of the last trial. Repeat `wrfwind trial`."


@dataclass(frozen=True)
class Estimate:
    runs: int
    core_hours: float
    disk_bytes: int
    download_bytes: int
    method: dict[str, str]
    measured_runs: int = 0  # whose cost comes from a trial


def estimate(runs: Sequence[Run], rendered: dict[str, Rendered], download_bytes: int) -> Estimate:
    """`rendered` has the namelists of one run of each model. A trial's measurements replace the formulas."""
    rates = {model: rate for model, each in rendered.items() if (rate := measured_rate(each))}
    core_hours, disk = total_cost(runs, rendered, rates)
    measured = sum(run.model in rates for run in runs)
    method = _method(runs, rates)
    return Estimate(len(runs), round(core_hours, 1), round(disk), download_bytes, method, measured)


def total_cost(
    runs: Sequence[Run], rendered: dict[str, Rendered], rates: dict[str, MeasuredRate]
) -> tuple[float, float]:
    """Core-hours and bytes, from the measured rate of each model that has one."""
    core_hours = disk = 0.0
    met_em: dict[tuple[str | None, str], float] = {}  # shared by the runs of a period
    for run in runs:
        shared = (run.wps_variant, run.period.name)
        if rate := rates.get(run.model):
            wall_hours, size = rate.run_cost(run, rendered[run.model])
            hours, met_em[shared] = wall_hours * rate.ranks, len(run.period.forcing_times) * rate.met_em_bytes
        else:
            hours, size = _run_cost(run, rendered[run.model])
            met_em.setdefault(shared, _met_em_bytes(run, rendered[run.model]))
        core_hours, disk = core_hours + hours, disk + size
    return core_hours, disk + sum(met_em.values())


def rough_core_hours(run: Run, rendered: Rendered) -> float:
    return _run_cost(run, rendered)[0]


def _method(runs: Sequence[Run], rates: dict[str, MeasuredRate]) -> dict[str, str]:
    if not rates:
        was_tried = rates_folder(runs[0].case).is_dir()
        return METHOD | {"core_hours": f"{METHOD['core_hours']} {_STALE if was_tried else _UNTRIED}"}
    first = min(rates.values(), key=lambda rate: rate.measured)
    source = f"`wrfwind trial` measured on {first.measured:%Y-%m-%d}"
    measured = {
        "core_hours": f"The speed of wrf.exe that {source}, on {counted(first.ranks, 'rank')}.",
        "disk_bytes": f"The sizes of the files that {source}, before any are deleted.",
    }
    others = listed(list(dict.fromkeys(run.model for run in runs if run.model not in rates)), most=4)
    rest = {key: f" No trial fits {others}. There: {METHOD[key]}" if others else "" for key in measured}
    return METHOD | {key: text + rest[key] for key, text in measured.items()}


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
