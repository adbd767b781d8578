"""The forcing that a run needs, which must be whole before ungrib starts."""

from wrfwind.base.errors import InputError
from wrfwind.cases.matrix import Run
from wrfwind.forcing.area import case_area
from wrfwind.forcing.coverage import coverage_problems
from wrfwind.forcing.extras import extras_problems
from wrfwind.forcing.inventory import GribInventory
from wrfwind.forcing.store import forcing_need, given_files


def require_forcing(run: Run) -> GribInventory:
    """What the run's GRIB holds. Raises InputError unless that is all that the run needs."""
    case, times = run.case, run.period.forcing_times
    d01 = case_area(case)
    if d01 is None:
        raise InputError("The case has no domains.", "Add projection and domains.", case.source.path)
    need = forcing_need(case, run.period, d01)
    if not case.forcing.files and not need.served_by():
        problem = f"The forcing of {run.period.name} is not in {need.cache.root}."
        cure = "Run wrfwind fetch, or name GRIB that you have in forcing.files."
        raise InputError(problem, cure, case.source.path)
    held = GribInventory(given_files(case) if case.forcing.files else need.files(), need.cache.root)
    for found in (*coverage_problems(case, held, times, d01), *extras_problems(case, times)):
        if found.severity == "error":
            raise InputError(found.message, found.cure, case.source.path, ".".join(map(str, found.key)))
    return held
