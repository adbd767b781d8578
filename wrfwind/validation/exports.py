"""A validation, written as CSV, JSON or LaTeX."""

import json
from pathlib import Path

from wrfwind.base.errors import InputError, suggest
from wrfwind.base.exports import plain, write_csv
from wrfwind.base.files import write_text
from wrfwind.validation.latex import latex_tables
from wrfwind.validation.result import TABLES, Validation

_FOR_A_PAPER = ("ranking", "scores", "wins", "windows", "weibull")


def check_export(target: Path, table: str | None) -> None:
    if table not in (None, *TABLES):
        raise InputError(f"There is no table {table}.", suggest(str(table), TABLES))
    if target.suffix.lower() not in ("", ".csv", ".json", ".tex") and not target.is_dir():
        cure = "Give -o a name that ends in .csv, .json or .tex, or a folder."
        raise InputError("Scores cannot be written in this format.", cure, target)


def export(validation: Validation, target: Path, table: str | None = None) -> list[Path]:
    """A CSV holds one table, JSON holds everything, and a folder gets all of them."""
    suffix = "" if target.is_dir() else target.suffix.lower()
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
    files = {"validation.json": None, "validation.tex": None} | {f"{name}.csv": name for name in TABLES}
    return [path for file, name in files.items() for path in export(validation, target / file, name)]
