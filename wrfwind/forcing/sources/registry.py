"""Every source of forcing. Where two of a case's sources give one field, the later row prevails."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from wrfwind.cases.matrix import Run
from wrfwind.cases.model import Case
from wrfwind.forcing.sources.cds import CdsSource
from wrfwind.forcing.sources.era5_grib import Era5GribSource
from wrfwind.forcing.sources.ncar import NcarSource
from wrfwind.forcing.sources.own_intermediate import OwnIntermediateSource
from wrfwind.forcing.sources.ready_intermediate import ReadyIntermediateSource
from wrfwind.forcing.sources.ready_met_em import ReadyMetEmSource
from wrfwind.forcing.sources.service import Era5Service
from wrfwind.forcing.sources.source import ForcingSource, Keys
from wrfwind.forcing.sources.vtable_grib import VtableGribSource

SOURCES: list[ForcingSource] = [
    CdsSource(),
    NcarSource(),
    Era5GribSource(),
    VtableGribSource(),
    ReadyIntermediateSource(),
    OwnIntermediateSource(),
    ReadyMetEmSource(),
]


def sources_of(case: Case) -> list[ForcingSource]:
    return [source for source in SOURCES if source.is_used_by(case)]


def service_of(case: Case) -> Era5Service[Any]:
    return next(one for one in SOURCES if isinstance(one, Era5Service) and one.name == case.forcing.source)


def namelist_values(case: Case) -> dict[str, int]:
    return {key: value for one in sources_of(case) for key, value in one.namelist_values(case).items()}


def fingerprint(case: Case, relative: Callable[[Path], str], grids: Keys) -> Keys:
    return dict(item for one in sources_of(case) for item in one.fingerprint(case, relative, grids).items())


def forcing_files(run: Run) -> list[Path]:
    return list(dict.fromkeys(path for source in sources_of(run.case) for path in source.files(run)))


def wps_programs(case: Case) -> list[str]:
    return [name for source in sources_of(case) for name in source.programs(case)]
