"""Every model, month and height of a case, packed for the viewer within a budget of bytes."""

import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.ticker import MaxNLocator

from wrfwind.base.errors import InputError
from wrfwind.cases.stations import Station
from wrfwind.report.atlas_view import AtlasView
from wrfwind.report.quantities import LAYER_QUANTITIES, QUANTITIES
from wrfwind.report.viewer.detail import CHART_STEPS, MAP_STEPS, Detail, details
from wrfwind.report.viewer.grids import describe_grid, middles
from wrfwind.report.viewer.packing import pack
from wrfwind.report.wording import ALL_MONTHS, month_name

Json = dict[str, Any]
_FEWEST_CELLS = 8  # along a side: below this a map shows nothing


def viewer_data(views: Sequence[AtlasView], stations: Sequence[Station], budget: int) -> tuple[Json, Detail]:
    """The fullest detail that fits. One layer of each atlas is tried first, to save packing all of them."""
    samples = [_variables(view.layer(view.months[0], view.heights[-1])).load() for view in views]
    counts = [len(_months(view)) * len(view.heights) for view in views]
    longest = max(max(view.monthly["lat"].shape) for view in views)
    for detail in details():
        sizes = [len(json.dumps(_packed(sample, detail))) for sample in samples]
        if np.dot(sizes, counts) <= budget:
            data = _everything(views, stations, detail)
            if len(json.dumps(data)) <= budget:
                return data, detail
        if detail.map_step > max(longest / _FEWEST_CELLS, 1):
            break
    problem = f"The case's {sum(counts):,} maps do not fit in one page."
    raise InputError(problem, "Report on fewer months, schemes or heights at a time.")


def _everything(views: Sequence[AtlasView], stations: Sequence[Station], detail: Detail) -> Json:
    grids: list[Json] = []
    layers = []
    outermost = min((view.domain for view in views if view.domain), default="")
    for view in views:
        grid = describe_grid(_thinned(view.monthly, detail), stations, detail.chart_step)
        if grid not in grids:
            grids.append(grid)
        shared = {"model": view.model, "scheme": view.scheme, "domain": _domain_name(view)}
        layers += [
            shared
            | {"month": month, "height": f"{height:g}", "span": view.span(month), "grid": grids.index(grid)}
            | {"scale": f"{view.domain or outermost} {height:g}"}
            | _packed(view.layer(month, height), detail)
            for month in _months(view)
            for height in view.heights
        ]
    return {
        "grids": grids,
        "layers": layers,
        "scales": _shared_scales(layers),
        "labels": _labels(layers) | _chosen_days(views),
        "quantities": {name: _quantity(name, detail) for name in _mapped(layers)},
        "chartDecimals": detail.decimals("weibull_c"),
    }


def _mapped(layers: list[Json]) -> list[str]:
    """The usual quantities, and those of the layers that some atlas has."""
    present = {name for layer in layers for name in layer["maps"]}
    return [name for name in MAP_STEPS if name in present or name not in LAYER_QUANTITIES]


def _months(view: AtlasView) -> list[str]:
    return [ALL_MONTHS, *view.months] if len(view.months) > 1 else view.months


def _domain_name(view: AtlasView) -> str:
    return view.domain or "own grid"


def _variables(layer: xr.Dataset) -> xr.Dataset:
    return layer[[name for name in MAP_STEPS | CHART_STEPS if name in layer]]


def _thinned(atlas: xr.Dataset, detail: Detail) -> xr.Dataset:
    """A grid too small to be worth it stays whole."""
    if min(atlas["lat"].shape) < 2 * detail.map_step:
        return atlas
    some = slice(detail.map_step // 2, None, detail.map_step)
    return atlas.isel(south_north=some, west_east=some)


def _packed(layer: xr.Dataset, detail: Detail) -> Json:
    layer = _thinned(_variables(layer).load(), detail)
    kept = {side: middles(layer.sizes[side], detail.chart_step) for side in ("south_north", "west_east")}
    charted = layer[list(CHART_STEPS)].isel(kept).transpose(..., *kept)
    maps = {name: layer[name].values for name in MAP_STEPS if name in layer}
    maps = {
        name: each for name, each in maps.items() if name not in LAYER_QUANTITIES or np.isfinite(each).any()
    }
    return {
        "maps": {name: pack(values, detail.step(name)) for name, values in maps.items()},
        "charts": {name: pack(charted[name].values, detail.step(name)) for name in CHART_STEPS},
        "ranges": {name: _round_range(values, detail.step(name)) for name, values in maps.items()},
    }


def _round_range(values: np.ndarray, step: float) -> list[float] | None:
    known = values[np.isfinite(values)]
    if not known.size:
        return None
    ticks = MaxNLocator(20, steps=[1, 2, 5, 10]).tick_values(
        known.min(), max(known.max(), known.min() + step)
    )
    return [float(f"{tick:.8g}") for tick in (ticks[0], ticks[-1])]


def _shared_scales(layers: list[Json]) -> Json:
    """One scale for all the schemes and months of a domain and height."""
    scales: Json = {}
    for layer in layers:
        scale = scales.setdefault(layer["scale"], {})
        for name, ends in layer["ranges"].items():
            if ends:
                both = ends + scale.get(name, [])
                scale[name] = [min(both), max(both)]
    return scales


def _labels(layers: list[Json]) -> Json:
    namers: dict[str, Callable[[str], str]]
    namers = {"scheme": str, "domain": str, "month": month_name, "height": "{} m".format}
    labels = {key: {layer[key]: namer(layer[key]) for layer in layers} for key, namer in namers.items()}
    return labels | {"quantity": {name: QUANTITIES[name].name for name in _mapped(layers)}}


def _chosen_days(views: Sequence[AtlasView]) -> Json:
    named = {month: view.span(month) for view in views if view.is_chosen for month in view.months}
    return {"month": {ALL_MONTHS: "All chosen days"} | named} if named else {}


def _quantity(name: str, detail: Detail) -> Json:
    quantity = QUANTITIES[name]
    colours = colormaps[quantity.colours](np.arange(256), bytes=True)[:, :3].tolist()
    return {
        "label": quantity.label,
        "unit": quantity.unit,
        "hasHeight": quantity.has_height,
        "decimals": detail.decimals(name),
        "colours": colours,
    }
