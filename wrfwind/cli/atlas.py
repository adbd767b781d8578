"""`atlas`, `series` and `export`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from wrfwind.base.errors import InputError
from wrfwind.cli.output import JsonFlag, print_json, print_table, progress

app = typer.Typer()


def _option(*names: str, metavar: str | None = None, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


Inputs = Annotated[
    list[Path],
    typer.Argument(metavar="CASE_OR_FILES...", help="A case file, or files and folders.", show_default=False),
]
Heights = Annotated[
    list[str] | None,
    _option(
        "--heights", metavar="M,M...", help="Heights above ground, from 10 m. By default the case's, or 100."
    ),
]
Interpolation = Annotated[
    str | None,
    _option(metavar="log|linear", help="Speed is linear in ln z or in z. By default the case's, or log."),
]
Since = Annotated[str | None, _option(metavar="TIME", help="The first time that counts, in UTC.")]
Until = Annotated[str | None, _option(metavar="TIME", help="The first time that no longer counts, in UTC.")]
SpinUp = Annotated[
    float,
    _option("--spin-up", metavar="HOURS", help="Leave out this much from the start of each simulation."),
]
SkipDamaged = Annotated[
    bool,
    _option(
        "--skip-damaged", help="Go on without wrfout that is truncated or still being written, and name it."
    ),
]


@app.command()
def atlas(
    inputs: Inputs,
    output: Annotated[Path, _option("-o", "--output", metavar="OUT.nc", help="The atlas to write.")],
    heights: Heights = None,
    interpolation: Interpolation = None,
    model: Annotated[
        str | None,
        _option(metavar="NAME", help="Such as QNSE, QNSE-d01 or ERA5. By default the case's first."),
    ] = None,
    domain: Annotated[str | None, _option(metavar="dNN", help="By default the innermost.")] = None,
    every: Annotated[
        bool, _option("--all", help="Also write every model and domain, as OUT.QNSE-d02.nc.")
    ] = False,
    since: Since = None,
    until: Until = None,
    spin_up: SpinUp = 0,
    utc_offset: Annotated[
        float | None, _option(metavar="HOURS", help="Of local time, for hours. By default the case's, or 0.")
    ] = None,
    turbine: Annotated[
        str | None, _option(metavar="NAME_OR_FILE", help="Add this turbine's capacity factor.")
    ] = None,
    section: Annotated[
        list[str] | None,
        _option(
            metavar="PATH", help="Add a cross-section along LAT, or along LAT,LON,LAT,LON. Repeat for more."
        ),
    ] = None,
    section_hour: Annotated[int, typer.Option(metavar="HOUR", help="The local hour of those sections.")] = 13,
    diagnostic: Annotated[
        list[str] | None,
        _option(
            metavar="NAME", help="Add the mean of a 2-D wrf-python diagnostic, such as slp. Repeat for more."
        ),
    ] = None,
    wrf_python: Annotated[
        Path | None,
        _option(metavar="PYTHON", help="A Python that has wrf-python. By default $WRFWIND_WRF_PYTHON."),
    ] = None,
    skip_damaged: SkipDamaged = False,
    keep: Annotated[
        Path | None,
        _option(metavar="DIR", help="Where work on files is kept for the next run. By default OUT.kept."),
    ] = None,
    no_keep: Annotated[bool, _option("--no-keep", help="Keep no work on files.")] = False,
    workers: Annotated[
        int | None, _option(metavar="N", help="Cores to use (by default up to 8), or jobs with --slurm (2).")
    ] = None,
    slurm: Annotated[
        bool, _option("--slurm", help="Work in Slurm jobs, as the case's cluster profile says.")
    ] = False,
    profile: Annotated[
        str | None, _option(metavar="NAME", help="Work in Slurm jobs, with this profile.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Monthly maps of wind speed and power density, from a case, wrfout files or ERA5 files."""
    from wrfwind.api.atlas import make_atlas

    inputs, wanted = _inputs_and_heights(inputs, heights)
    with progress("frames") as show:
        result = make_atlas(
            inputs,
            output,
            heights=wanted,
            interpolation=interpolation,
            utc_offset=utc_offset,
            turbine=turbine,
            sections=[_section(text, section_hour) for text in section] if section else None,
            diagnostics=_words(diagnostic),
            wrf_python=wrf_python,
            model=model,
            domain=domain,
            every=every,
            since=since,
            until=until,
            spin_up_hours=spin_up,
            skip_damaged=skip_damaged,
            keep=False if no_keep else keep or True,
            workers=workers,
            slurm=slurm,
            profile=profile,
            progress=show,
        )
    with result:
        _print_atlas(result, output, as_json)


def _print_atlas(result: Any, output: Path, as_json: bool) -> None:
    rows = [
        {"month": str(month)[:7], "height": float(height)}
        | {name: int(result[name][n]) for name in ("frames", "frames_missing")}
        | {
            name: float(result[name][n, k].values.mean(dtype=float))
            for name in ("wind_speed_mean", "wpd_mean")
        }
        for n, month in enumerate(result["month"].values)
        for k, height in enumerate(result["height"].values)
    ]
    about = {key: result.attrs.get(key) for key in ("model", "synthetic")}
    if as_json:
        print_json({"output": output, **about, "months": rows, "notes": result.attrs["notes"].splitlines()})
        return
    formats = ("", "g", ",", ",", ".2f", ".0f")
    headings = ("month", "height (m)", "frames", "missing", "mean speed (m/s)", "mean WPD (W/m2)")
    print_table(headings, [list(map(format, row.values(), formats)) for row in rows])
    typer.echo(f"Wrote the atlas of {about['model']} to {output}. {about['synthetic'] or ''}".strip())


