"""A fast parser for rows of plain decimals, as Fortran's F format writes them."""

import gzip
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import deflate
import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.base.text import unicode_encoding
from wrfwind.postproc.kernel import compiled

MAX_BYTES = 4 * 2**30  # unpacked: a year of 15 s steps on 100 levels has 3 GB
_PIECE = 2**22
_NEWLINE, _SPACE, _MINUS, _POINT, _ZERO, _NINE = b"\n -.09"
_OVERFLOW_LETTERS = tuple(b"*+-NaInfity")
_PLAIN_TS_WIDTH = 19
_TENTHS = 10.0 ** -np.arange(19)


class Rows(NamedTuple):
    exact: np.ndarray  # one column in float64
    values: np.ndarray  # float32, (column, row)
    lines_each: int  # 2 if rows wrap
    cut_line: int  # the last line's number if it is incomplete and was dropped, else 0


def read_table_text(path: Path, most: int | None = None) -> bytes:
    """A file's text, or at least its first `most` bytes, unpacked and in an encoding that extends ASCII."""
    size = path.stat().st_size
    with path.open("rb") as file:
        packed = file.read(2) == b"\x1f\x8b"
        file.seek(0)
        if size > MAX_BYTES:
            raise _too_large(path)
        data = _unpacked(file, path, most) if packed else file.read(most)
    encoding = unicode_encoding(data[:200])
    if encoding != "utf-8":
        data = data.decode(encoding, errors="ignore").encode()
    return data if b"\n" in data[:4096] else data.replace(b"\r", b"\n")


def _too_large(path: Path) -> InputError:
    problem = f"It is past the limit of {MAX_BYTES // 2**30} GiB."
    return InputError(problem, "Split it by rows into folders, repeating the header.", path)


def _unpacked(file: BinaryIO, path: Path, most: int | None) -> bytes:
    if most is None:
        packed = file.read()
        # libdeflate is three times as fast, but reads one member only. The trailer shows if that was all.
        size, checksum = (int.from_bytes(part, "little") for part in (packed[-4:], packed[-8:-4]))
        with suppress(deflate.DeflateError, ValueError, OverflowError):
            if size < min(100 * len(packed), MAX_BYTES):
                data = deflate.gzip_decompress(packed)
                if deflate.crc32(data) == checksum:
                    return bytes(data)
        file.seek(0)
    pieces: list[bytes] = []
    try:
        with gzip.open(file) as unpacked:
            while not (most and pieces) and (piece := unpacked.read(most or _PIECE)):
                pieces.append(piece)
                if _PIECE * (len(pieces) - 1) > MAX_BYTES:
                    raise _too_large(path)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(
            f"It is truncated or damaged: {error}.", "Copy it again.", path, "its gzip data"
        ) from None
    return b"".join(pieces)


