"""`atlas`, `series` and `export`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from wrfwind.base.errors import InputError
from wrfwind.cli.atlas_options import (
    Heights,
    Inputs,
    Interpolation,
    OnSlurm,
    Since,
    SkipDamaged,
    SlurmProfile,
    SpinUp,
    Until,
    WithReferences,
    inputs_and_heights,
    lat_lon,
    numbers,
    option,
    section_keys,
    words,
)
from wrfwind.cli.output import ForceFlag, JsonFlag, print_json, print_table, progress

app = typer.Typer()


@app.command(cls=WithReferences)
def atlas(
    inputs: Inputs,
    output: Annotated[Path, option("-o", "--output", metavar="OUT.nc", help="The atlas to write.")],
    heights: Heights = None,
    interpolation: Interpolation = None,
    model: Annotated[
        str | None,
        option(metavar="NAME", help="A case's model, such as QNSE-d01 or ERA5. By default its first."),
    ] = None,
    domain: Annotated[str | None, option(metavar="dNN", help="The domain. By default the innermost.")] = None,
    every: Annotated[
        bool, option("--all", help="Also write every model and domain, as OUT.QNSE-d02.nc.")
    ] = False,
    since: Since = None,
    until: Until = None,
    spin_up: SpinUp = 0,
    utc_offset: Annotated[
        float | None, option(metavar="HOURS", help="Local time minus UTC. By default the case's, or 0.")
    ] = None,
    turbine: Annotated[
        str | None, option(metavar="NAME_OR_FILE", help="Add this turbine's capacity factor.")
    ] = None,
    layers: Annotated[
        list[str] | None,
        option(metavar="NAME,NAME...", help="Add stability, pblh, tke, jets, veer, extremes or all."),
    ] = None,
    rotor_diameter: Annotated[
        float | None, option(metavar="M", help="For the layer veer. By default the turbine's, or 120.")
    ] = None,
    section: Annotated[
        list[str] | None,
        option(
            metavar="PATH", help="Add a cross-section along LAT, or along LAT,LON,LAT,LON. Repeat for more."
        ),
    ] = None,
    section_hour: Annotated[int, typer.Option(metavar="HOUR", help="The local hour of those sections.")] = 13,
    diagnostic: Annotated[
        list[str] | None,
        option(
            metavar="NAME", help="Add the mean of a 2-D wrf-python diagnostic, such as slp. Repeat for more."
        ),
    ] = None,
    wrf_python: Annotated[
        Path | None,
        option(metavar="PYTHON", help="A Python that has wrf-python. By default $WRFWIND_WRF_PYTHON."),
    ] = None,
    long_term: Annotated[
        list[Path] | None,
        option(
            metavar="REFERENCE",
            help="Add long-term maps and their errors, from three years or more of ERA5 or of a station.",
        ),
    ] = None,
    skip_damaged: SkipDamaged = False,
    keep: Annotated[
        Path | None,
        option(metavar="DIR", help="The folder that caches sums for the next run. By default OUT.kept."),
    ] = None,
    no_keep: Annotated[bool, option("--no-keep", help="Do not cache the sums of files.")] = False,
    workers: Annotated[
        int | None, option(metavar="N", help="Cores to use (by default up to 8), or jobs with --slurm (2).")
    ] = None,
    slurm: OnSlurm = False,
    profile: SlurmProfile = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Make monthly maps of wind speed and power density from a case, wrfout files or ERA5 files."""
    from wrfwind.api.atlas import make_atlas

    inputs, wanted = inputs_and_heights(inputs, heights)
    with progress("frames") as show:
        result = make_atlas(
            inputs,
            output,
            heights=wanted,
            interpolation=interpolation,
            utc_offset=utc_offset,
            turbine=turbine,
            layers=words(layers) if layers else None,
            rotor_diameter=rotor_diameter,
            sections=[section_keys(text, section_hour) for text in section] if section else None,
            diagnostics=words(diagnostic),
            wrf_python=wrf_python,
            long_term=long_term or None,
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
            force=force,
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
    about |= {key: result.attrs[key] for key in ("chosen_periods",) if key in result.attrs}
    if "wpd_long_term" in result:
        about["long_term"] = _long_term(result)
    if as_json:
        print_json({"output": output, **about, "months": rows, "notes": result.attrs["notes"].splitlines()})
        return
    formats = ("", "g", ",", ",", ".2f", ".0f")
    first = "chosen days of" if "chosen_periods" in about else "month"
    headings = (first, "height (m)", "frames", "missing", "mean speed (m/s)", "mean WPD (W/m2)")
    print_table(headings, [list(map(format, row.values(), formats)) for row in rows])
    if "long_term" in about:
        _print_long_term(about["long_term"])
    typer.echo(f"Wrote the atlas of {about['model']} to {output}. {about['synthetic'] or ''}".strip())


def _long_term(result: Any) -> dict[str, Any]:
    """Means over the cells, of the maps and of their errors."""
    names = [f"{name}_long_term{end}" for name in ("wind_speed", "wpd") for end in ("", "_error")]
    heights = [
        {"height": float(height)} | {name: float(result[name][k].values.mean(dtype=float)) for name in names}
        for k, height in enumerate(result["height"].values)
    ]
    about = {key: result.attrs[f"long_term_{key}"] for key in ("reference", "period", "error_scope")}
    return about | {"heights": heights}


def _print_long_term(long_term: dict[str, Any]) -> None:
    typer.echo(f"The long term, by {long_term['reference']}, {long_term['period']}. Means over the cells:")
    rows = [
        list(map(format, row.values(), ("g", ".2f", ".2f", ".0f", ".0f"))) for row in long_term["heights"]
    ]
    print_table(("height (m)", "speed (m/s)", "its error", "WPD (W/m2)", "its error"), rows)
    typer.echo(long_term["error_scope"])


@app.command()
def series(
    inputs: Inputs,
    output: Annotated[
        Path, option("-o", "--output", metavar="OUT.csv", help="A CSV file, or a WAsP .tab file.")
    ],
    heights: Heights = None,
    start: Annotated[
        str | None,
        option(metavar="TIME", help="The simulation's start in UTC, for tslist files without a date."),
    ] = None,
    interpolation: Interpolation = None,
    minutes: Annotated[
        int, typer.Option(metavar="N", help="The interval of the means; 0 for every step.")
    ] = 10,
    point: Annotated[
        list[str] | None,
        option(
            metavar="LAT,LON", help="Take this point from wrfout or ERA5, not the stations. Repeat for more."
        ),
    ] = None,
    model: Annotated[str | None, option(metavar="NAME", help="Only this model of a case, or ERA5.")] = None,
    domain: Annotated[str | None, option(metavar="dNN", help="Only this domain.")] = None,
    station: Annotated[str | None, option(metavar="NAME", help="Only this station.")] = None,
    since: Since = None,
    until: Until = None,
    spin_up: SpinUp = 0,
    skip_damaged: SkipDamaged = False,
    duration: Annotated[
        Path | None, option(metavar="FILE.csv", help="Also write the duration curves.")
    ] = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Make time series at stations from tslist output, or at any point from wrfout or ERA5."""
    from wrfwind.api.series import make_series

    inputs, wanted = inputs_and_heights(inputs, heights)
    table = make_series(
        inputs,
        output,
        heights=wanted,
        interpolation=interpolation,
        minutes=minutes,
        start=start,
        points=[lat_lon(text) for text in point or ()],
        model=model,
        domain=domain,
        station=station,
        since=since,
        until=until,
        spin_up_hours=spin_up,
        skip_damaged=skip_damaged,
        duration=duration,
        force=force,
    )
    if as_json:
        print_json({"output": output, "rows": len(table)} | table.attrs)
    else:
        typer.echo(f"Wrote {len(table.attrs['cells'])} series, {len(table):,} rows in all, to {output}.")


@app.command()
def export(
    atlas: Annotated[Path, typer.Argument(metavar="ATLAS", help="An atlas's file.", show_default=False)],
    output: Annotated[
        Path,
        option(
            "-o",
            "--output",
            metavar="OUT",
            help="GeoTIFF (.tif), netCDF (.nc), WAsP's .wrg, or with --point, .csv.",
        ),
    ],
    variables: Annotated[
        list[str] | None,
        option(metavar="NAME,NAME...", help="The maps. By default all; a GeoTIFF gets wpd_mean."),
    ] = None,
    heights: Annotated[list[str] | None, option(metavar="M,M...", help="Only these heights.")] = None,
    months: Annotated[list[str] | None, option(metavar="YYYY-MM,...", help="Only these months.")] = None,
    by: Annotated[
        str | None, option(metavar="PERIOD", help="Merge the months by season, year, calendar-month or all.")
    ] = None,
    hours: Annotated[
        str | None, option(metavar="FIRST-LAST", help="Only these local hours, such as 13-18.")
    ] = None,
    minus: Annotated[
        Path | None, option(metavar="ATLAS", help="Subtract this atlas, on the first's grid.")
    ] = None,
    point: Annotated[
        str | None, option(metavar="LAT,LON", help="The place whose values the CSV gets.")
    ] = None,
    tool: Annotated[
        str | None, option(metavar="windkit|pywake", help="Write netCDF as this wind-farm tool opens it.")
    ] = None,
    epsg: Annotated[
        int | None, option(metavar="CODE", help="The projection for .wrg or --tool. By default the UTM zone.")
    ] = None,
    force: ForceFlag = False,
) -> None:
    """Write an atlas for GIS or a wind-farm tool, merge its months or hours, or subtract another atlas."""
    from wrfwind.api.export import export_atlas

    window = re.fullmatch(r"\s*(\d\d?)(?:\s*-\s*(\d\d?))?\s*", hours or "")
    if hours and not window:
        raise InputError(f"--hours {hours} is not a range of hours.", "Write it like 13-18.")
    result = export_atlas(
        atlas,
        output,
        variables=words(variables),
        heights=numbers(heights, "--heights", "50,100"),
        months=words(months),
        by=by,
        hours=window and (int(window[1]), int(window[2] or window[1])),
        minus=minus,
        point=lat_lon(point) if point else None,
        tool=tool,
        epsg=epsg,
        force=force,
    )
    result.close()
    placed = f" Its coordinates are in EPSG:{result.attrs['epsg']}." if "epsg" in result.attrs else ""
    typer.echo(f"Wrote {output}.{placed}")
