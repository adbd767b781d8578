"""Periods, schemes and variants."""

import datetime as dt
import itertools
from collections.abc import Iterator

from wrfwind.base.errors import Key, Problem
from wrfwind.cases.matrix import Period, periods
from wrfwind.cases.model import Case
from wrfwind.checks.rules import campaign_rule, case_rule, machine_rule
from wrfwind.wind.vectors import signed_degrees

_SHORT_SPIN_UP_HOURS = 6
_FARTHEST_ZONE_HOURS = 3.5  # western China keeps a clock three hours from the sun


@campaign_rule
def missing_for_a_campaign(case: Case) -> Iterator[Problem]:
    if not case.domains:
        cure = "Add `projection` and `domains`. To analyse finished output, use `existing_runs`."
        yield Problem("error", ("domains",), "The case has no domains.", cure)
    if not periods(case):
        cure = "Add months: [2014-06], or dates: [{start: ..., end: ...}]."
        yield Problem("error", ("months",), "The case has no months or dates.", cure)


@campaign_rule
def period_problems(case: Case) -> Iterator[Problem]:
    hours = case.forcing.interval_hours
    if 24 % hours:
        message = f"A forcing interval of {hours} hours does not divide the day."
        yield Problem("error", ("forcing", "interval_hours"), message, "Use 1, 2, 3, 4, 6, 8, 12 or 24.")
        return
    for period in periods(case):
        start = period.spin_up_start
        if late := (start - start.replace(hour=0, minute=0, second=0)) % period.forcing_interval:
            key = ("spin_up_hours",) if case.spin_up_hours % hours else _key(case, period)
            message = f"With its spin-up, {period.name} starts at {start:%H:%M} UTC, between forcing times."
            cure = f"Change its start or `spin_up_hours`, so that the run starts at {start - late:%H:%M}."
            yield Problem("error", key, message, cure)
    if case.spin_up_hours < _SHORT_SPIN_UP_HOURS:
        message = f"A spin-up of {case.spin_up_hours} hours is too short for WRF to develop fine detail."
        yield Problem("warning", ("spin_up_hours",), message, f"Use {_SHORT_SPIN_UP_HOURS} hours or more.")
    if not case.sst_update and any(each.end - each.start > dt.timedelta(days=7) for each in periods(case)):
        message = "The sea surface temperature would stay at its first value for more than a week."
        yield Problem("warning", ("sst_update",), message, "Set sst_update: true.")


@case_rule
def overlap_problems(case: Case) -> Iterator[Problem]:
    for earlier, later in itertools.pairwise(periods(case)):
        if later.start < earlier.end:
            message = f"The periods {earlier.name} and {later.name} overlap."
            yield Problem("error", _key(case, later), message, "Shorten or remove one of the two.")


@case_rule
def clock_offset_problems(case: Case) -> Iterator[Problem]:
    if case.projection and "utc_offset" in case.model_fields_set and case.utc_offset:
        solar = case.projection.ref_lon / 15
        if abs(signed_degrees(15 * (case.utc_offset - solar))) > 15 * _FARTHEST_ZONE_HOURS:
            message = f"utc_offset is {case.utc_offset:+g}, but solar time there is UTC{solar:+.0f}."
            yield Problem("warning", ("utc_offset",), message, "Check its sign: it is negative in the west.")


@case_rule
def idle_variants(case: Case) -> Iterator[Problem]:
    for name, changes in case.variants.items():
        if not changes.keys() - {"schemes"}:
            message = f"The variant {name} changes no setting, but it would still be run."
            yield Problem("error", ("variants", name), message, "Put its changes under it, or remove it.")


@machine_rule
def existing_run_problems(case: Case) -> Iterator[Problem]:
    for model, folder in case.existing_runs.items():
        if not folder.is_dir():
            cure = "Give the folder that holds its wrfout or tslist files."
            yield Problem("error", ("existing_runs", model), f"There is no folder {folder}.", cure)


def _key(case: Case, period: Period) -> Key:
    if period.month:
        return ("months", case.months.index(period.month))
    return ("dates", [dates.start for dates in case.dates].index(period.start))
