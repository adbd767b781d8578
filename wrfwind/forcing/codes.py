"""What needs a GRIB message's values, and so ecCodes. It takes a while to load: import this module late."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import eccodes
import numpy as np

from wrfwind.base.errors import InputError

_MISSING = 1e30


def decode_all(path: Path) -> None:
    """Unpack every message of a file."""
    with path.open("rb") as file, _errors_of(path):
        while handle := eccodes.codes_grib_new_from_file(file):
            try:
                values = eccodes.codes_get_values(handle)
                points = eccodes.codes_get(handle, "numberOfDataPoints")
                if values.size != points or not np.isfinite(values).all():
                    raise InputError("ecCodes cannot decode all its values.", "Download it again.", path)
            finally:
                eccodes.codes_release(handle)


def simply_packed(message: bytes, path: Path) -> bytes:
    """The same values, in the one packing that every build of ungrib decodes."""
    with opened(message, path) as handle:
        values = eccodes.codes_get_values(handle)
        eccodes.codes_set(handle, "packingType", "grid_simple")
        eccodes.codes_set_values(handle, values)
        return eccodes.codes_get_message(handle)


def same_values(one: bytes, other: bytes, path: Path) -> bool:
    """Do two messages on one grid agree, to the precision of their packing?"""
    fields, steps = [], []
    for message in (one, other):
        with opened(message, path) as handle:
            eccodes.codes_set(handle, "missingValue", _MISSING)
            values = eccodes.codes_get_values(handle).reshape(eccodes.codes_get(handle, "Nj"), -1)
            fields.append(values[::-1] if eccodes.codes_get(handle, "jScansPositively") else values)
            known, bits = values[values != _MISSING], eccodes.codes_get(handle, "bitsPerValue")
            steps.append(2 * np.ptp(known) / 2**bits if known.size else 0)
    first, second = fields
    return first.shape == second.shape and np.allclose(first, second, rtol=2e-6, atol=max(steps))


def level_coefficients(message: bytes, path: Path) -> list[tuple[float, float]]:
    """a in Pa and b of each half level from the top, whose pressure is a + b times the surface's."""
    with opened(message, path) as handle:
        pv = eccodes.codes_get_array(handle, "pv").tolist() if eccodes.codes_get(handle, "NV") else []
    return list(zip(pv[: len(pv) // 2], pv[len(pv) // 2 :], strict=False))


@contextmanager
def opened(message: bytes, path: Path) -> Iterator[Any]:
    with _errors_of(path):
        handle = eccodes.codes_new_from_message(message)
        try:
            yield handle
        finally:
            eccodes.codes_release(handle)


@contextmanager
def _errors_of(path: Path) -> Iterator[None]:
    try:
        yield
    except eccodes.CodesInternalError as error:
        raise InputError(f"ecCodes cannot decode it: {error}.", "Download it again.", path) from None
