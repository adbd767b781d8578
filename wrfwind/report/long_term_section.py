"""The long-term maps of a report, and three kinds of uncertainty that are never added up."""

from dataclasses import dataclass, replace
from typing import Any

from wrfwind.postproc.atlas.long_term_summary import LongTermMeans, long_term_means, scheme_spread
from wrfwind.report.atlas_view import AtlasView, field_of
from wrfwind.report.cards import Card, card
from wrfwind.report.figures.fields import MapField, colour_scale, map_card
from wrfwind.report.findings import Findings
from wrfwind.report.quantities import Quantity
from wrfwind.report.style import SPREAD

_KINDS = {"wpd_long_term": ("power density", "W/m²"), "wind_speed_long_term": ("wind speed", "m/s")}


@dataclass(frozen=True)
class LongTermSection:
    """`spreads` are mean standard deviations between `rivals`, and `biases` the featured model's."""

    view: AtlasView
    means: LongTermMeans
    models: dict[str, LongTermMeans]
    rivals: list[str]
    spreads: dict[str, float]
    biases: list[Any]
    cards: list[list[Card]]


def has_long_term(view: AtlasView, height: float) -> bool:
    return "wpd_long_term" in view.monthly and height in view.heights


def long_term_fields(view: AtlasView, height: float, views: list[AtlasView]) -> dict[str, list[MapField]]:
    """For power density and speed: the map, its error and, if there are rivals, their spread."""
    layer, found = view.monthly.sel(height=height), {}
    rivals = [each.monthly.sel(height=height) for each in _rivals(view, height, views)]
    for name, (words, unit) in _KINDS.items():
        mean = field_of(layer, name, f"Long-term {words}", Quantity(words.capitalize(), unit))
        error = Quantity("Standard error", unit, SPREAD)
        found[name] = [mean, field_of(layer, f"{name}_error", "Its sampling error", error)]
        if rivals[1:]:
            spread = Quantity("Standard deviation", unit, SPREAD)
            values = scheme_spread(rivals, name)
            found[name].append(replace(mean, title="Spread between schemes", quantity=spread, values=values))
    return found


def _rivals(view: AtlasView, height: float, views: list[AtlasView]) -> list[AtlasView]:
    """A variant may have another grid under the same domain's name."""
    same = [each for each in views if each.domain and each.monthly["lat"].equals(view.monthly["lat"])]
    return [each for each in same if has_long_term(each, height)]


def long_term_section(findings: Findings) -> LongTermSection | None:
    height, validation = findings.height, findings.validation
    views = [view for view in findings.atlases if has_long_term(view, height)]
    if not (
        view := next((each for each in (findings.featured, *views) if each in views and each.domain), None)
    ):
        return None
    fields = long_term_fields(view, height, views)
    models = {each.model: long_term_means(each.monthly.sel(height=height)) for each in views}
    measured = validation.profile if validation and validation.reference == "stations" else None

    def drawn(field: MapField) -> Card:
        scale = colour_scale(field.quantity, [field.inside(view.frame)])
        return card(
            map_card(field, view.frame, findings.case.stations, scale, f"at {height:g} m"), field.title
        )

    return LongTermSection(
        view=view,
        means=models[view.model],
        models=models,
        rivals=[each.model for each in _rivals(view, height, views)],
        spreads={name: float(maps[2].values.mean()) for name, maps in fields.items() if maps[2:]},
        biases=[] if measured is None else [row for row in measured.itertuples() if row.model == view.model],
        cards=[list(map(drawn, maps)) for maps in fields.values()],
    )
