"""stations."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wrfwind.cli.output import CaseArgument, ForceFlag, JsonFlag, print_json, print_table, progress

if TYPE_CHECKING:
    from wrfwind.observations.networks.result import PublicStations

app = typer.Typer()
_EXPLANATIONS = {
    "height_assumed": "If you know better than an assumed height, set the station's `height` in the case.",
    "rounded_to": "Rounded speeds add a little scatter to every model's score alike.",
    "reported_hours": "Hours are in local time. Models are scored only at the times of a station's reports.",
    "in_boundary_zone": "In a domain's boundary zone, the wind follows what is outside and not the scheme.",
    "same_as": "Of two stations at the same place, only the better is added. To choose, use --only.",
}


@app.command()
def stations(
    case: CaseArgument,
    add: Annotated[
        bool, typer.Option("--add", help="Save their records beside the case, and write them into it.")
    ] = False,
    domain: Annotated[str | None, typer.Option(help="Look only inside this domain, such as d02.")] = None,
    network: Annotated[list[str] | None, typer.Option(help="ghcnh or ndbc. By default both.")] = None,
    only: Annotated[list[str] | None, typer.Option(metavar="ID,ID", help="Take only these stations.")] = None,
    min_coverage: Annotated[
        float, typer.Option(help="The least share of the case's hours that must have wind, 0 to 1.")
    ] = 0.0,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The map: PNG, PDF or SVG. For case.yaml, case.stations.png."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the networks' addresses. Needs no internet.")
    ] = False,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """List and map the public stations that have wind inside a case's domains and periods.

    They come from NOAA's GHCNh (land) and NDBC (buoys and coasts), and need no account.
    """
    from wrfwind.api.stations import find_stations

    with progress("Stations") as advance:
        found = find_stations(
            case,
            output or case.parent / f"{case.stem}.stations.png",
            add=add,
            domain=domain,
            networks=network,
            only=only,
            min_coverage=min_coverage,
            dry_run=dry_run,
            force=force,
            progress=advance,
        )
    if as_json:
        print_json(found)
    elif dry_run:
        for name, address in found.addresses.items():
            typer.echo(f"{name}: {address}")
    else:
        _print(found, case, add)
    if found.failed:
        raise typer.Exit(1)


def _print(found: "PublicStations", case: Path, add: bool) -> None:
    from wrfwind.base.words import counted

    if not found.stations:
        typer.echo("No public station was found with wind in the case's domains and periods.")
        return
    title, headings, rows = found.brief()
    print_table(headings, rows, title)
    for fact, explanation in _EXPLANATIONS.items():
        if any(getattr(each, fact) for each in found.stations):
            typer.echo(explanation)
    typer.echo(f"The map is {found.map}.")
    if added := sum(each.added for each in found.stations):
        typer.echo(f"Added {counted(added, 'station')} to {case}. Now run `wrfwind check` on it.")
    elif add:
        typer.echo(f"{case} has these stations already.")
    elif any(not (each.name_in_case or each.same_as) for each in found.stations):
        typer.echo("To write them into the case, run this again with --add.")
