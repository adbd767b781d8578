"""One view of a netCDF file and of an xarray Dataset, so that the same code reads both."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.base.locks import open_netcdf

MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
MOST_VALUES = 200_000_000
_FILL = 1e30  # netCDF's default for a value that was never written is larger


def _text(attributes: Mapping[str, Any], *keys: str) -> str:
    return " ".join(str(attributes[key])[:2000] for key in keys if key in attributes).strip()


@dataclass(frozen=True)
class NetcdfVariable:
    name: str
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    kind: str  # NumPy's letter for its type
    attributes: Mapping[str, Any]
    stored: Callable[[tuple[Any, ...]], Any]

    def text(self, *keys: str) -> str:
        return _text(self.attributes, *keys)

    def raw(self, at: Mapping[str, int] | None = None) -> np.ndarray:
        """Its values at one place along each dimension in `at`, and all along the others."""
        index = tuple((at or {}).get(dim, slice(None)) for dim in self.dims)
        size = math.prod(
            length for length, part in zip(self.shape, index, strict=True) if part == slice(None)
        )
        if size > MOST_VALUES:
            raise MemoryError
        return np.asanyarray(self.stored(index))

    def numbers(self, at: Mapping[str, int] | None = None) -> np.ndarray:
        stored = self.raw(at)
        values = np.asarray(stored, float)
        return np.where((np.abs(values) < _FILL) & ~np.ma.getmask(stored), values, np.nan)

    def texts(self) -> list[str]:
        values = np.ma.getdata(self.raw())
        if values.dtype == "S1" and values.ndim:
            values = np.array([b"".join(row) for row in values.reshape(-1, values.shape[-1])])
        return [
            each.decode(errors="replace").strip() if isinstance(each, bytes) else str(each)
            for each in values.ravel()
        ]


@dataclass(frozen=True)
class NetcdfContents:
    label: str
    variables: dict[str, NetcdfVariable]
    attributes: Mapping[str, Any]

    def text(self, *keys: str) -> str:
        return _text(self.attributes, *keys)


def is_netcdf(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in MARKS


@contextmanager
def _clear_errors(label: str) -> Iterator[None]:
    """The libraries report a damaged file, or an attribute of the wrong type, in many ways."""
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            yield
    except MemoryError:
        problem = f"A variable holds more than the limit of {MOST_VALUES:,} values for one place."
        raise InputError(problem, "Split it by year, and give the parts together.", label) from None
    except (
        OSError,
        RuntimeError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
    ) as error:
        reason = getattr(error, "strerror", error)
        problem = f"This netCDF data is truncated, damaged or still being written: {reason}."
        raise InputError(problem, "Download or copy it again.", label) from None


@contextmanager
def file_contents(path: Path, label: str) -> Iterator[NetcdfContents]:
    with _clear_errors(label):
        _require_whole(path)
        with open_netcdf(path) as dataset:
            dataset.set_auto_chartostring(False)
            variables = {
                name: NetcdfVariable(
                    name, v.dimensions, v.shape, np.dtype(v.dtype).kind, v.__dict__, v.__getitem__
                )
                for name, v in dataset.variables.items()
            }
            if dataset.data_model == "NETCDF3_64BIT_DATA":
                sizes = (v.size * v.dtype.itemsize for v in dataset.variables.values())
                if sum(sizes) > path.stat().st_size:
                    raise ValueError("it is shorter than its header says")
            yield NetcdfContents(label, variables, dataset.__dict__)


def _require_whole(path: Path) -> None:
    """The netCDF library reads zeros past the end of a classic file that was cut short. SciPy notices."""
    with path.open("rb") as file:
        if file.read(4) not in MARKS[:2]:
            return
        from scipy.io import netcdf_file

        file.seek(0)
        try:
            netcdf_file(file, mmap=True).close()
        except (ValueError, TypeError, LookupError, MemoryError, OverflowError):
            raise ValueError("it is shorter than its header says, or the header is broken") from None


@contextmanager
def dataset_contents(dataset: Any) -> Iterator[NetcdfContents]:
    import xarray as xr

    decoded = xr.decode_cf(dataset, decode_times=False, decode_timedelta=False, decode_coords=False)
    scalars = " ".join(str(name) for name, each in dataset.coords.items() if not each.ndim)

    def viewed(name: str, each: Any) -> NetcdfVariable:
        # xarray moves these two attributes aside when it opens a file.
        moved = {key: each.encoding[key] for key in ("bounds", "coordinates") if key in each.encoding}
        attributes = {"coordinates": scalars} | moved | each.attrs
        return NetcdfVariable(
            name, each.dims, each.shape, each.dtype.kind, attributes, lambda at: each[at].values
        )

    with _clear_errors("The Dataset"):
        variables = {str(name): viewed(str(name), each) for name, each in decoded.variables.items()}
        yield NetcdfContents("The Dataset", variables, dataset.attrs)
