"""`validate` and `inspect`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import wrfwind
from wrfwind.cli import read_options as flags
from wrfwind.cli.output import CaseArgument, JsonFlag, print_json, print_table, tell

if TYPE_CHECKING:
    from wrfwind.validation.result import Validation

app = typer.Typer()

_SCORES = {
    "bias": "bias",
    "fractional_bias": "FB %",
    "rmse": "RMSE",
    "std": "std",
    "crmsd": "cRMSD",
    "r": "r",
    "diurnal_r": "diurnal r",
}


@app.command()
def validate(
    case: CaseArgument,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A .csv, .json or .tex to write, or a folder for all."),
    ] = None,
    table: Annotated[
        str | None,
        typer.Option(
            help="The table for a .csv or .tex: scores, ranking, wins, windows, weibull, diurnal, coverage."
        ),
    ] = None,
    against_era5: Annotated[
        bool, typer.Option("--against-era5", help="Score against ERA5 even though stations have files.")
    ] = False,
    confidence: Annotated[float, typer.Option(help="Of the ranking's intervals.")] = 0.95,
    seed: Annotated[int, typer.Option(help="Of the bootstrap.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Score every scheme, domain and ERA5 against the stations, and say whether one wins."""
    found = wrfwind.validate(
        case, output=output, table=table, against_era5=against_era5, confidence=confidence, seed=seed
    )
    if as_json:
        print_json(found.to_dict())
    else:
        _print_validation(found)
    if output:
        tell(f"Wrote {output}")


def _print_validation(found: "Validation") -> None:
    scores = [
        [
            row["station"],
            f"{row['height']:g}",
            row["month"],
            row["model"],
            row["n"],
            *(_two(row[key]) for key in _SCORES),
        ]
        for row in found.scores.to_dict("records")
    ]
    print_table(["station", "m", "month", "model", "n", *_SCORES.values()], scores, "Wind speed, in m/s")
    wins = found.wins.groupby("model")["total"].sum()
    ranking = [
        [row["rank"], row["model"], _with_limits(row, "rmse"), _with_limits(row, "gap"), wins[row["model"]]]
        for row in found.ranking.to_dict("records")
    ]
    print_table(["rank", "model", "RMSE", "gap to the best", "diurnal wins"], ranking, "Ranking")
    typer.echo(found.verdict)
    if found.synthetic:
        typer.echo(f"Synthetic: {found.synthetic}")


def _two(value: float) -> str:
    return "" if math.isnan(value) else f"{value:z.2f}"


def _with_limits(row: dict[Any, Any], key: str) -> str:
    low, high = row[f"{key}_low"], row[f"{key}_high"]
    return _two(row[key]) + (f" ({_two(low)} to {_two(high)})" if low < high else "")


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
    lat: Annotated[float | None, typer.Option(help="Latitude, to pick a cell of ERA5.")] = None,
    lon: Annotated[float | None, typer.Option(help="Longitude, for that and to check the time zone.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A CSV for the cleaned record.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show what is understood of a station's files, and what quality control finds in them."""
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
    found = wrfwind.inspect_station(files, options, output=output, lat=lat, lon=lon)
    if as_json:
        print_json(found)
    else:
        _print_station(found["read"], found["quality"])
    if output:
        tell(f"Wrote {output}")


def _print_station(read: dict[str, Any], quality: dict[str, Any]) -> None:
    for file in read["files"][:5]:
        typer.echo(f"{file.file}: {file.dialect}, {file.rows:,} rows")
        print_table(["what", "from"], [*file.columns.items(), ("time zone", file.time_zone)])
    if len(read["files"]) > 5:
        typer.echo(f"And {len(read['files']) - 5} more files, which --json lists.")
    heights = [height for height in (read["height"], *reversed(read["other_heights"])) if height]
    facts = {
        "station": read["name"],
        "position": None if None in (read["lat"], read["lon"]) else f"{read['lat']:g}, {read['lon']:g}",
        "heights (m)": ", ".join(f"{height:g}" for height in heights),
        "from (UTC)": f"{read['start']:%Y-%m-%d %H:%M}",
        "to (UTC)": f"{read['end']:%Y-%m-%d %H:%M}",
        "interval (min)": f"{read['interval_minutes']:g}",
        "a stamp marks": read["stamp"],
        "speeds": f"{read['records']:,}",
        "mean speed (m/s)": f"{read['speed_mean']:.2f}",
        "flagged": ", ".join(f"{count} {flag}" for flag, count in quality["flags"].items()),
    }
    print_table(["record", ""], [(what, fact or "not stated") for what, fact in facts.items()])
    months = quality["coverage_by_month"]
    years = dict.fromkeys(month[:4] for month in months)
    rows = [[year, *(_percent(months.get(f"{year}-{n:02d}")) for n in range(1, 13))] for year in years]
    print_table(["year", *map(str, range(1, 13))], rows, "Coverage by month, in %")
    hours = quality["coverage_by_hour"]
    rows = [[f"{first}-{first + 11}", *(_percent(hours[first + n]) for n in range(12))] for first in (0, 12)]
    print_table(["hours", *(f"+{n}" for n in range(12))], rows, "Coverage by hour, in %")


def _percent(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.0f}"
