"""The forcing that a run needs, which must be whole before ungrib starts."""

from wrfwind.base.errors import InputError
from wrfwind.cases.matrix import Run
from wrfwind.forcing.area import case_area
from wrfwind.forcing.sources.registry import sources_of


def require_forcing(run: Run) -> None:
    if (d01 := case_area(run.case)) is None:
        raise InputError("The case has no domains.", "Add projection and domains.", run.case.source.path)
    for source in sources_of(run.case):
        source.require(run, d01)
