"""Tables of net energy: P50 to P90, and the losses and uncertainties behind them."""

from collections.abc import Callable, Iterator

from wrfwind.report.page import number
from wrfwind.report.site.cells import ShownTable, change, significant
from wrfwind.site.assessment import Summary
from wrfwind.site.exceedance import LEVELS

_MEANING = (
    "P90 is the annual energy that is reached with a probability of 90%. The losses and uncertainties are "
    "general defaults, not this project's: write them out with --write-losses, and give yours with --losses."
)


def exceedance_tables(site: Summary) -> Iterator[ShownTable]:
    if not (found := [(each["name"], each["exceedance"]) for each in site["turbines"] if each["exceedance"]]):
        return
    names, first = [name for name, _ in found], found[0][1]

    def row(label: str, write: Callable[[Summary], str]) -> list[str]:
        return [label, *(write(own) for _, own in found)]

    def horizon(key: str, words: str) -> list[list[str]]:
        spread = [
            f"Uncertainty {words}",
            *(change(own[key]["uncertainty_percent"], False) for _, own in found),
        ]
        levels = [
            [
                f"P{level} {words} (MWh a year)",
                *(significant(own[key][f"p{level}_mwh"], 4) for _, own in found),
            ]
            for level in LEVELS[1:]
        ]
        return [spread, *levels]

    rows = [
        row("Gross annual energy (MWh)", lambda own: significant(own["gross_mwh"], 4)),
        row("Losses", lambda own: change(own["loss_percent"], signed=False)),
        row("P50, net (MWh a year)", lambda own: significant(own["one_year"]["p50_mwh"], 4)),
        *horizon("one_year", "in one year"),
        *horizon("lifetime", f"over {first['lifetime']['years']} years"),
    ]
    unused = " The working farm's correction is not used here." * bool(
        site["turbines"][0]["cost"]["assumptions"]["energy_corrected"]
    )
    yield ShownTable("Net energy: P50, P75 and P90", ["", *names], rows, _MEANING + unused)
    losses = [[_name(each), number(each["percent"], 2), each["source"]] for each in first["losses"]]
    yield ShownTable("Losses, with their sources", ["", "% of energy", "Source"], losses, detail=True)
    doubts = [
        [
            _name(each),
            number(each["percent"], 2) if each["of"] == "speed" else "",
            number(each["energy_percent"], 2),
            each["source"],
        ]
        for each in first["uncertainties"]
    ]
    remark = f"1% more speed changes the energy by {number(first['sensitivity'], 2)}%."
    title = f"Uncertainties of {names[0]}, with their sources"
    yield ShownTable(title, ["", "% of speed", "% of energy", "Source"], doubts, remark, detail=True)


def _name(row: Summary) -> str:
    return str(row["name"]).replace("_", " ").capitalize()
