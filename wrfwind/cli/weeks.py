"""The command that chooses weeks to simulate."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wrfwind.cli import read_options as reader
from wrfwind.cli.atlas_options import option
from wrfwind.cli.output import ForceFlag, JsonFlag, print_json, print_table

app = typer.Typer()


@app.command()
def weeks(
    reference: Annotated[
        list[Path],
        typer.Argument(
            metavar="REFERENCE...",
            help="Three years or more of ERA5 or of what `site` reads, or a case with such a reference.",
            show_default=False,
        ),
    ],
    count: Annotated[int, typer.Option(metavar="N", help="The number of periods, from 4 to 120.")] = 12,
    days: Annotated[int, typer.Option(metavar="N", help="The length of each period, from 1 to 28.")] = 7,
    case: Annotated[
        Path | None,
        option("--case", metavar="CASE", help="The case to be simulated, for its domain and core-hours."),
    ] = None,
    output: Annotated[
        Path | None, option("-o", "--output", metavar="NEW.yaml", help="Write a case with these periods.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed gives other periods.")] = 0,
    correlation: Annotated[
        float,
        typer.Option(metavar="R", help="How a place's weekly winds follow the reference, for the error."),
    ] = 0.95,
    lat: Annotated[
        float | None, option(metavar="DEGREES", help="Use only this cell of a grid. By default five count.")
    ] = None,
    lon: Annotated[
        float | None, option(metavar="DEGREES", help="Its longitude, positive to the east.")
    ] = None,
    height: Annotated[
        float | None, option(metavar="M", help="The height to use, if there are several.")
    ] = None,
    station: Annotated[str | None, option(metavar="NAME", help="With a case: use this station.")] = None,
    model: Annotated[
        str | None, option(metavar="NAME", help="With a case: use this model. With wrfout: a domain.")
    ] = None,
    spin_up: Annotated[
        float | None, option(metavar="HOURS", help="With wrfout: leave out the start of each simulation.")
    ] = None,
    synthetic: Annotated[
        str | None, option(metavar="TEXT", help="Say what in the data is not real. Every output repeats it.")
    ] = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
    speed_unit: reader.SpeedUnit = None,
    utc_offset: reader.UtcOffset = None,
    time_zone: reader.TimeZone = None,
    stamp: reader.Stamp = None,
    date_order: reader.DateOrder = None,
    columns: reader.Columns = None,
    missing: reader.Missing = None,
    station_id: reader.StationId = None,
    sheet: reader.Sheet = None,
    shift_hours: reader.ShiftHours = None,
) -> None:
    """Choose weeks to simulate that together have the long-term wind, and give the error to expect."""
    given = {key: value for key, value in locals().items() if value is not None and key != "as_json"}
    from wrfwind.api.weeks import choose_weeks
    from wrfwind.cases.stations import ReadOptions

    read = reader.read_options(**{key: given.pop(key) for key in ReadOptions.model_fields if key in given})
    chosen = choose_weeks(**given, read=read)
    if as_json:
        print_json(chosen)
    else:
        _print_weeks(chosen)


def _print_weeks(chosen: Any) -> None:
    title, headings, rows = chosen.brief()
    typer.echo(title)
    print_table(headings, rows)
    fit, kind = chosen["fit"], "weeks" if chosen["days"] == 7 else f"{chosen['days']}-day periods"
    misses = (abs(fit[key]) for key in ("speed_percent", "power_percent"))
    speed, power = ("under 0.1%" if each < 0.1 else f"{each:.1f}%" for each in misses)
    typer.echo(f"They miss the reference's own mean speed by {speed}, and its power by {power}.")
    options = {f"{each['count']} {kind}": each for each in chosen["options"]}
    lines = [
        [
            name,
            f"{each['simulated_days']:,.0f}",
            "" if each["core_hours"] is None else f"{each['core_hours']:,.1f}",
            *(_errors(each[key]) for key in ("expected_error", "unchosen_error")),
        ]
        for name, each in (options | {"a calendar year": chosen["calendar_year"]}).items()
    ]
    errors = ("error of speed, power", "without choice or weights")
    print_table(("to simulate", "days with spin-up", "core-hours", *errors), lines)
    typer.echo(
        "The errors are one standard error of sampling, at a place whose weekly mean winds have a "
        f"correlation of {chosen['expected_error']['correlation']:g} with the reference. WRF's own bias "
        "adds to them."
    )
    if "core_hours_method" not in chosen:
        typer.echo("For the core-hours, give --case.")
    for path in chosen["written"]:
        typer.echo(f"Wrote {path}")


def _errors(errors: dict[str, float | None]) -> str:
    return ", ".join("unknown" if each is None else f"{each:.1f}%" for each in errors.values())
