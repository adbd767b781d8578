"""Zarr's chunks and shards, read and written directly: the library takes far longer over small chunks.

A chunk is some output times of one tile of the map at one height. A shard is a file of many chunks, followed
by an index of the offset and size of each.
"""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import google_crc32c
import numpy as np
from numcodecs import blosc

from wrfwind.base.errors import InputError, RunError
from wrfwind.base.files import replacing

_ABSENT = 2**64 - 1
_LEVEL = 1
_TILE = 32
_CHUNKS_IN_TIME = 16
_BYTES = {"name": "bytes", "configuration": {"endian": "little"}}
_CHECKSUM = {"name": "crc32c"}


class Chunking(NamedTuple):
    frames: int  # in a chunk
    rows: int
    columns: int
    shard_frames: int
    tiles: tuple[int, int]

    @classmethod
    def of(cls, shape: tuple[int, ...], frames: int) -> "Chunking":
        """Even sizes, because Blosc shuffles bits only in multiples of eight values."""
        rows, columns = (2 * math.ceil(size / math.ceil(size / _TILE) / 2) for size in shape)
        tiles = math.ceil(shape[0] / rows), math.ceil(shape[1] / columns)
        return cls(frames, rows, columns, frames * _CHUNKS_IN_TIME, tiles)

    @property
    def padded(self) -> tuple[int, int]:
        return self.tiles[0] * self.rows, self.tiles[1] * self.columns

    def index_shape(self, levels: int) -> tuple[int, ...]:
        return self.shard_frames // self.frames, levels, self.tiles[0] * self.tiles[1], 2


def codecs(dtype: np.dtype, chunk: list[int] | None = None) -> list[dict[str, Any]]:
    """Zarr's description of `encoded` and, with the shape of a chunk, of a shard."""
    packing = {"cname": "zstd", "clevel": _LEVEL, "shuffle": "bitshuffle", "typesize": dtype.itemsize}
    inner: list[Any] = [_BYTES, {"name": "blosc", "configuration": packing | {"blocksize": 0}}, _CHECKSUM]
    sharding = {"chunk_shape": chunk, "codecs": inner, "index_codecs": [_BYTES, _CHECKSUM]}
    return [{"name": "sharding_indexed", "configuration": sharding}] if chunk else inner


def encoded(values: np.ndarray) -> bytes:
    """The bytes are decoded again at once, since the original may be deleted on their word."""
    values = np.ascontiguousarray(values)
    data = blosc.compress(values, b"zstd", _LEVEL, blosc.BITSHUFFLE, values.nbytes)
    if blosc.decompress(data) != values.tobytes():
        raise RunError("Compressed values did not decompress to themselves. Check this machine's memory.")
    return _signed(data)


def decode(data: bytes, out: np.ndarray, path: Path) -> None:
    body = _checked(data, path)
    if int.from_bytes(body[4:8], "little") != out.nbytes:  # Blosc's header has the size there
        raise damaged(path, "a chunk has the wrong size")
    blosc.decompress(body, out)


def damaged(path: Path, why: str) -> InputError:
    return InputError(f"This part of the archive is damaged: {why}.", "Copy the archive again.", path)


def _signed(data: bytes) -> bytes:
    return data + google_crc32c.value(data).to_bytes(4, "little")


def _checked(data: bytes, path: Path) -> bytes:
    if len(data) <= 4 or google_crc32c.value(body := data[:-4]) != int.from_bytes(data[-4:], "little"):
        raise damaged(path, "a checksum does not match")
    return body


