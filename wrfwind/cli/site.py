"""The commands that assess a site and list turbines."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wrfwind.base.errors import InputError
from wrfwind.cli import read_options as reader
from wrfwind.cli.output import JsonFlag, print_json, print_table

app = typer.Typer()


def _flag(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILES...",
        help="A station's files, ERA5 files, wrfout files or their folder, or a case file.",
        show_default=False,
    ),
]
Lat = Annotated[float | None, _flag("DEGREES", "The site's latitude. Grids of ERA5 or WRF need it.")]
Lon = Annotated[float | None, _flag("DEGREES", "The site's longitude.")]
Station = Annotated[str | None, _flag("NAME", "With a case: the station whose record, or place, to assess.")]
Model = Annotated[
    str | None, _flag("NAME", "With a case: a model such as QNSE-d02, or ERA5. With wrfout: a domain.")
]
SpinUp = Annotated[float | None, _flag("HOURS", "With wrfout: leave out each simulation's first hours.")]
Era5 = Annotated[
    list[Path] | None,
    _flag("FILES", "ERA5, for its skill and the long term. Repeat it, or quote a wildcard.", "--era5"),
]
Name = Annotated[str | None, _flag("TEXT", "The site's name on the page and in exports.")]
Synthetic = Annotated[
    str | None, _flag("TEXT", "Says what in the data is not real. Every output repeats it.")
]
Height = Annotated[
    float | None, _flag("M", "The anemometer's height, or one of a mast's. By default the file's top, or 10.")
]
Elevation = Annotated[
    float | None, _flag("M", "Above sea level, for the density of a record without pressure.")
]
HubHeight = Annotated[list[float] | None, _flag("M", "100 by default. Once, or once for each turbine.")]
Roughness = Annotated[float | None, _flag("M", "Use the log law with this roughness length: 0.0002 at sea.")]
Shear = Annotated[
    float | None, _flag("ALPHA", "Use Hellmann's law with this exponent. By default a mast's own.")
]
Density = Annotated[float | None, _flag("KG/M3", "One air density, in place of the record's.")]
Fit = Annotated[str | None, _flag("METHOD", "The Weibull fit: mle (the default) or wasp.")]
Sectors = Annotated[int | None, _flag("N", "Direction sectors. 12 by default.")]
Weights = Annotated[
    str | None,
    _flag("S,D,T,P", "Of speed, direction, temperature and pressure in the reference year: 0.6,0.2,0.1,0.1."),
]
Turbine = Annotated[
    list[str] | None,
    _flag("NAME", "From `wrfwind turbines`, or a CSV or .wtg file. Repeatable. By default V117-3.45."),
]
FarmIdeal = Annotated[
    float | None, _flag("CF", "A working farm's capacity factor as this method computes it.")
]
FarmReported = Annotated[float | None, _flag("CF", "What that farm reported. The gap corrects each turbine.")]
Price = Annotated[
    list[float] | None, _flag("MONEY", "Of each turbine. By default US$1,445 a kW, a price of 2011.")
]
Tariff = Annotated[float | None, _flag("MONEY", "What a kWh sells for. Payback needs it.")]
Lifetime = Annotated[int | None, _flag("YEARS", "20 by default.")]
Interest = Annotated[float | None, _flag("RATE", "0.10 by default.")]
Inflation = Annotated[float | None, _flag("RATE", "0.07 by default.")]
Installation = Annotated[float | None, _flag("SHARE", "Of the price, added to it. 0.20 by default.")]
Maintenance = Annotated[float | None, _flag("SHARE", "Of price / lifetime, each year. 0.25 by default.")]
Scrap = Annotated[float | None, _flag("SHARE", "Of the price, recovered at the end. 0.10 by default.")]
Output = Annotated[Path | None, _flag("PAGE", "Write the site page, one HTML file.", "--output", "-o")]
Figures = Annotated[Path | None, _flag("DIR", "Write every figure into this folder.")]
Formats = Annotated[
    list[str] | None, _flag("KIND", "Of the figures: png, pdf or svg. By default png,pdf.", "--format")
]
Tab = Annotated[Path | None, _flag("FILE", "Write the wind climate at the record's height for WAsP.")]
ReferenceYear = Annotated[Path | None, _flag("CSV", "Write the reference year's 8760 hours.")]
ReferenceCase = Annotated[
    Path | None, _flag("CASE", "Write a case that simulates the reference year's months.")
]
BaseCase = Annotated[
    Path | None,
    _flag("CASE", "The case whose other settings that one takes. By default nests round the site."),
]


@app.command()
def site(
    files: Files,
    lat: Lat = None,
    lon: Lon = None,
    station: Station = None,
    model: Model = None,
    spin_up: SpinUp = None,
    era5: Era5 = None,
    name: Name = None,
    synthetic: Synthetic = None,
    output: Output = None,
    figures: Figures = None,
    formats: Formats = None,
    tab: Tab = None,
    reference_year: ReferenceYear = None,
    reference_case: ReferenceCase = None,
    base_case: BaseCase = None,
    as_json: JsonFlag = False,
    height: Height = None,
    elevation: Elevation = None,
    hub_height: HubHeight = None,
    roughness: Roughness = None,
    shear: Shear = None,
    density: Density = None,
    fit: Fit = None,
    sectors: Sectors = None,
    weights: Weights = None,
    turbine: Turbine = None,
    farm_ideal: FarmIdeal = None,
    farm_reported: FarmReported = None,
    price: Price = None,
    tariff: Tariff = None,
    lifetime: Lifetime = None,
    interest: Interest = None,
    inflation: Inflation = None,
    installation: Installation = None,
    maintenance: Maintenance = None,
    scrap: Scrap = None,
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

    A record that cannot stand for a year gets what it supports, and the reason for what it does not.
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
        typer.echo(f"These numbers rest on {counted(count, 'warning')}, printed before the tables.")
    for path in assessment["written"]:
        typer.echo(f"Wrote {path}")


@app.command()
def turbines(
    words: Annotated[
        list[str] | None, typer.Argument(help="Parts of a name, such as: vestas 117.", show_default=False)
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Search the offline library of power curves."""
    from wrfwind.observations.turbines import search_turbines

    found = search_turbines(query := " ".join(words or []))
    if as_json:
        print_json({"turbines": found})
        return
    if not found:
        raise InputError(
            f"No turbine matches {query!r}.", "Try fewer words, or give `site` a CSV or .wtg file."
        )
    sizes = {
        "rated_power_kw": "Rated (kW)",
        "rotor_diameter": "Rotor (m)",
        "cut_in": "Cut-in (m/s)",
        "cut_out": "Cut-out (m/s)",
    }
    print_table(
        ["Name", *sizes.values()], [[row["name"], *(f"{row[key]:g}" for key in sizes)] for row in found]
    )
    for source in sorted({row["source"].partition(", from ")[0] for row in found}):
        typer.echo(f"Source: {source}")