def parse_rows(
    data: bytes, start: int, exact_column: int, least: int, path: Path, keep: int | None = None
) -> Rows:
    """The rows from byte `start` on, each as wide as the first, with their first `keep` columns."""
    first, second = [*filter(bytes.strip, data[start : start + 2**16].split(b"\n", 20)), b"", b""][:2]
    # With solar diagnostics, WRF's format is one number short, and Fortran puts that on a line of its own.
    wrap = (
        len(second.split())
        if keep and len(first.split()) > _PLAIN_TS_WIDTH and len(second.split()) < 5
        else 0
    )
    end = len(data)
    tail = data[max(data.rfind(b"\n") + 1, start) :]
    # Without its newline, the last row is whole only if its last number is as long as the first row's.
    cut = bool(tail.strip(b" \t\r\x1a")) and (not second or _form(tail) != _form(first))
    if cut:
        end -= len(tail)
        cut = not wrap or len(tail.split()) > wrap
    width = max(len(first.split()), least)
    text = np.frombuffer(data, np.uint8)
    most = min(_count_lines(text), (end - start) // width) + 1
    values, exact = np.empty((min(keep or width, width), most), np.float32), np.empty(most)
    rows, fault = _scan(text, start, end, width, wrap, exact_column, exact, values)
    if fault >= 0:
        raise _bad_row(data, fault, width, len(values), path)
    return Rows(exact[:rows], values[:, :rows], 2 if wrap else 1, data.count(b"\n") + 1 if cut else 0)


def _form(row: bytes) -> tuple[int, int]:
    numbers = row.strip(b"\x1a").split()
    return len(numbers), len(numbers[-1].partition(b".")[2])


def _bad_row(data: bytes, fault: int, width: int, needed: int, path: Path) -> InputError:
    begin = data.rfind(b"\n", 0, fault) + 1
    words = data[begin : begin + 2**16].partition(b"\n")[0].decode(errors="replace").split()
    odd = [
        word
        for n, word in enumerate(words)
        if (n < needed or word.strip("*"))
        and (not word.removeprefix("-").replace(".", "", 1).isdecimal() or len(word) > 18)
    ]
    problem = (
        f"{odd[0][:30]!r} is not a plain number." if odd else f"It has {len(words)} numbers, not {width}."
    )
    cure = "The run blew up, or the file was cut or joined. Remove this row, or use the file that WRF wrote."
    line = data.count(b"\n", 0, fault) + 1
    return InputError(problem, cure, path, f"line {line}")


@compiled
def _count_lines(text: np.ndarray) -> int:
    lines = 0
    for at in range(len(text)):
        lines += text[at] == _NEWLINE
    return lines


@compiled
def _scan(
    text: np.ndarray,
    at: int,
    end: int,
    width: int,
    wrap: int,
    exact_column: int,
    exact: np.ndarray,
    values: np.ndarray,
) -> tuple[int, int]:
    """The number of rows, and the position of the first fault or -1."""
    row = column = 0
    overflowed = -1  # where a row's first number is asterisks, which only a wrapped line may have
    while at <= end:
        letter = text[np.uint64(at)] if at < end else _NEWLINE
        if letter <= _SPACE:
            if letter == _NEWLINE and column:
                if column != wrap and (column != width or overflowed >= 0):
                    return row, at - 1
                row, column, overflowed = row + (column == width), 0, -1
            at += 1
        else:
            begin = at
            number, at = _number(text, at, end)
            if np.isnan(number) and (column >= len(values) or column < wrap):
                at, number = _past_overflow(text, begin, end)
                overflowed = at if column < wrap else overflowed
            if np.isnan(number) or row >= len(exact):
                return row, at
            if column == exact_column:
                exact[row] = number
            if column < len(values):
                values[column, row] = number
            column += 1
    return row, -1


@compiled
def _past_overflow(text: np.ndarray, at: int, end: int) -> tuple[int, float]:
    """Where a field ends, and 0 if it is Fortran's asterisks, NaN or Infinity; else NaN."""
    while at < end and text[at] > _SPACE:
        if text[at] not in _OVERFLOW_LETTERS:
            return at, np.nan
        at += 1
    return at, 0.0


@compiled
def _number(text: np.ndarray, at: int, end: int) -> tuple[float, int]:
    """The number at a position, or NaN, and where it ends."""
    sign = 1.0
    if text[at] == _MINUS:
        sign, at = -1.0, at + 1
    digits, count, whole = 0, 0, -1
    while at < end:
        letter: Any = np.int64(text[np.uint64(at)])  # an unsigned index spares the test for a negative one
        if _ZERO <= letter <= _NINE:
            digits, count = digits * 10 + letter - _ZERO, count + 1
        elif letter == _POINT and whole < 0:
            whole = count
        elif letter <= _SPACE:
            break
        else:
            return np.nan, at
        at += 1
    if not 0 < count < len(_TENTHS):
        return np.nan, at - 1
    decimals = count - whole if whole >= 0 else 0
    return sign * digits * _TENTHS[decimals], at
