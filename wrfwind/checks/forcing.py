"""Everything about a case's forcing and terrain that can be known before a job is queued."""

from collections.abc import Iterator

from wrfwind.base.errors import InputError, Problem
from wrfwind.base.files import expand
from wrfwind.base.words import describe_bytes
from wrfwind.cases.layout import Layout
from wrfwind.cases.matrix import periods, variant_cases
from wrfwind.cases.model import Case
from wrfwind.checks.terrain import terrain_problems
from wrfwind.forcing.area import case_area
from wrfwind.forcing.fields import MOST_TIMES
from wrfwind.forcing.sources.registry import SOURCES, sources_of


def forcing_problems(case: Case) -> list[Problem]:
    """Forcing that is not fetched yet is one warning. GRIB that the case names must be complete."""
    found = list(_reanalysis_problems(case))
    if case.existing_runs or not case.domains:
        return found
    for name, varied in variant_cases(case).items():
        for problem in _own_problems(varied):
            if not any(problem.message == earlier.message for earlier in found):
                key = ("variants", name, *problem.key) if name else problem.key
                found.append(Problem(problem.severity, key, problem.message, problem.cure))
    if any(problem.severity == "error" and problem.key[-1] in ("dates", "months") for problem in found):
        return found
    try:
        if size := sum(one.bytes for source in SOURCES for one in source.downloads(case, hourly=False)):
            message = f"The forcing is not fetched yet: about {describe_bytes(size)} of ERA5."
            cure = "Run wrfwind fetch, or name GRIB that you have in forcing.files."
            found.append(Problem("warning", ("forcing",), message, cure))
    except InputError as error:
        found.append(error.as_problem(("forcing", "cache")))
    return found


def _own_problems(case: Case) -> Iterator[Problem]:
    yield from terrain_problems(case)
    yield from _inside_campaign(case)
    if not (spans := periods(case)) or not (d01 := case_area(case)):
        return
    most = max((period.end - period.spin_up_start) // period.forcing_interval + 1 for period in spans)
    if most > MOST_TIMES:
        message = f"A run has {most:,} forcing times, and ungrib takes at most {MOST_TIMES:,}."
        yield Problem("error", ("dates",), message, "Check the years. Split a long period, or use months.")
        return
    times = sorted({time for period in spans for time in period.forcing_times})
    try:
        for source in sources_of(case):
            yield from source.problems(case, times, d01)
    except InputError as error:
        yield error.as_problem(("forcing", "files"))
    except OSError as error:
        message = f"{error.filename} cannot be read: {error.strerror}."
        yield Problem("error", ("forcing", "files"), message, "Check its permissions.")


def _inside_campaign(case: Case) -> Iterator[Problem]:
    """Each stage clears its folder before it starts."""
    root = Layout.of(case).root.resolve()
    for key in ("intermediate", "met_em"):
        for path in getattr(case.forcing, key):
            if any(path.resolve().is_relative_to(folder) for folder in root.glob("wps*")):
                message = f"{path} is in this case's campaign, which would delete it."
                yield Problem("error", ("forcing", key), message, "Move the files, or set a new `workdir`.")


def _reanalysis_problems(case: Case) -> Iterator[Problem]:
    try:
        expand(case.forcing.reanalysis)
    except InputError as error:
        yield error.as_problem(("forcing", "reanalysis"))
