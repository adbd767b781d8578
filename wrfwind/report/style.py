"""How every figure looks, and how it is saved.

Figures are made without pyplot, and the settings hold only inside `styled` functions, so a user's own
plots keep their look.
"""

import base64
import functools
import io
import re
import textwrap
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from wrfwind.base.arguments import PathLike, as_path
from wrfwind.base.errors import InputError, suggest
from wrfwind.base.files import replacing
from wrfwind.base.version import VERSION

INK, MUTED, GRID = "#1c2733", "#5a6876", "#e2e7ec"
ACCENT, CAUTION = "#0b6a8f", "#9a4a00"
LAND, SEA = "#f1ede3", "#e3eef5"
# Okabe and Ito's colours, which stay apart under every common colour blindness.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#7a6a00", "#332288")
SEQUENTIAL, SPREAD, DIVERGING = "viridis", "cividis", "RdBu_r"

# Inches: a journal's column, which is also a card of a page, and its full width.
COLUMN, FULL_WIDTH = 3.7, 7.4
FORMATS = ("png", "pdf", "svg")

SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a station may be called $x$
    "text.usetex": False,
    "figure.constrained_layout.use": False,  # new_figure brings its own layout
    "figure.autolayout": False,
    "text.color": INK,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],  # comes with matplotlib, so the layout is the same everywhere
    "font.size": 8,
    "figure.titlesize": 10,
    "figure.labelsize": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "grid.color": GRID,
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.4,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "image.cmap": SEQUENTIAL,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.fonttype": "none",
    "svg.hashsalt": "wrfwind",
    **{f"{axis}tick.{key}": MUTED for axis in "xy" for key in ("color", "labelcolor")},
    **{f"{axis}tick.labelsize": 7.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
}

_PATH = re.compile(r'<path d="[^"]*"')
_SPARE_DECIMALS = re.compile(r"(?<=\.\d\d)\d+")  # a hundredth of a point is finer than any screen

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def styled(draw: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Run a drawing function under our settings."""

    @functools.wraps(draw)
    def wrapped(*arguments: Arguments.args, **options: Arguments.kwargs) -> Returned:
        with mpl.rc_context(SETTINGS):
            return draw(*arguments, **options)

    return wrapped


class _Layout(ConstrainedLayoutEngine):
    """Makes room as if maps could stretch. Measured at their true shape, their titles get too little."""

    def execute(self, fig: Figure) -> Any:
        aspects = {axes: axes.get_aspect() for axes in fig.axes if axes.name != "polar"}
        for axes in aspects:
            axes.set_aspect("auto")
        try:
            return super().execute(fig)
        finally:
            for axes, aspect in aspects.items():
                axes.set_aspect(aspect)


def new_figure(width: float = COLUMN, height: float = 2.7) -> Figure:
    """An empty figure, in inches. Call it inside a `styled` function."""
    return Figure(figsize=(width, height), layout=_Layout(w_pad=0.05, h_pad=0.05))


@styled
def mark_synthetic(figure: Figure, note: str | None) -> Figure:
    """Say at the foot of a figure what in its data is not real. Without a note, nothing changes."""
    if note:
        width, height = figure.get_size_inches()
        lines = textwrap.wrap(f"Synthetic data. {note}", int(width * 17))
        strip = 0.06 + 0.12 * len(lines)
        figure.set_size_inches(width, height + strip)
        figure.supxlabel("\n".join(lines), x=0.01, ha="left", fontsize=6.5, color=CAUTION)
    return figure


def check_formats(formats: Iterable[str]) -> None:
    for name in formats:
        if name not in FORMATS:
            raise InputError(f"A figure cannot be saved as {name!r}.", suggest(name, FORMATS))


@styled
def save(figure: Figure, target: PathLike, dpi: int = 300) -> Path:
    """Write a figure in the format that the file's suffix names."""
    kind = Path(target).suffix.lower().lstrip(".")
    check_formats([kind])
    with replacing(target) as temporary:
        figure.savefig(temporary, format=kind, dpi=dpi, metadata=_metadata(kind))
    return as_path(target)


@styled
def inline(figure: Figure) -> str:
    """A figure as the address of an <img>: SVG, sharp at any size, in which nothing can run."""
    drawn = io.StringIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser has fonts of its own
        if layout := figure.get_layout_engine():  # or else saving draws the figure twice
            layout.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(drawn, format="svg", dpi=160, metadata=_metadata("svg"))
    svg = drawn.getvalue().replace("'DejaVu Sans'", "system-ui, 'Segoe UI', Helvetica, Arial")
    compact = " ".join(svg[svg.index("<svg") :].split())
    compact = _PATH.sub(lambda path: _SPARE_DECIMALS.sub("", path[0]), compact)
    return "data:image/svg+xml;base64," + base64.b64encode(compact.encode()).decode()


def _metadata(kind: str) -> dict[str, str | None]:
    """No dates, so that the same data gives the same bytes."""
    maker = f"wrfwind {VERSION}"
    by_kind: dict[str, dict[str, str | None]] = {
        "png": {"Software": maker},
        "pdf": {"Creator": maker, "CreationDate": None},
        "svg": dict.fromkeys(("Creator", "Date", "Format", "Type")),
    }
    return by_kind[kind]
