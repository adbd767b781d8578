"""The turbine files of WRF's wind farm schemes, read as WRF's Fortran will read them."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from wrfwind.base.errors import InputError, Problem
from wrfwind.base.words import counted
from wrfwind.cases.grid import Grid
from wrfwind.checks.rendered import Rendered

MAX_BYTES = 4 * 1024 * 1024
_MOST_IN_FITCH = 100  # types of turbine, and rows in the table of each
_COLUMNS = {
    "windturbines.txt": ("latitude", "longitude", "type"),
    "windturbines-ij.txt": ("i", "j", "type"),
    "windturbines-ll.txt": ("latitude", "longitude", "farm", "type"),
    "windturbines-xy.txt": ("x", "y", "farm", "type"),
}
_WHOLE = ("i", "j", "farm", "type", "number of rows")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d{1,2})?", re.IGNORECASE | re.ASCII)


def farm_problems(rendered: Rendered, path: Path, domains: Sequence[int]) -> Iterator[Problem]:
    given = {each.name: each for each in rendered.case.run_files}
    try:
        lines = _lines(path)
        turbines = [_numbers(path, lines, index, _COLUMNS[path.name]) for index in range(max(len(lines), 1))]
        for kind in sorted({int(turbine[-1]) for turbine in turbines}):
            if not 1 <= kind <= _MOST_IN_FITCH:
                raise InputError(f"It has turbines of type {kind}.", "Number the types from 1 to 100.", path)
            if (name := f"wind-turbine-{kind}.tbl") not in given:
                example = " The one that comes with WRF is an idealised turbine." if kind == 1 else ""
                problem = f"It has turbines of type {kind}, whose table {name} is not given."
                raise InputError(problem, f"List {name} under `run_files`.{example}", path)
            if given[name].is_file():
                _read_table(given[name])
    except InputError as error:
        yield error.as_problem(("run_files",))
        return
    grids = [rendered.grids[domain] for domain in domains]
    if _COLUMNS[path.name][0] == "latitude" and (outside := _outside(grids, np.array(turbines))):
        message = f"In {path.name}, {counted(outside, 'turbine')} of {len(turbines):,} would be left out: "
        message += "they lie outside every domain on which windfarm_opt is set."
        severity = rendered.error if outside == len(turbines) else rendered.warning
        yield severity("", ("run_files",), message, "Check that each line has the latitude first.")


def _outside(grids: Sequence[Grid], turbines: np.ndarray) -> int:
    inside = np.zeros(len(turbines), bool)
    for grid in grids:
        i, j = grid.index_of(turbines[:, 0], turbines[:, 1])
        inside |= (i > -0.5) & (j > -0.5) & (i < grid.e_we - 1.5) & (j < grid.e_sn - 1.5)
    return int((~inside).sum())


def _read_table(path: Path) -> None:
    lines = _lines(path)
    filled = [index for index, line in enumerate(lines) if line.strip()] + [len(lines)] * (_MOST_IN_FITCH + 2)
    (rows,) = _numbers(path, lines, filled[0], ("number of rows",))
    if not 1 <= rows <= _MOST_IN_FITCH:
        raise InputError(
            f"It announces {rows:g} rows.", f"WRF takes 1 to {_MOST_IN_FITCH} wind speeds.", path
        )
    _numbers(path, lines, filled[1], ("hub height", "diameter", "standing thrust coefficient", "power in MW"))
    for index in filled[2 : 2 + int(rows)]:
        _numbers(path, lines, index, ("wind speed", "thrust coefficient", "power in kW"))


def _lines(path: Path) -> list[str]:
    """The file is copied byte for byte, so it is not decoded: Fortran knows no byte order mark."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError("It is larger than the limit of 4 MiB.", "Check that it is the right file.", path)
    if b"\0" in data or data.startswith(b"\xef\xbb\xbf"):
        problem = "It is saved as UTF-16 or with a byte order mark, which WRF cannot read."
        raise InputError(problem, "Save it as plain ASCII text.", path)
    return [line.decode("latin-1") for line in data.splitlines()]


def _numbers(path: Path, lines: list[str], index: int, names: Sequence[str]) -> list[float]:
    line = lines[index].strip() if index < len(lines) else None
    words = re.split(r"\s*,\s*|\s+", line or "")[: len(names)]
    numbers = [float(word.lower().replace("d", "e")) for word in words if _NUMBER.fullmatch(word)]
    whole = all(
        word.lstrip("+-").isdigit() for word, name in zip(words, names, strict=False) if name in _WHOLE
    )
    if len(numbers) == len(names) and whole and all(map(math.isfinite, numbers)):
        return numbers
    cure = f"It must hold these numbers, with spaces between them: {', '.join(names)}."
    problem = "WRF cannot read this line." if line else "The file ends too early."
    if line == "":
        problem, cure = "This line is empty, and WRF would count it as a turbine.", "Remove the line."
    raise InputError(problem, cure, path, f"line {index + 1}")
