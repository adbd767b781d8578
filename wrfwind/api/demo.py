"""The whole pipeline on the bundled experiment."""

import warnings
from collections.abc import Callable
from pathlib import Path

from wrfwind.api.atlas import make_atlas
from wrfwind.api.case import render_case
from wrfwind.api.report import write_report
from wrfwind.api.series import make_series
from wrfwind.api.validate import validate
from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import DataWarning
from wrfwind.cases.loading import load_case
from wrfwind.demo.unpacking import unpack_demo


def run_demo(folder: PathLike, *, announce: Callable[[str], None] = lambda line: None) -> Path:
    """Write the demo's case, namelists, atlas, series, scores and report in a folder, and return the report.

    `announce` is given a line for each step.
    """
    folder = Path(folder)
    case = load_case(unpack_demo(folder))
    announce(f"Unpacked three WRF runs and {case.source.path}. {case.synthetic}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # the report carries each of them in its place
        render_case(case, folder / "namelists")
        announce(f"render    {folder / 'namelists'}")
        make_series(case, folder / "series.csv")
        announce(f"series    {folder / 'series.csv'}")
        ranking = list(validate(case, output=folder / "scores.csv").ranking["model"])
        announce(f"validate  {folder / 'scores.csv'}: {' > '.join(ranking)}")
        model, _, domain = ranking[0].rpartition("-")
        make_atlas(case, folder / "atlas.nc", model=model, domain=domain)
        announce(f"atlas     {folder / 'atlas.nc'}: {ranking[0]}")
        return write_report(case, folder / "report.html")
