"""Steps that are too long, and intervals that do not divide."""

from collections.abc import Iterator
from fractions import Fraction

from wrfwind.base.errors import Problem
from wrfwind.cases.timing import DEFAULT_SECONDS_PER_KM, MOST_SECONDS_PER_KM, domain_steps, fitting_step
from wrfwind.checks.rendered import Rendered
from wrfwind.checks.rules import namelist_rule


def steps_of(rendered: Rendered) -> list[Fraction]:
    fraction = Fraction(rendered.value("time_step_fract_num", 0), rendered.value("time_step_fract_den") or 1)
    ratios = [rendered.value("parent_time_step_ratio", 1, index) or 1 for index in range(len(rendered.grids))]
    return domain_steps(rendered.grids, ratios, rendered.value("time_step", 0) + fraction)


@namelist_rule
def clock_problems(rendered: Rendered) -> Iterator[Problem]:
    steps = steps_of(rendered)
    if steps[0] <= 0:
        yield rendered.error("time_step", ("time_step",), "The time step is 0.", "Set `time_step`.")
        return
    if not rendered.value("use_adaptive_time_step", False):
        yield from _long_steps(rendered, steps)
        yield from _steps_divide(rendered, steps)
    yield from _frames_divide(rendered)


def _safe_step(rendered: Rendered) -> int:
    return fitting_step(rendered.case, DEFAULT_SECONDS_PER_KM * rendered.grids[0].spacing_m / 1000)


def _long_steps(rendered: Rendered, steps: list[Fraction]) -> Iterator[Problem]:
    most = rendered.value("reasonable_time_step_ratio", MOST_SECONDS_PER_KM)
    for index, (grid, step) in enumerate(zip(rendered.grids, steps, strict=True)):
        per_km = float(step) / (grid.spacing_m / 1000)
        if per_km <= most + 1e-9:
            continue
        message = f"{grid.name}'s time step of {float(step):.4g} s is {per_km:.1f} s for each km"
        if index == 0:
            message += f", and wrf.exe refuses more than {most:g}."
            cure = f"Set `time_step` to {_safe_step(rendered)}."
            yield rendered.error("time_step", ("time_step",), message, cure)
            return
        key = ("domains", index, "time_step_ratio")
        cure = f"Set its `time_step_ratio` to {grid.ratio}, unless winds are weak and the ground is flat."
        yield rendered.warning("parent_time_step_ratio", key, f"{message}, so WRF may become unstable.", cure)


def _steps_divide(rendered: Rendered, steps: list[Fraction]) -> Iterator[Problem]:
    spans = [
        (f"{grid.name}'s history interval", rendered.minutes("history_interval", index) * 60, index)
        for index, grid in enumerate(rendered.grids)
    ]
    spans += [
        ("the forcing interval", rendered.value("interval_seconds", 0), 0),
        ("the restart interval", rendered.minutes("restart_interval") * 60, 0),
    ]
    for what, seconds, index in spans:
        if round(seconds) % steps[index]:
            message = f"A time step of {float(steps[index]):.4g} s does not divide {what} of {seconds:g} s."
            cure = f"WRF would miss those times. Set `time_step` to {_safe_step(rendered)}."
            key = ("time_step",) if rendered.case.time_step else ("domains", index)
            yield rendered.error("time_step", key, message, cure)


def _frames_divide(rendered: Rendered) -> Iterator[Problem]:
    restart = rendered.minutes("restart_interval")
    for index, grid in enumerate(rendered.grids):
        minutes, key = rendered.minutes("history_interval", index), ("domains", index, "history_minutes")
        if minutes <= 0:
            message, cure = f"{grid.name} writes no wrfout, so it gets no atlas.", "Set `history_minutes`."
            yield rendered.warning("history_interval", key, message, cure)
        elif any(round(span * 60) % round(minutes * 60) for span in (1440, restart)):
            message = f"{grid.name}'s history interval of {minutes:g} min does not divide "
            message += "the day." if 1440 % minutes else f"the restart interval of {restart:g} min."
            cure = "Set `history_minutes` to 10, 15, 20, 30 or 60, so that every day has the same times."
            yield rendered.error("history_interval", key, message, cure)
