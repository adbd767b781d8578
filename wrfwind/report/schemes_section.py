"""The report's section on how the schemes differ. Its sentences state what was measured, and no cause."""

from dataclasses import dataclass

import pandas as pd

from wrfwind.base.words import listed
from wrfwind.postproc.atlas.contrast import Contrast
from wrfwind.postproc.mixing import MOST_DAYS
from wrfwind.report.cards import Card, card
from wrfwind.report.figures import schemes
from wrfwind.report.figures.looks import Looks, model_looks
from wrfwind.report.figures.schemes import AREAS, MEASURES, Measure
from wrfwind.report.findings import Findings
from wrfwind.report.map_frame import degrees
from wrfwind.report.wording import span_name

FEW_DAYS = 10
_FIELDS = {  # what WRF calls the fields that each measure needs
    "warming": ("the rise in potential temperature", "T2"),
    "stable_share": ("stability classes", "UST and HFX"),
    "pblh": ("the boundary layer's height", "PBLH"),
    "friction_velocity": ("friction velocity", "UST"),
}
_COMPARED = {  # the least difference that is put in words, and those for more and for less
    "shear": (0.01, "more shear", "less shear"),
    "warming": (0.2, "more stable air", "less stable air"),
    "pblh": (20, "a deeper boundary layer", "a shallower boundary layer"),
    "friction_velocity": (0.02, "a higher friction velocity", "a lower friction velocity"),
    "tke": (0.02, "more TKE", "less TKE"),
}


@dataclass(frozen=True)
class AreaPart:
    """`at_widest` has a row for each scheme, at the hour when their speeds differ most."""

    name: str
    hour: int
    gap: float
    text: str
    at_widest: pd.DataFrame
    cards: list[Card]


@dataclass(frozen=True)
class SchemesSection:
    text: str
    cards: list[Card]
    measures: dict[str, Measure]
    areas: list[AreaPart]
    notes: list[str]


def schemes_section(findings: Findings) -> SchemesSection | str | None:
    """A sentence if the schemes cannot be compared, and None if there is only one."""
    contrast, case = findings.contrast, findings.case
    if not isinstance(contrast, Contrast) or findings.featured is None:
        return contrast if isinstance(contrast, str) else None
    looks = model_looks(view.model for view in findings.atlases)
    spread = schemes.spread_map(contrast, findings.featured.frame, case.stations)
    cards = [
        card(spread, "Where they differ", "The fastest scheme minus the slowest, in each cell"),
        card(
            schemes.gaps_by_hour(contrast, case.utc_offset), "When they differ", "In each area's mean speed"
        ),
    ]
    areas = sorted(
        (_part(contrast, area, looks, case.utc_offset) for area in contrast.areas), key=lambda a: -a.gap
    )
    measures = {name: MEASURES[name] for name in schemes.measured(contrast)}
    return SchemesSection(_overview(contrast), cards, measures, areas, _notes(contrast))


def _overview(contrast: Contrast) -> str:
    spread, names = contrast.spread, contrast.speeds["scheme"].values.tolist()
    there = contrast.speeds.isel(spread.argmax(...))  # type: ignore[arg-type]
    place = f"{degrees(float(there['lat']), 'NS', 2)}, {degrees(float(there['lon']), 'EW', 2)}"
    by_area = [f"{spread.values[mask].mean():.2f} m/s {AREAS[area]}" for area, mask in contrast.areas.items()]
    return (
        f"On {contrast.domain}, the mean speeds of {listed(names)} at {contrast.height:g} m are on average "
        f"{listed(by_area).replace(' m/s ', ' m/s apart ', 1)}. They differ most at {place}, where "
        f"{_ends(there.to_series())}."
    )


def _ends(speeds: pd.Series) -> str:
    ranked = speeds.sort_values()
    return (
        f"{ranked.index[-1]} gives {ranked.iloc[-1]:.2f} m/s and {ranked.index[0]} {ranked.iloc[0]:.2f} m/s"
    )


def _part(contrast: Contrast, area: str, looks: Looks, utc_offset: float) -> AreaPart:
    gaps, cycles = contrast.gaps(area), contrast.cycles
    hour, names = int(gaps.idxmax()), schemes.measured(contrast)
    rows = cycles[(cycles["area"] == area) & (cycles["hour"] == hour)].set_index("scheme")
    rows = rows[names].sort_values("speed", ascending=False)
    text = f"At {hour:02}:00, {_ends(rows['speed'])}."
    if unlike := _unlike(rows.iloc[0], rows.iloc[-1]):
        text += f" At that hour, {rows.index[0]} has {listed(unlike)} than {rows.index[-1]}."
    if len(gaps) > 1:
        text += f" The speeds are closest at {gaps.idxmin():02}:00, within {gaps.min():.2f} m/s."
    cards = [
        card(schemes.cycles(contrast, area, [name], looks, utc_offset), schemes.title_of(name, contrast))
        for name in names
    ]
    return AreaPart(AREAS[area].capitalize(), hour, gaps.max(), text, rows, cards)


def _unlike(fastest: pd.Series, slowest: pd.Series) -> list[str]:
    """A difference must also be over a twentieth of the value."""
    found = []
    for name in (name for name in _COMPARED if name in fastest):
        least, more, less = _COMPARED[name]
        if abs(gap := fastest[name] - slowest[name]) > max(least, 0.05 * abs(slowest[name])):
            found.append(more if gap > 0 else less)
    return found


def _notes(contrast: Contrast) -> list[str]:
    notes, span = [], span_name(contrast.mixing.months)
    if contrast.days < FEW_DAYS:
        notes.append(f"This is under {FEW_DAYS} days in {span}. Other weather may give other differences.")
    else:
        notes.append(f"This covers {contrast.days:.0f} days in {span}, when every scheme has output.")
    if contrast.mixing.is_pruned:
        why = "wrfout was deleted after post-processing (`prune`)"
        return [*notes, f"Stability, mixing and the boundary layer's height are not shown, because {why}."]
    if contrast.mixing.is_sample:
        notes.append(
            f"Speed and shear use every output time. The rest use {MOST_DAYS} times for each hour of the "
            "day, evenly spread, and the same for every scheme."
        )
    known = contrast.cycles.groupby("scheme").count()
    lacking = {name: list(known.index[known[name] == 0]) for name in (*_FIELDS, "tke")}
    for owners in dict.fromkeys(tuple(lacking[name]) for name in _FIELDS if lacking[name]):
        words, fields = zip(
            *(_FIELDS[name] for name in _FIELDS if tuple(lacking[name]) == owners), strict=True
        )
        variables = listed(list(dict.fromkeys(" and ".join(fields).split(" and "))))
        notes.append(
            f"The output of {listed(owners)} cannot give {listed(words)}. For that, keep {variables} in "
            "wrfout, as WRF does by default."
        )
    if lacking["tke"]:
        note = f"The output of {listed(lacking['tke'])} has no turbulent kinetic energy (TKE)."
        cure = " To keep it, add tke to `atlas.layers` before the runs." * (lacking["tke"] != ["YSU"])
        notes.append(f"{note} MYJ, QNSE, MYNN and BouLac compute it, and YSU does not.{cure}")
    return notes
