"""The atlas as CF netCDF, written a month at a time so that memory does not grow with the months."""

import secrets
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netCDF4
import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.base.files import replacing
from wrfwind.base.locks import creating_netcdf, locks_refused, open_netcdf
from wrfwind.postproc import clock
from wrfwind.postproc.atlas.layers import declared
from wrfwind.postproc.atlas.variables import MAP, Variable
from wrfwind.postproc.grid_mapping import grid_mapping, map_axes
from wrfwind.postproc.ground import Ground
from wrfwind.postproc.readers import open_reader
from wrfwind.postproc.readers.plain import as_xarray

if TYPE_CHECKING:
    import xarray as xr

ATLAS_FORMAT = 2  # has weights or long-term maps, which an earlier release would merge or subtract wrongly
PLAIN_FORMAT = 1


class AtlasWriter:
    def __init__(self, dataset: netCDF4.Dataset, ground: Ground, months: Sequence[str]) -> None:
        self._dataset, self._mapped, self.months = dataset, ground.grid is not None, months
        dataset.set_fill_off()
        dataset.setncatts({"Conventions": "CF-1.10", "wrfwind_atlas_format": np.int32(PLAIN_FORMAT)})
        for name, size in zip(("month", "bounds", *MAP), (len(months), 2, *ground.lat.shape), strict=True):
            dataset.createDimension(name, size)
        spans = np.array([clock.month_span(month) for month in months]) / 86400
        time = {"units": "days since 1970-01-01", "calendar": "proleptic_gregorian", "standard_name": "time"}
        time |= {"long_name": "month", "axis": "T", "bounds": "month_bounds"}
        self._plain("month", ("month",), spans[:, 0], time)
        self._plain("month_bounds", ("month", "bounds"), spans, {})
        if ground.grid:
            mapping = grid_mapping(ground.grid.crs)
            dataset.createVariable("crs", "i4").setncatts(mapping)
            dataset["crs"][...] = 0
            for name, (values, labels) in zip(MAP, map_axes(ground.grid), strict=True):
                self._plain(name, (name,), values, labels)
        self.write({"lat": ground.lat, "lon": ground.lon} | ground.maps)
        if ground.grid and mapping.get("grid_mapping_name") == "latitude_longitude":
            for name in ("lat", "lon"):  # the axes are the latitude and longitude, of which CF wants one each
                dataset[name].delncattr("standard_name")
                dataset[name].units = "degree"

    def write(self, fields: Mapping[str, Any]) -> None:
        """Variables without a month. Each makes the dimensions that it is the first to use."""
        for name, values in fields.items():
            values = np.asarray(values)
            for dimension, size in zip(declared(name).dimensions, values.shape, strict=True):
                if dimension not in self._dataset.dimensions:
                    self._dataset.createDimension(dimension, size)
            self._variable(name, declared(name))[...] = values

    def write_month(self, number: int, fields: Mapping[str, Any], variables: Mapping[str, Variable]) -> None:
        for name, values in fields.items():
            stored = self._variable(name, variables[name])
            axis = stored.dimensions.index("month")
            shape = stored.shape[:axis] + stored.shape[axis + 1 :]
            stored[(slice(None),) * axis + (number, ...)] = np.asarray(values, stored.dtype).reshape(shape)

    def written(self, name: str, month: str) -> np.ndarray:
        """A month of a variable whose first dimension is the month."""
        return self._dataset[name][self.months.index(month)]

    def narrow_month(self, number: int, first: int, end: int) -> None:
        """Chosen days must not pass for their whole month."""
        self._dataset["month"].long_name = "month in which the chosen days lie"
        self._dataset["month_bounds"][number] = first / 86400, end / 86400

    def loaded(self) -> "xr.Dataset":
        atlas = as_xarray(self._dataset, decode_timedelta=False).load()
        atlas.encoding = {}
        atlas.set_close(None)
        return atlas

    def describe(self, attributes: Mapping[str, Any]) -> None:
        self._dataset.setncatts({name: value for name, value in attributes.items() if value is not None})

    def _plain(
        self, name: str, dimensions: tuple[str, ...], values: np.ndarray, attributes: dict[str, str]
    ) -> None:
        self._dataset.createVariable(name, "f8", dimensions).setncatts(attributes)
        self._dataset[name][...] = values

    def _variable(self, name: str, variable: Variable) -> Any:
        if name not in self._dataset.variables:
            is_place = name in ("lat", "lon")
            fill = np.nan if variable.dtype == "f4" and not is_place else None
            dtype = str if variable.dtype == "str" else variable.dtype
            stored = self._dataset.createVariable(name, dtype, variable.dimensions, fill_value=fill)
            stored.set_auto_maskandscale(False)
            stored.setncatts(variable.attributes())
            if variable.dimensions[-2:] == MAP and not is_place:
                stored.setncatts(
                    {"coordinates": "lat lon"} | ({"grid_mapping": "crs"} if self._mapped else {})
                )
        return self._dataset[name]


@contextmanager
def writing_atlas(target: Path | None, ground: Ground, months: Sequence[str]) -> Iterator[AtlasWriter]:
    if target is None:
        with netCDF4.Dataset(secrets.token_hex(), "w", diskless=True) as dataset:
            yield AtlasWriter(dataset, ground, months)
        return
    with replacing(target) as temporary:
        try:
            with creating_netcdf(temporary) as dataset:
                yield AtlasWriter(dataset, ground, months)
        except RuntimeError as error:
            if not str(error).startswith("NetCDF"):
                raise
            raise InputError(f"It cannot be written: {error}.", "Check the disk quota.", target) from None


def open_atlas(path: Path) -> "xr.Dataset":
    """An atlas that `make_atlas` wrote, as an xarray Dataset that is read on demand."""
    import xarray as xr

    with open_reader(path) as reader:
        version = reader.attribute("wrfwind_atlas_format")
    if version is None:
        raise InputError("This is not an atlas.", "Make one with `wrfwind atlas`.", path)
    if version not in (PLAIN_FORMAT, ATLAS_FORMAT):
        raise InputError(f"Its format, {version}, is newer than this wrfwind.", "Upgrade wrfwind.", path)
    if locks_refused(path):
        atlas = as_xarray(open_netcdf(path), decode_timedelta=False)
        atlas.encoding["source"] = str(path)
        return atlas
    return xr.open_dataset(path, engine="netcdf4", cache=False, decode_timedelta=False)


def atlas_ground(atlas: "xr.Dataset") -> Ground:
    wkt = atlas["crs"].attrs["crs_wkt"] if "crs" in atlas.variables else ""
    maps = {name: atlas[name].values for name in ("terrain", "landmask") if name in atlas.variables}
    return Ground(
        atlas["lat"].values, atlas["lon"].values, wkt, float(atlas.attrs.get("grid_spacing", 0)), maps
    )
