"""netCDF on file systems that refuse HDF5's locks, as some Lustre and NFS do (errno 524 or 37).

HDF5 reads HDF5_USE_FILE_LOCKING only once, perhaps before wrfwind is imported, so that setting is no cure.
"""

import fcntl
import mmap
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ABANDONED_AFTER_SECONDS = 6 * 3600


def locks_refused(path: Path) -> bool:
    with path.open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return not isinstance(error, BlockingIOError)  # that is a writer's lock, which works
    return False


def left_open(path: Path) -> bool:
    """Whether HDF5's superblock says that a writer has the file open, or was killed with it open."""
    with path.open("rb") as file:
        head = file.read(24)
    return len(head) == 24 and head.startswith(b"\x89HDF") and bool(head[11 if head[8] >= 2 else 20] & 1)


def may_be_in_writing(path: Path) -> bool:
    """Where no lock shows a writer, a file that is left open counts as being written for some hours."""
    if not left_open(path) or time.time() - path.stat().st_mtime > ABANDONED_AFTER_SECONDS:
        return False
    return os.environ.get("HDF5_USE_FILE_LOCKING") in ("FALSE", "0") or locks_refused(path)


def open_netcdf(path: Path) -> Any:
    """A netCDF4.Dataset for reading. Where locks are refused, the library gets the file mapped in memory."""
    import netCDF4

    if not (path.stat().st_size and locks_refused(path)):
        return netCDF4.Dataset(path)
    with path.open("rb") as file:
        if file.read(3) == b"CDF":  # the classic formats take no lock
            return netCDF4.Dataset(path)
        mapped: Any = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return netCDF4.Dataset(secrets.token_hex(), memory=mapped)


@contextmanager
def creating_netcdf(path: Path, kind: Any = "NETCDF4") -> Iterator[Any]:
    """A new netCDF4.Dataset. Where locks are refused, it is made in memory and written at the end."""
    import netCDF4

    path.touch()  # the system's own error names the cause of a refusal better than the library's
    if kind.startswith("NETCDF3") or not locks_refused(path):
        with netCDF4.Dataset(path, "w", format=kind) as dataset:
            yield dataset
        return
    dataset = netCDF4.Dataset(secrets.token_hex(), "w", format=kind, memory=0)
    try:
        yield dataset
    finally:
        image = dataset.close()
    path.write_bytes(image)