@app.command()
def series(
    inputs: Inputs,
    output: Annotated[
        Path, _option("-o", "--output", metavar="OUT.csv", help="A CSV file, or a WAsP .tab file.")
    ],
    heights: Heights = None,
    start: Annotated[
        str | None,
        _option(metavar="TIME", help="The simulation's start in UTC, for tslist files without a date."),
    ] = None,
    interpolation: Interpolation = None,
    minutes: Annotated[
        int, typer.Option(metavar="N", help="The interval of the means; 0 for every step.")
    ] = 10,
    point: Annotated[
        list[str] | None,
        _option(
            metavar="LAT,LON", help="Take this point from wrfout or ERA5, not the stations. Repeat for more."
        ),
    ] = None,
    model: Annotated[str | None, _option(metavar="NAME", help="Only this model of a case, or ERA5.")] = None,
    domain: Annotated[str | None, _option(metavar="dNN", help="Only this domain.")] = None,
    station: Annotated[str | None, _option(metavar="NAME", help="Only this station.")] = None,
    since: Since = None,
    until: Until = None,
    spin_up: SpinUp = 0,
    skip_damaged: SkipDamaged = False,
    duration: Annotated[
        Path | None, _option(metavar="FILE.csv", help="Also write the duration curves.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """10-minute means at stations from tslist output, or series at any point from wrfout or ERA5."""
    from wrfwind.api.series import make_series

    inputs, wanted = _inputs_and_heights(inputs, heights)
    table = make_series(
        inputs,
        output,
        heights=wanted,
        interpolation=interpolation,
        minutes=minutes,
        start=start,
        points=[_pair(text, "--point", "12.26,-71.97") for text in point or ()],
        model=model,
        domain=domain,
        station=station,
        since=since,
        until=until,
        spin_up_hours=spin_up,
        skip_damaged=skip_damaged,
        duration=duration,
    )
    if as_json:
        print_json({"output": output, "rows": len(table)} | table.attrs)
    else:
        typer.echo(f"Wrote {len(table.attrs['cells'])} series, {len(table):,} rows in all, to {output}.")


@app.command()
def export(
    atlas: Annotated[Path, typer.Argument(metavar="ATLAS", help="What `atlas` wrote.", show_default=False)],
    output: Annotated[
        Path,
        _option("-o", "--output", metavar="OUT", help="GeoTIFF (.tif), netCDF (.nc), or with --point, .csv."),
    ],
    variables: Annotated[
        list[str] | None, _option(metavar="NAME,NAME...", help="By default all, or wpd_mean for a GeoTIFF.")
    ] = None,
    heights: Annotated[list[str] | None, _option(metavar="M,M...", help="Only these heights.")] = None,
    months: Annotated[list[str] | None, _option(metavar="YYYY-MM,...", help="Only these months.")] = None,
    by: Annotated[
        str | None, _option(metavar="PERIOD", help="Merge the months by season, year, calendar-month or all.")
    ] = None,
    hours: Annotated[
        str | None, _option(metavar="FIRST-LAST", help="Only these local hours, such as 13-18.")
    ] = None,
    minus: Annotated[
        Path | None, _option(metavar="ATLAS", help="Subtract this atlas, on the first's grid.")
    ] = None,
    point: Annotated[
        str | None, _option(metavar="LAT,LON", help="The place whose values the CSV gets.")
    ] = None,
) -> None:
    """An atlas as GeoTIFF or as CSV at a point; its seasons, years and windows of hours; and differences."""
    from wrfwind.api.export import export_atlas

    window = re.fullmatch(r"\s*(\d\d?)(?:\s*-\s*(\d\d?))?\s*", hours or "")
    if hours and not window:
        raise InputError(f"--hours {hours} is not a range of hours.", "Write it like 13-18.")
    export_atlas(
        atlas,
        output,
        variables=_words(variables),
        heights=_numbers(heights, "--heights", "50,100"),
        months=_words(months),
        by=by,
        hours=window and (int(window[1]), int(window[2] or window[1])),
        minus=minus,
        point=_pair(point, "--point", "12.26,-71.97") if point else None,
    ).close()
    typer.echo(f"Wrote {output}.")


def _words(texts: list[str] | None) -> list[str]:
    return [word for text in texts or () for word in re.split(r"[,;\s]+", text) if word]


def _numbers(texts: list[str] | None, option: str, example: str) -> list[float]:
    try:
        return [float(word.replace("−", "-")) for word in _words(texts)]
    except ValueError:
        raise InputError(
            f"{option} {' '.join(texts or ())} is not numbers.", f"Write it like {example}."
        ) from None


def _pair(text: str, option: str, example: str) -> tuple[float, float]:
    numbers = _numbers([text], option, example)
    if len(numbers) != 2:
        raise InputError(f"{option} {text} is not a latitude and a longitude.", f"Write it like {example}.")
    return numbers[0], numbers[1]


def _section(text: str, hour: int) -> dict[str, Any]:
    example = "12.35 or 11.5,-72.9,12.5,-71.3"
    numbers = _numbers([text], "--section", example)
    if len(numbers) not in (1, 4):
        raise InputError(
            f"--section {text} is neither a latitude nor two points.", f"Write it like {example}."
        )
    return {"hour": hour} | (
        {"lat": numbers[0]} if len(numbers) == 1 else {"start": numbers[:2], "end": numbers[2:]}
    )


def _inputs_and_heights(
    inputs: list[Path], heights: list[str] | None
) -> tuple[list[Path], list[float] | None]:
    """In `--heights 50 100`, the parser takes the 100 for an input."""
    if not heights:
        return inputs, None
    strays = [path for path in inputs if re.fullmatch(r"[\d.,]+", str(path)) and not path.exists()]
    numbers = _numbers([*heights, *map(str, strays)], "--heights", "50,100")
    return [path for path in inputs if path not in strays], numbers
