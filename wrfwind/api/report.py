"""A case's report and figures."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError
from wrfwind.base.files import write_text
from wrfwind.cases.loading import CaseLike, load_case
from wrfwind.report.campaign_page import campaign_page
from wrfwind.report.catalogue.planning import plan_figures
from wrfwind.report.catalogue.request import FigureRequest
from wrfwind.report.evidence import Evidence, Progress
from wrfwind.report.gathering import gather_findings
from wrfwind.report.style import check_formats, save

_DPI = range(30, 1201)


@dataclass(frozen=True)
class FigureFiles:
    """The files written, and for each kind that was left out, why."""

    files: list[Path]
    skipped: dict[str, str]
    synthetic: str | None


def write_report(case: CaseLike, output: PathLike, *, progress: Progress | None = None) -> Path:
    """Write a case's report, one HTML file that needs no network, from whatever output exists so far.

    `progress` is called with (done, total) while atlases are made.
    """
    if Path(output).suffix.lower() not in (".html", ".htm"):
        raise InputError("A report is a web page.", "Give it a name that ends in .html.", output)
    return write_text(output, campaign_page(gather_findings(Evidence(load_case(case), progress))))


def case_figures(
    case: CaseLike,
    kinds: str | Iterable[str],
    *,
    model: str | None = None,
    height: float | None = None,
    hours: tuple[int, int] = (13, 18),
) -> dict[str, Figure]:
    """Matplotlib figures of some kinds, by name, to change or save. The options are `write_figures`'."""
    plan, _ = plan_figures(FigureRequest(load_case(case), model=model, height=height, hours=hours), kinds)
    return {name: draw() for name, draw in plan.items()}


def write_figures(
    case: CaseLike,
    output: PathLike,
    *,
    kinds: str | Iterable[str] | None = None,
    formats: str | Iterable[str] = ("png", "pdf"),
    model: str | None = None,
    height: float | None = None,
    hours: tuple[int, int] = (13, 18),
    dpi: int = 300,
    progress: Progress | None = None,
) -> FigureFiles:
    """Write figures for papers into a folder: of the given kinds, or of every kind that has data.

    `model`, such as "QNSE-d02", is the reference of differences, and its domain is what maps show; by
    default it is the best ranked. `height` is by default 10 m for speed, and the atlas's own for power
    density. `hours` are the first and last local hours of the window kinds.
    """
    formats = [formats] if isinstance(formats, str) else list(dict.fromkeys(formats))
    check_formats(formats or [""])
    if dpi not in _DPI:
        raise InputError(f"A figure cannot have {dpi} dots an inch.", f"Choose {_DPI[0]} to {_DPI[-1]}.")
    if Path(output).is_file():
        raise InputError("This is a file.", "Give the name of a folder to write in.", output)
    request = FigureRequest(load_case(case), model=model, height=height, hours=hours)
    plan, skipped = plan_figures(request, kinds)
    files = []
    for done, (name, draw) in enumerate(plan.items(), 1):
        figure = draw()
        files += [save(figure, Path(output) / f"{name}.{suffix}", dpi) for suffix in formats]
        if progress:
            progress(done, len(plan))
    return FigureFiles(files, skipped, request.case.synthetic)
