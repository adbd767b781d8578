"""Months merged into seasons and years, and hours into windows.

Each output time weighs the same, except that chosen periods have their weights.
"""

from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from wrfwind.base.errors import InputError, suggest
from wrfwind.postproc.atlas.layers import LAYERS, declared
from wrfwind.postproc.atlas.variables import CHOSEN, spread

_SEASONS = ("DJF", "MAM", "JJA", "SON")
GROUPINGS = {
    "all": lambda year, month: "all",
    "year": lambda year, month: str(year),
    "season": lambda year, month: _SEASONS[month % 12 // 3],
    "calendar-month": lambda year, month: f"{month:02d}",
}


def merge_months(atlas: xr.Dataset) -> xr.Dataset:
    """All the months of an atlas as one, without the month dimension. Choose some first with `sel`."""
    if "month" not in atlas.dims:
        return atlas.drop_vars(["month", "month_bounds"], errors="ignore")
    monthly = [str(name) for name in atlas.data_vars if "month" in atlas[name].dims]
    merged = atlas.drop_dims("month").drop_vars("bounds", errors="ignore").compute()
    for name in monthly:
        variable = declared(name)
        if variable.pooling == "sum":
            merged[name] = atlas[name].sum("month", keep_attrs=True, dtype=variable.dtype)
        elif variable.pooling == "max":
            merged[name] = atlas[name].max("month", keep_attrs=True)
            merged[name].attrs.pop("cell_methods", None)  # it names the month axis
        elif variable.pooling == "by days":
            merged[name] = (
                atlas[name].weighted(atlas["month"].dt.days_in_month).mean("month", keep_attrs=True)
            )
        elif variable.pooling != "derived" and name != "month_bounds":
            merged[name] = _pooled(atlas, name, "month")
    for layer in LAYERS.values():
        with suppress(KeyError):  # the means that it needs were left out
            for name, values in layer.derived(merged).items():
                if name in monthly:
                    dimensions = [each for each in atlas[name].dims if each != "month"]
                    merged[name] = (dimensions, values.astype(declared(name).dtype), atlas[name].attrs)
    merged.attrs = atlas.attrs | {"months": " ".join(month_names(atlas))}
    return merged


def month_names(atlas: xr.Dataset) -> list[str]:
    return [str(month) for month in np.atleast_1d(atlas["month"].values).astype("datetime64[M]")]


def month_labels(atlas: xr.Dataset) -> list[str]:
    """The months as people should read them."""
    return [f"chosen days of {month}" if CHOSEN in atlas.attrs else month for month in month_names(atlas)]


def group_months(atlas: xr.Dataset, by: str) -> xr.Dataset:
    """Merged months along a dimension `period`, whose labels are in `period_name`."""
    if by not in GROUPINGS:
        raise InputError(f"Months cannot be merged by {by!r}.", suggest(by, GROUPINGS))
    if by == "year" and CHOSEN in atlas.attrs:
        problem = "The atlas holds chosen periods, and those of one year do not stand for that year."
        raise InputError(problem, "Give --by all for their weighted mean, or use the long-term maps.")
    groups: dict[str, list[int]] = {}
    for number, month in enumerate(month_names(atlas)):
        name = GROUPINGS[by](*map(int, month.split("-")))
        groups.setdefault(f"chosen days: {name}" if CHOSEN in atlas.attrs else name, []).append(number)
    merged = [merge_months(atlas.isel(month=numbers)) for numbers in groups.values()]
    changing = [name for name in merged[0].data_vars if "month" in atlas[name].dims]
    grouped = xr.concat(
        merged, "period", data_vars=changing, coords="minimal", compat="override", join="exact"
    )
    grouped.attrs["months"] = "; ".join(each.attrs["months"] for each in merged)
    return grouped.assign_coords(period_name=("period", list(groups), {"long_name": "period"}))


def hour_window(atlas: xr.Dataset, first: int, last: int) -> xr.Dataset:
    """Mean and deviation of speed, and mean WPD, over local hours `first` to `last`, both included.

    A window may pass midnight, such as 22 to 4.
    """
    if not (0 <= first <= 23 and 0 <= last <= 23):
        raise InputError(
            f"There are no hours {first} to {last}.", "Give --hours from 0 to 23, such as 13-18."
        )
    hours = atlas.isel(hour=[(first + step) % 24 for step in range((last - first) % 24 + 1)])
    window = atlas[
        [name for name in ("crs", "terrain", "landmask", "month_bounds", "weight") if name in atlas]
    ].compute()
    for name in ("wind_speed_mean", "wind_speed_std", "wpd_mean"):
        pooled = _pooled(hours, f"diurnal_{name}", "hour")
        window[name] = pooled.assign_attrs(long_name=f"{declared(name).long_name}, {first} to {last} h")
    window["frames"] = (
        hours["diurnal_frames"].sum("hour", dtype="i4").assign_attrs(declared("frames").attributes())
    )
    return window.assign_attrs(atlas.attrs | {"hours": f"{first}-{last}"})


def _pooled(atlas: xr.Dataset, name: str, dimension: str) -> xr.DataArray:
    """A mean or a standard deviation over a dimension, one slice at a time to keep memory flat."""
    variable = declared(name)
    is_deviation = variable.pooling == "deviation"
    mean_name = name.replace("_std", "_mean") if is_deviation else name
    chosen = ("weight", "frames") if dimension == "month" and CHOSEN in atlas.attrs else ()
    if lacking := [each for each in (mean_name, *variable.weights, *chosen) if each not in atlas]:
        raise InputError(f"{name} cannot be merged without {lacking[0]}.", "Start from the whole atlas.")
    total, square, count = [xr.Variable((), 0.0)] * 3
    for number in range(atlas.sizes[dimension]):
        one = atlas.isel({dimension: number})
        weight: Any = 1.0
        for factor in variable.weights:
            weight = weight * one[factor].variable.astype(float)
        if chosen:
            weight = weight * one["weight"].variable / one["frames"].variable
        mean = one[mean_name].variable.astype(float)
        if variable.pooling == "known mean":  # a diagnostic such as CAPE has no value in some months
            weight = weight * mean.notnull()
        total = total + (mean * weight).where(weight > 0, 0)
        count = count + weight
        if is_deviation:
            second = one[name].variable.astype(float) ** 2 + mean**2
            square = square + (second * weight).where(weight > 0, 0)
    count = count.where(count > 0)
    result = spread(total / count, square / count) if is_deviation else total / count
    template = atlas[name].isel({dimension: 0}, drop=True)
    pooled = template.copy(data=result.transpose(*template.dims).values.astype(np.float32))
    pooled.attrs.pop("cell_methods", None)  # it names the month axis
    return pooled
