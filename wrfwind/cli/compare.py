"""`compare`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wrfwind.base.errors import InputError
from wrfwind.cli import read_options as flags
from wrfwind.cli.output import ForceFlag, JsonFlag, print_json, tell
from wrfwind.cli.scores import Confidence, HubHeight, Seed, Turbine, print_scores

app = typer.Typer()


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


@app.command()
def compare(
    observed: Annotated[
        Path,
        typer.Argument(metavar="OBSERVED", help="The file or folder of a station, mast, lidar or sodar."),
    ],
    models: Annotated[
        list[str],
        typer.Argument(
            metavar="MODEL...",
            help="Each is a file or folder of wrfout, tslist, an archive, ERA5 or a model's series. "
            "NAME=PATH names it.",
        ),
    ],
    output: Annotated[
        Path | None, _option("PAGE.html", "Write a page with all scores and figures.", "--output", "-o")
    ] = None,
    lat: Annotated[
        float | None, _option("DEGREES", "The measurement's latitude, if its files lack it.")
    ] = None,
    lon: Annotated[
        float | None, _option("DEGREES", "The measurement's longitude, east of Greenwich.")
    ] = None,
    height: Annotated[
        float | None, _option("M", "Pick one measured height, or state it if the files do not.")
    ] = None,
    since: Annotated[str | None, _option("TIME", "The first time to score, in UTC.")] = None,
    until: Annotated[str | None, _option("TIME", "The time at which scoring ends, in UTC.")] = None,
    spin_up: Annotated[float, _option("HOURS", "Leave out these hours after each WRF run's start.")] = 0,
    start: Annotated[
        str | None, _option("TIME", "When the run began, for tslist from before WRF 4.2.")
    ] = None,
    skip_damaged: Annotated[
        bool, typer.Option("--skip-damaged", help="Leave out wrfout files that cannot be read.")
    ] = False,
    turbine: Turbine = None,
    hub_height: HubHeight = None,
    confidence: Confidence = 0.95,
    seed: Seed = 0,
    name: Annotated[str | None, _option("TEXT", "The measurement's name in tables and on the page.")] = None,
    synthetic: Annotated[
        str | None, _option("TEXT", "Label the results: say what in the data is not real.")
    ] = None,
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
    model_read: Annotated[
        list[str] | None,
        _option(
            "KEY=VALUE", "One of the options above, for the models' series: utc_offset=0, say. Repeatable."
        ),
    ] = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Score any models against one measurement, at every shared height. It needs no case.

    The options from --speed-unit to --shift-hours say how to read OBSERVED.
    """
    from wrfwind.api.compare import compare as compared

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
    found = compared(
        observed,
        models,
        output=output,
        options=options,
        model_options=_model_options(model_read or []),
        lat=lat,
        lon=lon,
        height=height,
        since=since,
        until=until,
        spin_up_hours=spin_up,
        start=start,
        skip_damaged=skip_damaged,
        turbine=turbine,
        hub_height=hub_height,
        confidence=confidence,
        seed=seed,
        name=name,
        synthetic=synthetic,
        force=force,
    )
    if as_json:
        print_json(found.to_dict())
    else:
        print_scores(found, without=("station", "month"))
    if output:
        tell(f"Wrote {output}. Open it in a browser.")


def _model_options(pairs: list[str]) -> Any:
    given: dict[str, Any] = {}
    for pair in pairs:
        key, _, value = pair.partition("=")
        if not value:
            raise InputError(f"--model-read {pair} has no value.", "Write it like --model-read utc_offset=0.")
        key = key.strip("- ").replace("-", "_")
        if key in ("column", "columns", "missing"):
            given.setdefault("missing" if key == "missing" else "columns", []).append(value)
        else:
            given[key] = value
    return flags.read_options(**given)
