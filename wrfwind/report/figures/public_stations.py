"""The map of the public stations around a case."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wrfwind.cases.model import Case
from wrfwind.observations.networks.registry import NETWORKS
from wrfwind.observations.networks.result import PublicStation
from wrfwind.report.figures.domains import case_frames, location_map
from wrfwind.report.figures.labels import label_points
from wrfwind.report.style import FULL_WIDTH, INK, SEQUENTIAL, mark_synthetic, styled

_MARKERS = "o^sD"
_MOST_NAMED, _MOST_NUMBERED = 12, 200


@styled
def public_station_map(case: Case, stations: Sequence[PublicStation], domain: int = 1) -> Figure:
    """Stations by network and coverage, with the numbers of their table, inside one domain."""
    frames = dict(list(case_frames(case).items())[domain - 1 :])
    frame = next(iter(frames.values())).widened([], [])
    figure = location_map(frames, [], FULL_WIDTH)
    width, height = figure.get_size_inches()
    figure.set_size_inches(width, height + 0.75)
    axes = figure.axes[0]
    public = {each.name_in_case for each in stations}
    own = [each for each in case.stations if each.name not in public]
    places = [(each.lon, each.lat) for each in stations] + [(each.lon, each.lat) for each in own]
    shares = np.column_stack(frame.shares(*np.array(places).reshape(-1, 2).T))
    look: dict[str, Any] = {"transform": axes.transAxes, "linewidths": 0.6, "zorder": 7}
    size = 34 if len(stations) <= _MOST_NUMBERED else 12
    keys = []
    for (name, network), marker in zip(NETWORKS.items(), _MARKERS, strict=False):
        chosen = [n for n, each in enumerate(stations) if each.network == name][::-1]  # the best on top
        coverage = [100 * stations[n].coverage for n in chosen]
        marks = axes.scatter(
            shares[chosen, 0],
            shares[chosen, 1],
            s=size,
            c=coverage,
            marker=marker,
            cmap=SEQUENTIAL,
            vmin=0,
            vmax=100,
            edgecolors=INK,
            **look,
        )
        keys += [Line2D([], [], ls="", marker=marker, mfc="white", mec=INK, label=network.title)] * bool(
            chosen
        )
    if own:
        keys.append(
            axes.plot(
                *shares[len(stations) :].T, "x", color=INK, label="The case's own", transform=axes.transAxes
            )[0]
        )
    if len(stations) <= _MOST_NUMBERED:
        is_named = len(stations) <= _MOST_NAMED
        names = [f"{n} {each.name}" if is_named else str(n) for n, each in enumerate(stations, 1)]
        inches = (width - 0.6, (width - 0.6) * frame.aspect)
        label_points(axes, shares[: len(stations)], names, inches, 7, avoid=shares[len(stations) :])
    if keys:
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    label = "Hours of the case's periods with wind (%)"
    figure.colorbar(marks, ax=axes, location="bottom", shrink=0.5, aspect=35, pad=0.02, label=label)
    return mark_synthetic(figure, case.synthetic)
