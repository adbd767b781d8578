"""Taylor diagrams (Taylor 2001), on the grid that SkillMetrics draws."""

from collections.abc import Mapping
from importlib.util import find_spec

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wrfwind.report.figures.labels import HALO
from wrfwind.report.figures.looks import Looks, add_legend
from wrfwind.report.figures.panels import new_panels
from wrfwind.report.page import number
from wrfwind.report.style import GRID, INK, MUTED, styled
from wrfwind.validation.result import OBSERVED

# The prefix of a basis's columns among the scores, and what its statistics are taken on.
BASES = {"diurnal_": "24 hourly means", "": "full paired series"}

_QUARTER = np.array([0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99])
_HALF = np.array([-0.99, -0.9, -0.7, -0.5, -0.25, 0, 0.25, 0.5, 0.7, 0.9, 0.99])
_ARCS = "#8a6d3b"
_GRID_LINES = {"col": GRID, "style": "-", "width": 0.6}


def why_no_diagrams() -> str:
    """Empty if Taylor diagrams can be drawn."""
    cure = (
        "Taylor diagrams need the SkillMetrics library (GPL-3.0). Install it with `pip install SkillMetrics`."
    )
    return "" if find_spec("skill_metrics") else cure


def on_basis(scores: pd.DataFrame, basis: str) -> pd.DataFrame:
    statistics = {name: scores[basis + name].astype(float) for name in ("observed_std", "std", "r")}
    return scores[["model"]].assign(**statistics)


@styled
def taylor_diagrams(panels: Mapping[str, pd.DataFrame], looks: Looks, normalised: bool = False) -> Figure:
    """A diagram for each table of model, observed_std, std and r, all on one scale.

    One negative correlation makes them half circles. Tables that mix stations or months must be
    `normalised`: each spread is then shown as a multiple of the observed one.
    """
    tables = [_points(table, normalised) for table in panels.values()]
    every = pd.concat(tables)
    half = bool((every["r"] < 0).any())
    largest = every[["std", "observed_std"]].max(axis=None) if len(every) else 1.0
    rings = np.asarray(
        MaxNLocator(4 if half else 6, steps=[1, 2, 2.5, 4, 5, 10]).tick_values(0, 1.04 * largest)
    )
    figure, grid = new_panels(list(panels), aspect=0.66 if half else 0.8)
    for axes, table in zip(grid, tables, strict=True):
        if table.empty:
            axes.text(0.5, 0.5, "Too few values for a correlation", ha="center", color=MUTED)
            axes.set_axis_off()
            continue
        observed = float(table["observed_std"].iloc[0])
        marks = table.assign(x=table["std"] * table["r"], y=table["std"] * np.sqrt(1 - table["r"] ** 2))
        arcs = _draw_grid(axes, observed, rings, half)
        _label_rim(axes, rings, half)
        _label_arcs(axes, observed, arcs, rings[-1], marks[["x", "y"]].to_numpy())
        axes.set_title(axes.get_title("left"), pad=28 if half else 16)
        axes.set_xlabel("Standard deviation" + (" ÷ observed" if normalised else " (m/s)"))
        axes.plot(observed, 0, clip_on=False, **looks[OBSERVED].point)
        for model, rows in marks.groupby("model"):
            axes.plot(rows["x"], rows["y"], label=model, clip_on=False, **looks[model].point)
    add_legend(figure, looks, [OBSERVED, *every["model"]], points=True)
    return figure


def _points(table: pd.DataFrame, normalised: bool) -> pd.DataFrame:
    table = table[table["observed_std"] > 0].dropna(subset=["std", "r"])
    scale = table["observed_std"] if normalised else 1.0
    spreads = {name: table[name] / scale for name in ("std", "observed_std")}
    return table.assign(r=table["r"].clip(-1, 1), **spreads)


def _draw_grid(axes: Axes, observed: float, rings: np.ndarray, half: bool) -> np.ndarray:
    """Returns the radii of the arcs of centred RMS difference."""
    import skill_metrics  # under the GPL, so nothing else may need it

    edge = rings[-1]
    arcs = rings[1] * np.arange(1, 2 * len(rings))
    arcs = arcs[arcs < (observed + edge if half else np.hypot(observed, edge)) - 0.3 * rings[1]]
    skill_metrics.taylor_diagram(
        axes,
        np.array([observed]),
        np.array([0.0]),
        np.array([1.0]),
        numberPanels=2 if half else 1,
        axismax=edge,
        tickSTD=rings[1:].tolist(),
        tickRMS=arcs.tolist(),
        tickCOR=_HALF if half else _QUARTER,
        **{f"{option}{part}": "off" for option in ("title", "showlabels") for part in ("RMS", "COR", "STD")},
        **{f"{key}{part}": value for key, value in _GRID_LINES.items() for part in ("COR", "STD")},
        **{"colRMS": _ARCS, "styleRMS": ":", "widthRMS": 0.7},
        **{"colOBS": INK, "styleOBS": "--", "widthOBS": 0.6},
        colFrame="none",
    )
    return arcs


def _label_rim(axes: Axes, rings: np.ndarray, half: bool) -> None:
    """SkillMetrics' own lettering is sized for a whole page, and collides in a column."""
    edge = rings[-1]
    turn = np.linspace(0, np.pi if half else np.pi / 2, 90)
    outline = edge * np.r_[0, np.cos(turn), 0], edge * np.r_[0, np.sin(turn), 0]
    axes.plot(*outline, color=MUTED, linewidth=0.7, clip_on=False)
    ticks = np.r_[-rings[:0:-1], rings] if half else rings
    axes.set_xticks(ticks, [f"{abs(tick):g}" for tick in ticks], fontsize=7.5)
    axes.set_yticks([])
    axes.tick_params(color=MUTED, labelcolor=MUTED)
    axes.grid(False)
    for r in _HALF if half else _QUARTER:
        outward = np.array([r, np.sqrt(1 - r * r)])
        text = number(r, 2).rstrip("0").rstrip(".")
        _write(axes, text, edge * outward, outward * (4 + 2.4 * len(text), 7), color=MUTED, fontsize=7.5)
    outward = np.array([0.0, 1.0] if half else [0.707, 0.707])
    _write(axes, "Correlation", edge * outward, outward * (19 if half else 24), rotation=0 if half else -45)
    corner = np.array([edge, edge])
    _write(axes, "Dotted: centred\nRMS difference", corner, np.array([-12, 6]), color=_ARCS, fontsize=6.5)


def _label_arcs(axes: Axes, observed: float, arcs: np.ndarray, edge: float, marks: np.ndarray) -> None:
    """Along one line from the star, but for where a mark lies."""
    toward = np.array([-observed, 0.7 * edge]) / np.hypot(observed, 0.7 * edge)
    left = axes.get_xlim()[0]
    for arc in arcs:
        place = np.array([observed, 0]) + arc * toward
        is_inside = np.hypot(*place) < 0.92 * edge and place[0] > left + 0.05 * edge
        if is_inside and np.hypot(*(marks - place).T).min() > 0.05 * (edge - left):
            _write(axes, f"{arc:.3g}", place, np.zeros(2), color=_ARCS, fontsize=6.5, path_effects=HALO)


def _write(axes: Axes, text: str, place: np.ndarray, shift: np.ndarray, **style: object) -> None:
    centred = {"ha": "center", "va": "center", "annotation_clip": False, **style}
    axes.annotate(text, tuple(place), tuple(shift), textcoords="offset points", **centred)  # type: ignore[arg-type]
