"""How a station reports: how coarsely, and at which hours of the day."""

import numpy as np

from wrfwind.observations.record import Record

# The coarsest first. Whole knots arrive as m/s to one decimal, so they are up to 0.05 m/s off.
_STEPS = {"whole m/s": 1.0, "whole knots": 1852 / 3600, "whole miles per hour": 0.44704}
_OFF_STEP = 0.056  # m/s
_LEAST_DISTINCT, _LEAST_DAYS = 5, 3
_THIN_HOUR = 0.25  # of the fullest hour's reports
_LONGEST_PAUSE = 6  # hours: four reports a day still go round the clock


def rounding(record: Record) -> str | None:
    """The step that nearly all speeds are rounded to, if there is one."""
    speed = record.data["speed"].to_numpy()
    speed = speed[speed > 0]
    if len(np.unique(speed)) < _LEAST_DISTINCT:
        return None
    on_step = {
        name: np.abs(speed - step * np.round(speed / step)) < _OFF_STEP for name, step in _STEPS.items()
    }
    return next((name for name, fits in on_step.items() if fits.mean() > 0.9), None)


def reported_hours(record: Record) -> tuple[int, int] | None:
    """The first and last hour, in local standard time, of a station that is silent for part of each day."""
    local = record.centres[record.data["speed"].notna()] + np.timedelta64(
        round(60 * (record.utc_offset or 0)) + 30, "m"
    )
    if local.normalize().nunique() < _LEAST_DAYS or record.interval >= np.timedelta64(24, "h"):
        return None
    counts = np.bincount(local.floor("h").unique().hour, minlength=24)
    hours = np.flatnonzero(counts > _THIN_HOUR * counts.max())
    pauses = np.diff(np.r_[hours, hours[0] + 24])
    last = int(pauses.argmax())
    return (int(hours[(last + 1) % len(hours)]), int(hours[last])) if pauses[last] > _LONGEST_PAUSE else None


def reporting_cautions(record: Record) -> list[str]:
    cautions = []
    if step := rounding(record):
        cautions.append(
            f"Its speeds are rounded to {step}. This adds a little scatter to every model's score alike."
        )
    if hours := reported_hours(record):
        cautions.append(
            f"It reports only from {hours[0]:02d}:00 to {hours[1]:02d}:00 local time. Models are compared "
            "with it at those times alone, so its scores say nothing about the rest of the day."
        )
    return cautions
