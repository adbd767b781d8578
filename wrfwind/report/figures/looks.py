"""One look for each model, the same in every figure."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wrfwind.cases.matrix import split_model
from wrfwind.postproc.era5.source import ERA5
from wrfwind.report.style import INK, PALETTE
from wrfwind.validation.result import OBSERVED, Validation

_MARKERS = "os^vP<>X"
_DASHES = ("-", (0, (4, 1.6)), (0, (5, 1.4, 1, 1.4)), (0, (2, 2)))


@dataclass(frozen=True)
class Look:
    label: str
    colour: str
    marker: str
    dashes: Any = "-"
    width: float = 1.3
    layer: float = 3

    @property
    def line(self) -> dict[str, Any]:
        return {"color": self.colour, "linestyle": self.dashes, "linewidth": self.width, "zorder": self.layer}

    @property
    def point(self) -> dict[str, Any]:
        """Filled where the line is solid."""
        face = self.colour if self.dashes == "-" else "none"
        size = 11 if self.marker == "*" else 5.5
        shape = {"marker": self.marker, "ms": size, "mec": self.colour, "mfc": face, "mew": 1}
        return {"linestyle": "none", "zorder": self.layer + 2, **shape}


Looks = dict[str, Look]


def model_looks(models: Iterable[str], reference: str = "stations") -> Looks:
    """A colour and a shape for each scheme. The finest domain is solid, and coarser ones are dashed."""
    parts = {model: split_model(model) for model in sorted(set(models) - {OBSERVED})}
    schemes = list(dict.fromkeys(scheme for scheme, _ in parts.values() if scheme != ERA5))
    domains = sorted({domain for _, domain in parts.values() if domain}, reverse=True)
    looks = {
        OBSERVED: Look("Observed" if reference == "stations" else reference, INK, "*", width=2.4, layer=2)
    }
    for model, (scheme, domain) in sorted(parts.items(), key=lambda item: item[0] != ERA5):
        if scheme != ERA5:
            turn, index = divmod(schemes.index(scheme), len(PALETTE))
            marker = _MARKERS[(index + turn) % len(_MARKERS)]
            dashes = _DASHES[domains.index(domain) % len(_DASHES) if domain else 0]
            looks[model] = Look(model, PALETTE[index], marker, dashes)
        else:
            looks[model] = Look(model, "#7d8894", "D", (0, (1, 1.2)), width=1.8)
    return looks


def looks_of(validation: Validation) -> Looks:
    return model_looks(validation.models, validation.reference)


def add_legend(figure: Figure, looks: Looks, shown: Iterable[str], points: bool = False) -> None:
    """A key above the panels. The figure grows to make room for it."""
    present = set(shown)
    chosen = [look for model, look in looks.items() if model in present]
    width, height = figure.get_size_inches()
    entry = 0.42 + 0.062 * max(len(look.label) for look in chosen)
    rows = math.ceil(len(chosen) / max(int((width + 0.05) / entry), 1))
    figure.set_size_inches(width, height + 0.16 * rows + 0.1)
    figure.legend(
        [Line2D([], [], **(look.point if points else look.line)) for look in chosen],
        [look.label for look in chosen],
        loc="outside upper center",
        ncols=math.ceil(len(chosen) / rows),
        columnspacing=1,
        handlelength=1.9,
        handletextpad=0.5,
        labelspacing=0.35,
    )
