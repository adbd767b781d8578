"""A validation, written as CSV, JSON or LaTeX."""

import json
from pathlib import Path

from wrfwind.base.errors import InputError, suggest
from wrfwind.base.exports import plain, write_csv
from wrfwind.base.files import write_text
from wrfwind.base.outputs import FOLDER, Output
from wrfwind.base.products import SCORES
from wrfwind.validation.latex import latex_tables
from wrfwind.validation.result import TABLES, Validation

_FOR_A_PAPER = ("ranking", "scores", "wins", "windows", "weibull")
_IN_A_FOLDER = {"validation.json": None, "validation.tex": None} | {f"{name}.csv": name for name in TABLES}


def check_table(table: str | None) -> None:
    if table not in (None, *TABLES):
        raise InputError(f"There is no table {table}.", suggest(str(table), TABLES))


def export_outputs(target: Path | None) -> list[Output]:
    """What `export` would write."""
    if target is None or not _is_folder(target):
        return [Output("-o", target, SCORES)]
    return [Output("-o", target, FOLDER), *(Output("-o", target / file, SCORES) for file in _IN_A_FOLDER)]


def _is_folder(target: Path) -> bool:
    return target.is_dir() or not target.suffix


def export(validation: Validation, target: Path, table: str | None = None) -> list[Path]:
    """A CSV holds one table, JSON holds everything, and a folder gets all of them."""
    suffix = "" if _is_folder(target) else target.suffix.lower()
    if suffix == ".json":
        document = json.dumps(plain(validation.to_dict()), indent=2, allow_nan=False, ensure_ascii=False)
        return [write_text(target, document + "\n")]
    if suffix == ".tex":
        return [write_text(target, latex_tables(validation, [table] if table else _FOR_A_PAPER))]
    if suffix == ".csv":
        rows = getattr(validation, table or "scores").assign(reference=validation.reference)
        return [
            write_csv(rows.assign(synthetic=validation.synthetic) if validation.synthetic else rows, target)
        ]
    return [path for file, name in _IN_A_FOLDER.items() for path in export(validation, target / file, name)]
