"""Slabs of netCDF variables, by the fastest way that knows the file's layout."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from wrfwind.base.errors import InputError
from wrfwind.base.locks import may_be_in_writing
from wrfwind.postproc.readers.classic import ClassicReader
from wrfwind.postproc.readers.hdf5 import Hdf5Reader
from wrfwind.postproc.readers.in_memory import DatasetReader
from wrfwind.postproc.readers.plain import Reader, damaged

_READERS = {
    b"CDF\x01": ClassicReader,
    b"CDF\x02": ClassicReader,
    b"CDF\x05": ClassicReader,
    b"\x89HDF": Hdf5Reader,
}


def magic(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(4)
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}.", "Check the path.", path) from None


def is_netcdf(path: Path) -> bool:
    return magic(path) in _READERS


@contextmanager
def open_reader(path: Any, writer_gone: bool = False) -> Iterator[Reader]:
    """`path` may also be an open Dataset. `writer_gone` says that whatever wrote the file has ended."""
    if not isinstance(path, Path):
        yield DatasetReader(path)
        return
    start = magic(path)
    if len(start) < 4:
        raise damaged(path, "it is empty", "byte 0")
    if start not in _READERS:
        cure = "Unpack it if it is compressed, or check that it is the right file."
        raise InputError("This is not a netCDF file.", cure, path, "byte 0")
    if not writer_gone and may_be_in_writing(path):
        raise damaged(path, "the program that writes it has not closed it", "its header")
    with closing(_READERS[start](path)) as reader:
        yield reader
