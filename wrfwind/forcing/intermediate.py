"""WPS's intermediate files: big-endian Fortran records, five to a field."""

import datetime as dt
import os
import struct
from collections.abc import Callable
from pathlib import Path

from wrfwind.base.errors import RunError

Execute = Callable[[Path, Path], int]  # runs a program in a folder, and returns its exit code
PREFIX = "FILE"
PRESSURE_PREFIX = "PRES"  # calc_ecmwf_p's own choice
SURFACE_LEVEL = 200100

_VERSION = struct.pack(">iii", 4, 5, 4)
_HEADER = struct.Struct(">4x24s36x9s71xf16x")  # date, name and level, with the record's two length marks


def dated(prefix: Path, time: dt.datetime) -> Path:
    return prefix.with_name(f"{prefix.name}:{time:%Y-%m-%d_%H}")


def fields_in(path: Path, time: dt.datetime) -> set[tuple[str, int]]:
    """The name and level of every field that is there in full, and valid at `time`."""
    found = set()
    with path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        try:
            while version := file.read(len(_VERSION)):
                date, name, level = _HEADER.unpack(file.read(_HEADER.size))
                for _ in ("projection", "wind rotation", "values"):
                    file.seek(struct.unpack(">I", file.read(4))[0] + 4, os.SEEK_CUR)
                if version != _VERSION or file.tell() > size:
                    raise ValueError
                if date.startswith(f"{time:%Y-%m-%d_%H}".encode()):
                    found.add((name.decode().strip(), round(level)))
        except (struct.error, ValueError):
            raise RunError(f"{path} is cut short or damaged. Check the free space, and run again.") from None
    return found
