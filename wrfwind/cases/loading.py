"""Reading a case file."""

from pathlib import Path

from wrfwind.base.files import PathLike
from wrfwind.cases.model import Case
from wrfwind.cases.source import load_settings

CaseLike = Case | PathLike


def load_case(case: CaseLike) -> Case:
    """Read and validate a case file. A case that is already loaded is returned as it is."""
    if isinstance(case, Case):
        return case
    loaded, source = load_settings(Path(case), Case)
    loaded._source = source
    return loaded


def is_case_file(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (".yaml", ".yml")
