"""Rules for the keys of the wind archive."""

from collections.abc import Iterator

from wrfwind.base.errors import Problem
from wrfwind.cases.matrix import periods
from wrfwind.cases.model import Case
from wrfwind.checks.rendered import Rendered
from wrfwind.checks.rules import campaign_rule, namelist_rule


@campaign_rule
def archive_problems(case: Case) -> Iterator[Problem]:
    if case.keep_wrfout and not case.archive:
        severity = "error" if case.prune else "warning"
        message = (
            "`keep_wrfout` works only with the archive" + ", and `prune` deletes all wrfout." * case.prune
        )
        cure = "Set archive: true, or remove `keep_wrfout`."
        yield Problem(severity, ("keep_wrfout",), message.rstrip(".") + ".", cure)  # type: ignore[arg-type]
    spans = [(period.spin_up_start.date(), period.end.date()) for period in periods(case)]
    for index, day in enumerate(case.keep_wrfout if spans else ()):
        if not any(first <= day <= last for first, last in spans):
            cure = "Give a day of the case's periods, in UTC."
            yield Problem("error", ("keep_wrfout", index), f"No run simulates {day}.", cure)


@namelist_rule
def long_history_files(rendered: Rendered) -> Iterator[Problem]:
    if not rendered.case.archive:
        return
    for index, grid in enumerate(rendered.grids):
        hours = (
            rendered.value("frames_per_outfile", 1, index) * rendered.minutes("history_interval", index) / 60
        )
        if hours > 48:
            message = f"A wrfout file of {grid.name} holds {hours:g} hours, and is archived only when full."
            yield rendered.warning("frames_per_outfile", ("archive",), message, "Lower frames_per_outfile.")
