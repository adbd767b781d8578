"""The commands that make the report and the figures."""

import re
from pathlib import Path
from typing import Annotated

import typer

import wrfwind
from wrfwind.base.errors import InputError
from wrfwind.cli.output import CaseArgument, ForceFlag, JsonFlag, print_json, progress, tell
from wrfwind.report.kinds import KINDS

app = typer.Typer()

_KIND_LIST = (
    "These are the kinds. The numbers are those of the figures in Gil Ruiz (2021):\n\n\b\n"
    + "\n".join(f"{kind:20}{description}" for kind, description in KINDS.items())
)


@app.command()
def report(
    case: CaseArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The page to write.")] = Path("report.html"),
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Write one offline HTML page: verdict, interactive atlas, validation, coverage, runs and methods.

    It reports on whatever output exists so far, with or without stations.
    """
    loaded = wrfwind.load_case(case)  # a bad case is refused before the slow imports
    with progress("Atlases") as advance:
        page = wrfwind.write_report(loaded, output, progress=advance, force=force)
    if as_json:
        print_json({"report": page, "bytes": page.stat().st_size})
    else:
        typer.echo(f"Wrote {page} ({page.stat().st_size / 1e6:.1f} MB). Open it in a browser.")


@app.command(epilog=_KIND_LIST)
def figures(
    case: CaseArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write in.")] = Path("figures"),
    kind: Annotated[
        list[str] | None,
        typer.Option(help="The kinds to draw, with commas. By default, all kinds that have data."),
    ] = None,
    formats: Annotated[
        list[str] | None, typer.Option("--format", help="png, pdf or svg, with commas. By default png,pdf.")
    ] = None,
    model: Annotated[
        str | None,
        typer.Option(help="The model that sets the maps' domain, such as QNSE-d02. By default the best."),
    ] = None,
    height: Annotated[
        float | None,
        typer.Option(help="The maps' height in m. By default 10 for speed, and 100 for power density."),
    ] = None,
    hours: Annotated[str, typer.Option(help="The local hours that the `window` kinds average.")] = "13-18",
    dpi: Annotated[int, typer.Option(help="Dots per inch of PNG files, and of fields within PDF.")] = 300,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Draw figures for papers, as PNG and PDF."""
    loaded = wrfwind.load_case(case)
    with progress("Figures") as advance:
        made = wrfwind.write_figures(
            loaded,
            output,
            kinds=_words(kind) if kind else None,
            formats=_words(formats or ["png,pdf"]),
            model=model,
            height=height,
            hours=_hour_range(hours),
            dpi=dpi,
            progress=advance,
            force=force,
        )
    if as_json:
        print_json(made)
        return
    for name, reason in made.skipped.items():
        tell(f"Left out {name}: {reason}")
    typer.echo(made.brief().title)


def _words(given: list[str]) -> list[str]:
    return [word.strip().lower() for each in given for word in each.split(",") if word.strip()]


def _hour_range(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{1,2})\s*[-–]\s*(\d{1,2})\s*", text)
    if not match:
        raise InputError(f"--hours {text} is not a range of hours.", "Write it like 13-18.")
    return int(match[1]), int(match[2])
