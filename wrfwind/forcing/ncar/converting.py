"""From the cache to WPS's intermediate files, one time after another, as ungrib would write them."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.forcing import repairs
from wrfwind.forcing.area import ERA5_STEP, Area
from wrfwind.forcing.fields import PRESSURE_LEVELS_HPA
from wrfwind.forcing.intermediate import SURFACE_LEVEL, LatLon, Slab, dated, write_slabs
from wrfwind.forcing.ncar.cache import NcarCache
from wrfwind.forcing.ncar.pieces import Piece
from wrfwind.forcing.ncar.replies import open_whole
from wrfwind.forcing.ncar.variables import FORCING_PRODUCTS, PRODUCTS

Fields = Mapping[str, np.ndarray]

_LAYERS = ("000007", "007028", "028100", "100289")
_AS_THEY_ARE = {
    "u10": ("UU", "m s-1"),
    "v10": ("VV", "m s-1"),
    "t2m": ("TT", "K"),
    "sp": ("PSFC", "Pa"),
    "msl": ("PMSL", "Pa"),
    "skt": ("SKINTEMP", "K"),
    "siconc": ("SEAICE", "fraction"),
    "sst": ("SST", "K"),
    **{f"stl{number}": (f"ST{layer}", "K") for number, layer in enumerate(_LAYERS, 1)},
    **{f"swvl{number}": (f"SM{layer}", "m3 m-3") for number, layer in enumerate(_LAYERS, 1)},
}


def convert(cache: NcarCache, area: Area, times: Sequence[dt.datetime], prefix: Path) -> None:
    held = [cache.pieces(product, area, times) for product in FORCING_PRODUCTS]
    grid = LatLon(area.south, area.west, ERA5_STEP)
    for time in times:
        ground, surface, upper = (_read(cache, pieces[time], time) for pieces in held)
        write_slabs(dated(prefix, time), time, grid, [*_surface(surface, ground), *_upper_air(upper)])


def _read(cache: NcarCache, piece: Piece, time: dt.datetime) -> Fields:
    at = 0 if piece.product == "invariant" else piece.times.index(time)
    try:
        with open_whole(cache.target(piece)) as file:
            return {one.name: file[one.name][at] for one in PRODUCTS[piece.product].variables}
    except (InputError, OSError, RuntimeError, LookupError):
        cure = "Delete it, and run wrfwind fetch again."
        raise InputError("This file of the cache is damaged.", cure, cache.target(piece)) from None


def _surface(fields: Fields, ground: Fields) -> Iterator[Slab]:
    snow = repairs.snow_mass(fields["sd"])
    repaired = {
        ("RH", "%"): repairs.humidity_at_dew_point(fields["t2m"], fields["d2m"]),
        ("SNOW", "kg m-2"): snow,
        ("SNOWH", "m"): snow / fields["rsn"],
        ("LANDSEA", "0/1 Flag"): repairs.land_flag(ground["lsm"]),
        ("SOILHGT", "m"): repairs.height(ground["z"]),
    }
    plain = {label: fields[name] for name, label in _AS_THEY_ARE.items()}
    for (name, units), values in (plain | repaired).items():
        yield Slab(name, units, SURFACE_LEVEL, values)


def _upper_air(fields: Fields) -> Iterator[Slab]:
    for at, hpa in enumerate(PRESSURE_LEVELS_HPA):
        yield Slab("HGT", "m", 100 * hpa, repairs.height(fields["z"][at]))
        yield Slab("TT", "K", 100 * hpa, fields["t"][at])
        yield Slab("UU", "m s-1", 100 * hpa, fields["u"][at])
        yield Slab("VV", "m s-1", 100 * hpa, fields["v"][at])
        yield Slab("RH", "%", 100 * hpa, repairs.humidity_over_water(fields["r"][at], fields["t"][at]))
