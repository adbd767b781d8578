"""The whole pipeline on the bundled experiment."""

import warnings
from collections.abc import Callable
from pathlib import Path

from wrfwind.api.atlas import make_atlas
from wrfwind.api.case import render_case
from wrfwind.api.outputs import guard
from wrfwind.api.report import write_report
from wrfwind.api.series import make_series
from wrfwind.api.validate import validate
from wrfwind.base.arguments import PathLike, as_path
from wrfwind.base.errors import DataWarning
from wrfwind.base.outputs import FOLDER, Output
from wrfwind.base.products import ATLAS, REPORT, SCORES, SERIES
from wrfwind.cases.loading import load_case
from wrfwind.cases.matrix import split_model
from wrfwind.demo.unpacking import bundle_outputs, unpack_demo

_RESULTS = {
    "namelists": FOLDER,
    "series.csv": SERIES,
    "scores.csv": SCORES,
    "atlas.nc": ATLAS,
    "report.html": REPORT,
}


def run_demo(
    folder: PathLike, *, announce: Callable[[str], None] = lambda line: None, force: bool = False
) -> Path:
    """Run every step after WRF on the bundled experiment, whose weather and stations are synthetic.

    Parameters
    ----------
    folder : path
        A new folder, or that of an earlier demo. It gets the case, its data, namelists, atlas, series, scores
        and report.
    announce : callable, optional
        It is called with one line of text after each step.
    force : bool
        Replace a file that wrfwind did not write.

    Returns
    -------
    Path
        The report.

    Examples
    --------
    >>> wrfwind.run_demo("demo/").name
    'report.html'
    """
    folder = as_path(folder)
    results = [Output("DIR", folder / name, product) for name, product in _RESULTS.items()]
    guard([*bundle_outputs(folder), *results], force=force)
    case = load_case(unpack_demo(folder))
    announce(f"Unpacked three WRF runs and {case.source.path}. {case.synthetic}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # the report carries each of them in its place
        render_case(case, folder / "namelists", force=force)
        announce(f"render    {folder / 'namelists'}")
        make_series(case, folder / "series.csv", force=force)
        announce(f"series    {folder / 'series.csv'}")
        ranking = list(validate(case, output=folder / "scores.csv", force=force).ranking["model"])
        announce(f"validate  {folder / 'scores.csv'}: {' > '.join(ranking)}")
        model, domain = split_model(ranking[0])
        make_atlas(case, folder / "atlas.nc", model=model, domain=domain, force=force)
        announce(f"atlas     {folder / 'atlas.nc'}: {ranking[0]}")
        return write_report(case, folder / "report.html", force=force)
