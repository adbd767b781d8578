"""The options and printed tables that `validate` and `compare` share."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from wrfwind.cli.output import print_table

if TYPE_CHECKING:
    from wrfwind.validation.result import Validation

Confidence = Annotated[float, typer.Option(help="The confidence level of the ranking's intervals.")]
Seed = Annotated[int, typer.Option(help="The seed of the random resampling behind the intervals.")]
Turbine = Annotated[
    str | None, typer.Option(help="For the error in energy: a turbine's name, or its power curve's file.")
]
HubHeight = Annotated[
    float | None,
    typer.Option(help="The hub's height in m. By default, the measured height nearest to 100 m."),
]

# Each column's heading and format.
_SCORES = {"station": ("station", ""), "height": ("m", "g"), "month": ("month", ""), "model": ("model", "")}
_SCORES |= {"n": ("n", ""), "bias": ("bias", "z.2f"), "fractional_bias": ("FB %", "z.2f")}
_SCORES |= {"rmse": ("RMSE", ".2f"), "std": ("std", ".2f"), "crmsd": ("cRMSD", ".2f"), "r": ("r", "z.2f")}
_SCORES |= {"diurnal_r": ("diurnal r", "z.2f")}
_SHEAR = {"station": ("station", ""), "height": ("from m", "g"), "top": ("to m", "g"), "model": ("model", "")}
_SHEAR |= {"n": ("n", ""), "shear": ("shear exponent", "z.3f"), "veer": ("veer, deg/100 m", "z.1f")}
_ENERGY = {
    "station": ("station", ""),
    "height": ("hub m", "g"),
    "basis": ("speed at", ""),
    "model": ("model", ""),
}
_ENERGY |= {"speed": ("mean m/s", ".2f"), "energy_mwh": ("MWh", ",.1f"), "energy_error": ("error %", "+z.1f")}


def print_scores(found: "Validation", without: tuple[str, ...] = ()) -> None:
    """`without` names columns that would say the same in every row."""
    turbine = next(iter(found.energy["turbine"]), "")
    for table, columns, title in (
        (found.scores, _SCORES, "Speed in m/s"),
        (found.shear, _SHEAR, "Shear and veer"),
        (found.energy, _ENERGY, f"Energy of one {turbine}"),
    ):
        shown = {name: column for name, column in columns.items() if name not in without}
        rows = [
            [_cell(row[name], form) for name, (_, form) in shown.items()] for row in table.to_dict("records")
        ]
        if rows:
            print_table([heading for heading, _ in shown.values()], rows, title)
    won = found.conditions.query("rank == 1 and certainty == 'clear'")
    if len(won):
        columns_shown = ["condition", "class", "model", "days"]
        print_table(columns_shown, won[columns_shown].values, "Clear winners by condition")
    verdict, headings, ranking = found.brief()
    print_table(headings, ranking, "Ranking")
    typer.echo(verdict)


def _cell(value: Any, form: str) -> str:
    return "" if value != value else format(value, form)