class Shard:
    """`index` is on (time, level, tile). An open shard stays whole, even if a writer replaces its file."""

    def __init__(self, file: BinaryIO, path: Path, index_shape: tuple[int, ...]) -> None:
        self._number, self.path, size = file.fileno(), path, 8 * math.prod(index_shape) + 4
        data = os.pread(self._number, size, max(os.fstat(self._number).st_size - size, 0))
        if len(data) != size:
            raise damaged(path, "it is cut short")
        self.index = np.frombuffer(_checked(data, path), "<u8").reshape(index_shape)

    def stored(self, offset: int, size: int) -> bytes:
        if offset == _ABSENT:
            raise damaged(self.path, "a chunk is missing")
        return os.pread(self._number, size, offset)

    def read(self, places: np.ndarray, out: np.ndarray) -> None:
        """Decode the chunks at some rows of the index into the rows of `out`."""
        for (offset, size), row in zip(places.tolist(), out, strict=True):
            decode(self.stored(offset, size), row, self.path)


@contextmanager
def open_shard(path: Path, index_shape: tuple[int, ...]) -> Iterator[Shard]:
    if not path.is_file():
        raise damaged(path, "the file is missing")
    with path.open("rb") as file:
        yield Shard(file, path, index_shape)


class ShardWriter:
    def __init__(self, file: BinaryIO, index_shape: tuple[int, ...]) -> None:
        self._file, self.index = file, np.full(index_shape, _ABSENT, "<u8")

    def add(self, time: int, chunks: Iterable[bytes]) -> None:
        """All the chunks of one stretch of time, by level and then by tile."""
        for place, data in zip(self.index[time].reshape(-1, 2), chunks, strict=True):
            place[:] = self._file.tell(), len(data)
            self._file.write(data)


@contextmanager
def writing_shard(path: Path, index_shape: tuple[int, ...], kept: int) -> Iterator[ShardWriter]:
    """A new shard with the first `kept` stretches of the old one. It replaces that once it has read back."""
    with replacing(path) as temporary:
        with temporary.open("wb") as file:
            writer = ShardWriter(file, index_shape)
            if kept:
                with open_shard(path, index_shape) as old:
                    for time in range(kept):
                        places = old.index[time].reshape(-1, 2).tolist()
                        writer.add(time, (_signed(_checked(old.stored(*each), path)) for each in places))
            yield writer
            file.write(_signed(writer.index.tobytes()))
            file.flush()
            os.fsync(file.fileno())
            if hasattr(os, "posix_fadvise"):  # so that what is read back comes from the disk
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        _read_back(temporary, path, writer.index)


def _read_back(temporary: Path, path: Path, index: np.ndarray) -> None:
    try:
        with open_shard(temporary, index.shape) as shard:
            for offset, size in sorted(index[index[..., 0] != _ABSENT].tolist()):
                _checked(shard.stored(offset, size), path)
    except InputError:
        raise RunError(f"{path} did not read back as it was written. Check the file system.") from None


def shard_path(folder: Path, name: str, number: int, axes: int) -> Path:
    return folder / name / ".".join(["c", str(number), *"0" * (axes - 1)])


def write_whole(folder: Path, arrays: Mapping[str, np.ndarray], lengths: Mapping[str, int]) -> None:
    """Small arrays, in plain chunks. `lengths` has the chunk length of those that grow along their axis."""
    for name, values in arrays.items():
        length = lengths.get(name)
        pieces = np.resize(values, (-(-len(values) // length), length)) if length else [values]
        for number, piece in enumerate(pieces):
            if length:
                piece[len(values) - number * length :] = 0
            with replacing(shard_path(folder, name, number, values.ndim)) as temporary:
                temporary.write_bytes(encoded(piece))


def read_whole(folder: Path, name: str, node: Mapping[str, Any]) -> np.ndarray:
    shape, chunk = node["shape"], node["chunk_grid"]["configuration"]["chunk_shape"]
    pieces = np.empty((-(-shape[0] // chunk[0]), *chunk), np.dtype(node["data_type"]).newbyteorder("<"))
    for number, piece in enumerate(pieces):
        if not (path := shard_path(folder, name, number, len(shape))).is_file():
            raise damaged(path, "the file is missing")
        decode(path.read_bytes(), piece, path)
    return pieces.reshape(-1, *shape[1:])[: shape[0]].copy()
