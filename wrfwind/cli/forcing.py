"""fetch and terrain."""

import json
from pathlib import Path
from typing import Annotated

import typer

from wrfwind.cli.output import CaseArgument, ForceFlag, JsonFlag, print_json, progress, tell

app = typer.Typer()


@app.command()
def fetch(
    case: CaseArgument,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the requests. Needs no key and no network.")
    ] = False,
    parallel: Annotated[int, typer.Option(help="How many requests are under way at once.")] = 4,
    reference: Annotated[
        str | None,
        typer.Option(metavar="FIRST-LAST", help="Fetch these years of wind at 10 and 100 m instead."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Download the ERA5 that a case lacks: its forcing, and hourly winds to validate against.

    It comes from the case's forcing.source. After an interruption, run it again: it goes on where it stopped.
    """
    from wrfwind.base.words import counted, describe_bytes
    from wrfwind.cases.loading import load_case
    from wrfwind.forcing.fetching import fetch_era5
    from wrfwind.forcing.sources.registry import service_of

    loaded = load_case(case)
    requests = fetch_era5(loaded, dry_run=dry_run, parallel=parallel, report=tell, reference=reference)
    folder = None if reference is None else service_of(loaded).reference_folder(loaded)
    size = sum(request.bytes for request in requests)
    if as_json:
        print_json({"dry_run": dry_run, "bytes": size, "requests": requests, "reference": folder})
    elif folder and not dry_run:
        typer.echo(f"Fetched {describe_bytes(size)}. The long-term reference is in {folder}")
    elif not requests:
        typer.echo("There is nothing to fetch: the case has all its ERA5.")
    elif dry_run:
        for request in requests:
            typer.echo(f"{request.dataset} -> {request.file} (about {describe_bytes(request.bytes)})")
            typer.echo(f"  {request.url or json.dumps(request.request)}")
        typer.echo(f"This would make {counted(len(requests), 'request')}, for about {describe_bytes(size)}.")
    else:
        folders = ", ".join(sorted({str(request.file.parent) for request in requests}))
        typer.echo(f"Fetched {describe_bytes(size)} into {folders}.")


@app.command()
def terrain(
    tiles: Annotated[list[Path], typer.Argument(help="SRTM .hgt or GeoTIFF files, or folders of them.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write.")],
    arcseconds: Annotated[
        int | None, typer.Option(help="The spacing in arcseconds, 1 to 30. By default the finest file's.")
    ] = None,
    sea: Annotated[
        bool, typer.Option("--sea", help="Set the sea to 0 m, for files that have no data there.")
    ] = False,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Turn elevation tiles into a data set for geogrid, which a case's terrain key then names.

    Small voids are interpolated. Wherever there is no tile, geogrid uses its own heights.
    """
    from wrfwind.terrain.convert import convert_terrain

    with progress("Tiles") as advance:
        made = convert_terrain(tiles, output, arcseconds=arcseconds, sea=sea, progress=advance, force=force)
    if as_json:
        print_json(made)
        return
    typer.echo(made)
    typer.echo(f"Add this to the case:  terrain: {json.dumps(str(output.absolute()), ensure_ascii=False)}")
