"""Limits on a case's size. They are tested as it is loaded, before any work that grows with the size."""

import datetime as dt
from collections.abc import Iterator

from wrfwind.base.errors import Problem
from wrfwind.cases.model import Case

MAX_RUN_YEARS = 30  # ungrib's list of times is shorter than this, even at one time a day
MAX_YEARS = 500
MAX_RUNS = 20_000
_YEAR = dt.timedelta(days=365.25)


def size_problems(case: Case) -> Iterator[Problem]:
    # The dates of existing runs only choose which output counts, so they may be much wider than it.
    most = MAX_YEARS if case.existing_runs else MAX_RUN_YEARS
    years = [(dates.end - dates.start) / _YEAR for dates in case.dates]
    for index, (dates, length) in enumerate(zip(case.dates, years, strict=True)):
        if length > most:
            message = f"From {dates.start.year} to {dates.end.year} is longer than the limit of {most} years."
            yield Problem("error", ("dates", index), message, "Check the years of `start` and `end`.")
    if years and max(years) <= most and sum(years) > MAX_YEARS:
        message = f"The periods add up to {sum(years):,.0f} years, and the limit is {MAX_YEARS}."
        yield Problem("error", ("dates",), message, "Check the years of each `start` and `end`.")
    own = (changes.get("schemes", case.schemes) for changes in case.variants.values())
    models = len(case.schemes) + sum(len(each) if isinstance(each, list) else 1 for each in own)
    if (
        count := models * (len(case.months) * -(-31 // (case.run_days or 31)) + len(case.dates))
    ) > MAX_RUNS and not case.existing_runs:
        message = f"The case has {count:,} runs, and the limit is {MAX_RUNS:,}."
        yield Problem("error", ("variants",), message, "Split its periods or variants over several cases.")
