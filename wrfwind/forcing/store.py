"""A case's hourly ERA5, and what is still to fetch from any source."""

from pathlib import Path

from wrfwind.base.errors import InputError
from wrfwind.base.files import expand
from wrfwind.cases.model import Case
from wrfwind.forcing.sources.registry import SOURCES, service_of


def reanalysis_files(case: Case) -> list[Path]:
    """Hourly ERA5, given or fetched. It may be none, or cover only some of the periods."""
    return expand(case.forcing.reanalysis) or [path for one in SOURCES for path in one.hourly_files(case)]


def reference_files(case: Case) -> list[Path]:
    """Every month of long-term ERA5 that `fetch --reference` has got for the case's place. It may be none."""
    folder = service_of(case).reference_folder(case)
    found = folder.glob("reference_*") if folder else ()
    return sorted(path for path in found if path.suffix in (".nc", ".grib"))


def download_bytes(case: Case) -> int:
    """An estimate of what `fetch` has still to download."""
    try:
        return sum(request.bytes for source in SOURCES for request in source.downloads(case, hourly=True))
    except InputError:  # a damaged cache, which forcing_problems reports
        return 0
