"""What a template can use."""

import math
from fractions import Fraction
from typing import Any

from wrfwind.cases.geometry import grids, projection_terms
from wrfwind.cases.matrix import Run
from wrfwind.cases.prefixes import ascii_text, station_prefixes
from wrfwind.cases.region import Projection
from wrfwind.cases.schemes import SCHEMES
from wrfwind.cases.timing import domain_steps, step_ratios, time_step
from wrfwind.templates.namelists import fortran, time_keys

_HOURS_PER_FILE = 6
_MOST_BUFFERED_STEPS = 200
_TERMS_OF = {
    "mercator": ("truelat1", "stand_lon"),
    "lambert": ("truelat1", "truelat2", "stand_lon"),
    "polar": ("truelat1", "stand_lon"),
    "lat-lon": ("stand_lon", "pole_lat", "pole_lon"),
}


def template_context(run: Run) -> dict[str, Any]:
    case, period, scheme = run.case, run.period, SCHEMES[run.scheme]
    assert case.projection
    domains, step, prefixes = grids(case), time_step(case), station_prefixes(case)
    nests = len(domains) - 1
    steps = domain_steps(domains, step_ratios(case), Fraction(step))
    file_minutes = 60 * math.gcd(case.restart_hours, _HOURS_PER_FILE)
    return {
        "case": case,
        "scheme": run.scheme,
        "variant": run.variant,
        "grids": domains,
        "max_dom": len(domains),
        "projection": _projection_keys(case.projection),
        "start": period.spin_up_start,
        "end": period.end,
        "forcing_end": period.forcing_times[-1],
        "dates": time_keys("start", period.spin_up_start, len(domains))
        | time_keys("end", period.end, len(domains)),
        "interval_seconds": case.forcing.interval_hours * 3600,
        "metgrid_levels": 138 if case.forcing.levels == "model" else 38,
        "metgrid_soil_levels": 4,
        "time_step": step,
        "grid_id": [grid.number for grid in domains],
        "parent_id": [grid.parent for grid in domains],
        "parent_grid_ratio": [grid.ratio for grid in domains],
        "parent_time_step_ratio": step_ratios(case),
        "i_parent_start": [grid.i_parent_start for grid in domains],
        "j_parent_start": [grid.j_parent_start for grid in domains],
        "e_we": [grid.e_we for grid in domains],
        "e_sn": [grid.e_sn for grid in domains],
        "dx": [round(grid.dx * grid.metres_per_unit, 4) for grid in domains],
        "dy": [round(grid.dy * grid.metres_per_unit, 4) for grid in domains],
        "history_interval": [domain.history_minutes for domain in case.domains],
        "frames_per_outfile": [_frames(file_minutes, domain.history_minutes) for domain in case.domains],
        "ts_buf_size": _buffered_steps(case.restart_hours * 3600 // step),
        "bl_pbl_physics": scheme.bl_pbl_physics,
        "sf_sfclay_physics": case.surface_layers.get(run.scheme, scheme.surface_layers[0]),
        "physics_suite": str(case.namelist.input.get("physics", {}).get("physics_suite")).lower() != "none",
        "stations": [
            {"name": ascii_text(each.name), "prefix": prefixes[each.name], "lat": each.lat, "lon": each.lon}
            for each in case.stations
        ],
        "each": lambda value: fortran([value] * len(domains)),
        "outer": lambda first, rest: fortran([first] + [rest] * nests),
        "scaled_steps": lambda factor: fortran([max(1, round(factor * each)) for each in steps]),
    }


def _projection_keys(projection: Projection) -> dict[str, Any]:
    keys = projection.model_dump(
        include={"map_proj", "ref_lat", "ref_lon", "ref_x", "ref_y"}, exclude_none=True
    )
    terms = projection_terms(projection)
    return keys | {name: terms[name] for name in _TERMS_OF[projection.map_proj]}


def _frames(file_minutes: int, history_minutes: int) -> int:
    return file_minutes // history_minutes if file_minutes % history_minutes == 0 else 1


def _buffered_steps(steps_between_restarts: int) -> int:
    """WRF flushes tslist rows when its buffer is full. A size that divides this is full at every restart."""
    return next(size for size in range(_MOST_BUFFERED_STEPS, 0, -1) if steps_between_restarts % size == 0)
