"""`validate` and `inspect`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import wrfwind
from wrfwind.cli import read_options as flags
from wrfwind.cli.output import CaseArgument, ForceFlag, JsonFlag, print_json, print_table, tell
from wrfwind.cli.scores import Confidence, HubHeight, Seed, Turbine, print_scores

if TYPE_CHECKING:
    from wrfwind.validation.inspection import Inspection

app = typer.Typer()


@app.command()
def validate(
    case: CaseArgument,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="A .csv, .json or .tex file to write, or a folder for all three."
        ),
    ] = None,
    table: Annotated[
        str | None,
        typer.Option(
            help="The table for a .csv or .tex: scores, ranking, wins, windows, weibull, diurnal, coverage, "
            "profile, shear, diurnal_shear, energy or conditions."
        ),
    ] = None,
    against_era5: Annotated[
        bool, typer.Option("--against-era5", help="Score against ERA5, even if the stations have files.")
    ] = False,
    confidence: Confidence = 0.95,
    seed: Seed = 0,
    turbine: Turbine = None,
    hub_height: HubHeight = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Score every scheme, domain and ERA5 against the stations, and say whether one wins."""
    loaded = wrfwind.load_case(case)  # a bad case is refused before the slow imports
    found = wrfwind.validate(
        loaded,
        output=output,
        table=table,
        against_era5=against_era5,
        confidence=confidence,
        seed=seed,
        turbine=turbine,
        hub_height=hub_height,
        force=force,
    )
    if as_json:
        print_json(found.to_dict())
    else:
        print_scores(found)
    if output:
        tell(f"Wrote {output}")


@app.command()
def inspect(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILES...", help="One station's files, or a folder.")
    ],
    speed_unit: flags.SpeedUnit = None,
    utc_offset: flags.UtcOffset = None,
    time_zone: flags.TimeZone = None,
    stamp: flags.Stamp = None,
    date_order: flags.DateOrder = None,
    columns: flags.Columns = None,
    missing: flags.Missing = None,
    station_id: flags.StationId = None,
    sheet: flags.Sheet = None,
    shift_hours: flags.ShiftHours = None,
    lat: Annotated[
        float | None, typer.Option(help="Latitude in degrees north. It picks a cell of ERA5.")
    ] = None,
    lon: Annotated[
        float | None, typer.Option(help="Longitude in degrees east. It also checks the time zone.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the cleaned record to this CSV file.")
    ] = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Show how a station's files are read, and what quality control finds in them."""
    options = flags.read_options(
        speed_unit=speed_unit,
        utc_offset=utc_offset,
        time_zone=time_zone,
        stamp=stamp,
        date_order=date_order,
        columns=columns,
        missing=missing,
        station_id=station_id,
        sheet=sheet,
        shift_hours=shift_hours,
    )
    found = wrfwind.inspect_station(files, options, output=output, lat=lat, lon=lon, force=force)
    if as_json:
        print_json(found)
    else:
        _print_station(found)
    if output:
        tell(f"Wrote {output}")


def _print_station(found: "Inspection") -> None:
    read, quality = found["read"], found["quality"]
    for file in read["files"][:5]:
        typer.echo(f"{file.file}: {file.dialect}, {file.rows:,} rows")
        print_table(["what", "from"], [*file.columns.items(), ("time zone", file.time_zone)])
    if len(read["files"]) > 5:
        typer.echo(f"There are {len(read['files']) - 5} more files. Use --json to list them all.")
    print_table(*found.brief()[1:])
    months = quality["coverage_by_month"]
    years = dict.fromkeys(month[:4] for month in months)
    rows = [[year, *(_percent(months.get(f"{year}-{n:02d}")) for n in range(1, 13))] for year in years]
    print_table(["year", *map(str, range(1, 13))], rows, "Coverage by month, in %")
    hours = quality["coverage_by_hour"]
    rows = [[f"{first}-{first + 11}", *(_percent(hours[first + n]) for n in range(12))] for first in (0, 12)]
    print_table(["hours", *(f"+{n}" for n in range(12))], rows, "Coverage by hour, in %")


def _percent(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.0f}"
