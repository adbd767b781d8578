"""The long-term reference of an atlas or a report, as an argument or a case names it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from wrfwind.base.errors import InputError
from wrfwind.cases.long_term import LongTermSettings
from wrfwind.cases.model import Case
from wrfwind.forcing.cache import BaseCache
from wrfwind.forcing.store import reference_files
from wrfwind.long_term.reference import Reference
from wrfwind.postproc.ground import Ground

if TYPE_CHECKING:
    from wrfwind.postproc.series.any_record import RecordSource


def case_reference_files(case: Case) -> list[Path]:
    if files := (case.long_term and case.long_term.reference) or reference_files(case):
        return files
    cure = "Run `wrfwind fetch CASE --reference 2001-2020`, or name a record under `long_term: reference`."
    raise InputError("The case has no long-term reference.", cure, case.source.path)


def reference_opener(
    given: "RecordSource | None", case: Case | None, cache: Path | None = None
) -> Callable[[Ground], Reference] | None:
    """A reference that is given replaces the whole of the case's `long_term`. A case has its own cache."""
    cache = BaseCache.of(case).root if case else cache
    if given is not None:
        return partial(_opened, given, cache)
    return partial(_opened, case, cache) if case and case.long_term else None


def _opened(given: "RecordSource | Case", cache: Path | None, ground: Ground) -> Reference:
    """The station readers are imported late: an atlas without long-term maps does not wait for them."""
    from wrfwind.site.long_reference import open_reference
    from wrfwind.site.opening import loaded
    from wrfwind.site.sources import SiteRequest

    given, settings = loaded(given), LongTermSettings()
    if isinstance(given, Case):
        settings, given = given.long_term or settings, loaded(case_reference_files(given))
    request = SiteRequest(settings.read, settings.lat, settings.lon)
    try:
        return open_reference(given, request, (ground.lat, ground.lon), settings.height, cache)
    except InputError as error:
        if "--" not in error.cure or "wrfwind fetch" in error.cure:
            raise
        cure = (
            f"{error.cure} This command has no such flag for the reference. Set it under `long_term` in a "
            "case, or give it to `wrfwind inspect -o clean.csv` and use that file as the reference."
        )
        raise InputError(error.problem, cure, error.file, error.place) from None
