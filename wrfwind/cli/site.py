"""The commands that assess a site and list turbines."""
# ruff: noqa: B008

from pathlib import Path
from typing import Any

import typer

from wrfwind.base.errors import InputError
from wrfwind.cli import read_options as reader
from wrfwind.cli.output import ForceFlag, JsonFlag, print_json, print_table

app = typer.Typer()


def _flag(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(None, *names, metavar=metavar, help=text, show_default=False)


@app.command()
def site(
    files: list[Path] = typer.Argument(
        metavar="FILES...", help="A station's files, ERA5 files, wrfout files or their folder, or a case."
    ),
    lat: float | None = _flag("DEGREES", "The site's latitude. A grid of ERA5 or WRF needs it."),
    lon: float | None = _flag("DEGREES", "The site's longitude, positive to the east."),
    station: str | None = _flag("NAME", "With a case: the station to assess."),
    model: str | None = _flag("NAME", "With a case: a model, like QNSE-d02 or ERA5. With wrfout: a domain."),
    spin_up: float | None = _flag("HOURS", "With wrfout: leave out the first hours of each simulation."),
    era5: list[Path] | None = _flag("FILES", "ERA5 for the long term. Put a wildcard in quotes.", "--era5"),
    name: str | None = _flag("TEXT", "The site's name on the page and in the files that are written."),
    synthetic: str | None = _flag("TEXT", "Say what in the data is not real. Every output repeats it."),
    output: Path | None = _flag("PAGE", "Write the site page, one HTML file.", "--output", "-o"),
    figures: Path | None = _flag("DIR", "Write every figure into this folder."),
    formats: list[str] | None = _flag("KIND", "Figures as png, pdf or svg. Default: png,pdf.", "--format"),
    tab: Path | None = _flag("FILE", "Write the wind climate at the record's height as a WAsP .tab file."),
    reference_year: Path | None = _flag("CSV", "Write the 8760 hours of the reference (most typical) year."),
    reference_case: Path | None = _flag("CASE", "Write a case that simulates the reference year's months."),
    base_case: Path | None = _flag("CASE", "The case from which --reference-case takes its other settings."),
    force: ForceFlag = False,
    as_json: JsonFlag = False,
    height: float | None = _flag("M", "The anemometer's height. On a mast, the height to describe."),
    elevation: float | None = _flag("M", "The ground's height above sea level, for the air density."),
    hub_height: list[float] | None = _flag("M", "Give it once, or once for each turbine. Default: 100."),
    roughness: float | None = _flag("M", "Extrapolate by the log law with this roughness: 0.0002 at sea."),
    shear: float | None = _flag("ALPHA", "Extrapolate by the power law with this exponent."),
    density: float | None = _flag("KG/M3", "Use this air density at all times, in place of the record's."),
    fit: str | None = _flag("METHOD", "The Weibull fit: mle (maximum likelihood, the default) or wasp."),
    sectors: int | None = _flag("N", "The number of direction sectors. Default: 12."),
    weights: str | None = _flag(
        "S,D,T,P", "How speed, direction, temperature and pressure count in the reference year: 6,2,1,1."
    ),
    turbine: list[str] | None = _flag(
        "NAME", "A name from `wrfwind turbines`, or a CSV or .wtg file. Repeatable. Default: V117-3.45."
    ),
    losses: Path | None = _flag("YAML", "Your losses and uncertainties, for P50, P75 and P90."),
    write_losses: Path | None = _flag("YAML", "Write the table of losses and uncertainties, to edit."),
    farm_ideal: float | None = _flag("CF", "The capacity factor that wrfwind computes for a working farm."),
    farm_reported: float | None = _flag("CF", "What that farm reported. The difference is taken off yours."),
    price: list[float] | None = _flag("MONEY", "Each turbine's price. Default: US$1,445 a kW, as in 2011."),
    tariff: float | None = _flag("MONEY", "What a kWh sells for. The payback time needs it."),
    lifetime: int | None = _flag("YEARS", "The turbine's lifetime. Default: 20."),
    interest: float | None = _flag("RATE", "The yearly interest rate, as a fraction. Default: 0.10."),
    inflation: float | None = _flag("RATE", "The yearly inflation rate, as a fraction. Default: 0.07."),
    installation: float | None = _flag("SHARE", "Installation, as a share of the price. Default: 0.20."),
    maintenance: float | None = _flag("SHARE", "All maintenance, as a share of the price. Default: 0.25."),
    scrap: float | None = _flag("SHARE", "The value at the end, as a share of the price. Default: 0.10."),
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
    """Assess one site: its wind, the energy and cost of turbines there, and its reference year.

    If the record is too short or too sparse for a result, that result is left out and the reason is given.
    """
    given = {key: value for key, value in locals().items() if value is not None and key != "as_json"}
    from wrfwind.api.site import assess_site
    from wrfwind.cases.stations import ReadOptions

    read = reader.read_options(**{key: given.pop(key) for key in ReadOptions.model_fields if key in given})
    if formats:
        given["formats"] = ",".join(formats).lower().replace(",", " ").split()
    assessment = assess_site(**given, read=read)
    if as_json:
        print_json(assessment)
    else:
        _print_assessment(assessment)


def _print_assessment(assessment: dict[str, Any]) -> None:
    """The summary comes last, where it stays on the screen."""
    from wrfwind.base.words import counted
    from wrfwind.report.site.sections import SECTIONS, headline, omissions

    for _, make_tables in SECTIONS.values():
        for table in make_tables(assessment):
            print_table(table.headings, table.rows, table.title)
            if table.remark:
                typer.echo(f"{table.remark}\n")
    if omitted := omissions(assessment):
        typer.echo("Not computed\n" + "".join(f"  {line}\n" for line in omitted))
    stats = [(stat.label, f"{stat.value} {stat.unit}", stat.detail) for stat in headline(assessment)]
    print_table([assessment["name"], "", ""], stats, "Summary")
    if assessment["synthetic"]:
        typer.echo(f"Synthetic data. {assessment['synthetic']}")
    if count := len(assessment["assumptions"]):
        typer.echo(f"Before you use these numbers, read the {counted(count, 'warning')} above the tables.")
    for path in assessment["written"]:
        typer.echo(f"Wrote {path}")


@app.command()
def turbines(
    words: list[str] | None = typer.Argument(None, help="Parts of a name, such as: vestas 117."),
    as_json: JsonFlag = False,
) -> None:
    """Search the library of power curves. It needs no network."""
    from wrfwind.observations.turbines import search_turbines

    found = search_turbines(words or "")
    if as_json:
        print_json({"turbines": found})
        return
    if not found:
        problem = f"No turbine matches {' '.join(words or [])!r}."
        raise InputError(problem, "Try fewer words, or give `wrfwind site --turbine` a CSV or .wtg file.")
    print_table(*found.brief()[1:])
    for source in sorted({row["source"].partition(", from ")[0] for row in found}):
        typer.echo(f"Source: {source}")
