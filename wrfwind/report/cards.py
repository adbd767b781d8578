"""The still figures of the campaign page, one panel each so that they fit a phone."""

from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from wrfwind.report.atlas_view import AtlasView, field_of
from wrfwind.report.figures import curves
from wrfwind.report.figures.domains import case_frames, domain_label, location_map
from wrfwind.report.figures.fields import colour_scale, map_card
from wrfwind.report.figures.looks import Looks, looks_of
from wrfwind.report.figures.taylor import BASES, on_basis, taylor_diagrams, why_no_diagrams
from wrfwind.report.findings import Findings
from wrfwind.report.map_frame import MapFrame
from wrfwind.report.style import inline
from wrfwind.report.wording import ALL_MONTHS, clock_name
from wrfwind.validation.result import Validation

# Beyond these, a page points to the commands that give the rest.
MOST_MAPS = 24
MOST_DRAWN_RECORDS = 48
MOST_LISTED_RECORDS = 300

_RECORD = ["station", "height", "month"]


@dataclass(frozen=True)
class Card:
    source: str
    title: str
    caption: str = ""


@dataclass(frozen=True)
class StationMonth:
    station: str
    height: float
    month: str
    scores: pd.DataFrame
    fractional_bias: pd.DataFrame  # by model and part of the day
    cards: list[Card]


def domains_card(findings: Findings) -> Card | None:
    frames = case_frames(findings.case) or atlas_frames(findings.atlases)
    if not frames and not findings.case.stations:
        return None
    figure = location_map(frames, findings.case.stations, width=5.0)
    return card(figure, "Domains and stations" if findings.case.stations else "Domains")


def atlas_frames(views: list[AtlasView]) -> dict[str, MapFrame]:
    """The domains as the output has them, for a case that only points at existing runs."""
    return {
        domain_label(view.domain, view.spacing_m, *view.monthly["lat"].shape[::-1]): view.frame
        for view in sorted(views, key=lambda view: view.domain)
        if view.domain
    }


def scheme_maps(findings: Findings) -> list[Card]:
    """Power density from each scheme on the featured domain, and from the reanalysis."""
    if findings.featured is None:
        return []
    rivals = [view for view in findings.atlases if view.domain in (findings.featured.domain, "")]
    shown = [(view, ALL_MONTHS, view.model, view.span()) for view in rivals]
    return _maps(findings, findings.featured, [each for each in shown if findings.height in each[0].heights])


def month_maps(findings: Findings) -> list[Card]:
    view = findings.featured
    if view is None or len(view.months) == 1:
        return []
    return _maps(findings, view, [(view, month, view.span(month), "") for month in view.months])


def overall_taylor_cards(validation: Validation) -> list[Card]:
    looks = looks_of(validation)
    return [
        card(
            taylor_diagrams({"": on_basis(validation.scores, basis)}, looks, normalised=True),
            f"Taylor diagram of the {name}",
        )
        for basis, name in BASES.items()
        if not why_no_diagrams()
    ]


def station_months(validation: Validation) -> list[StationMonth]:
    looks = looks_of(validation)
    found: list[StationMonth] = []
    for key, scores in list(validation.scores.groupby(_RECORD, sort=False))[:MOST_LISTED_RECORDS]:
        station, height, month = key
        windows = _rows(validation.windows, key)
        bias = windows.pivot(index="model", columns="window", values="fractional_bias")
        scores = scores.sort_values("rmse")
        bias = bias.reindex(index=scores["model"], columns=windows["window"].unique())
        cards = station_cards(validation, key, looks) if len(found) < MOST_DRAWN_RECORDS else []
        found.append(StationMonth(station, height, month, scores, bias, cards))
    return found


def station_cards(validation: Validation, key: tuple, looks: Looks, with_taylor: bool = True) -> list[Card]:
    cycles = curves.diurnal_cycles({"": _rows(validation.diurnal, key)}, looks, validation.utc_offset)
    weibull = curves.weibull_curves({"": _rows(validation.weibull, key)}, looks)
    cards = [card(cycles, "Diurnal cycle", f"Hours are in {clock_name(validation.utc_offset)}")]
    if with_taylor and not why_no_diagrams():
        taylor = taylor_diagrams({"": on_basis(_rows(validation.scores, key), "diurnal_")}, looks)
        cards.append(card(taylor, "Taylor diagram", f"Of the {BASES['diurnal_']}"))
    return [*cards, card(weibull, "Weibull distribution", "Fitted to the paired values")]


def _maps(
    findings: Findings, featured: AtlasView, shown: list[tuple[AtlasView, str, str, str]]
) -> list[Card]:
    shown = shown[:MOST_MAPS]
    fields = [field_of(view.layer(month, findings.height), "wpd_mean", "") for view, month, _, _ in shown]
    scale = colour_scale(fields[0].quantity, [field.inside(featured.frame) for field in fields])
    what = f"at {findings.height:g} m"
    return [
        card(map_card(field, featured.frame, findings.case.stations, scale, what), title, caption)
        for field, (_, _, title, caption) in zip(fields, shown, strict=True)
    ]


def _rows(table: pd.DataFrame, key: tuple) -> pd.DataFrame:
    return table[(table[_RECORD] == list(key)).all(axis=1)]


def card(figure: Figure, title: str, caption: str = "") -> Card:
    return Card(inline(figure), title, caption)
