"""Folders, archives and workbooks, opened into plain text files."""

import bz2
import gzip
import lzma
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Any

from wrfwind.base.errors import InputError
from wrfwind.base.files import files_beneath
from wrfwind.observations.workbooks import is_workbook, write_sheets

MOST_BYTES = 2 * 2**30  # of one file, or of all that one archive holds
MOST_MEMBERS = 100_000  # a profiler may write a file every ten minutes
MOST_NESTING = 3
MOST_RATIO = 200  # records pack some 5 to 50 times
_RATIO_FROM_BYTES = 64 * 2**20

_STREAMS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_STREAMS[b"]\x00\x00"] = lzma.open  # bare LZMA, which WindCube lidars name .7z
DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, RuntimeError)


@dataclass(frozen=True)
class TextFile:
    path: Path  # exists only until the next file is asked for
    label: str
    named: bool  # by the user, rather than found in a folder, an archive or a workbook


@dataclass
class _Allowance:
    """What one of the user's files may still unpack to."""

    label: str
    limit: int
    used: int = 0

    def check(self, more: int) -> None:
        if self.used + more > self.limit:
            raise _too_large(self.label)


def _too_large(label: str) -> InputError:
    limits = f"{MOST_BYTES // 2**30} GiB, and {MOST_RATIO} times an archive's own size"
    cure = "Check that it is the right file. Unpack it, or split it by year and give the parts together."
    return InputError(f"It holds more than the limit for a station file ({limits}).", cure, label)


def _most_from(packed_bytes: int) -> int:
    return min(MOST_BYTES, max(_RATIO_FROM_BYTES, MOST_RATIO * packed_bytes))


def text_files(path: Path, sheet: str | None = None) -> Iterator[TextFile]:
    files = [path]
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if file.is_file() and not _is_litter(file.name))
        files = files or list(files_beneath(path))  # as when an archive was unpacked into it
        _require_few(len(files), str(path))
    for file in files:
        yield from _user_file(file, file == path, sheet)


def _require_few(files: int, label: str) -> None:
    if files > MOST_MEMBERS:
        problem = f"It holds more files than the limit of {MOST_MEMBERS:,}."
        raise InputError(problem, "Give a folder with only the station's own files.", label)


def _user_file(path: Path, named: bool, sheet: str | None) -> Iterator[TextFile]:
    size = path.stat().st_size
    allowance = _Allowance(str(path), _most_from(size))
    allowance.check(size)
    try:
        yield from _opened(TextFile(path, str(path), named), allowance, sheet, 0)
    except DAMAGE as error:
        problem = f"The archive is damaged, cut short or locked: {error}."
        raise InputError(problem, "Download or pack it again, without a password.", path) from None


def _opened(file: TextFile, allowance: _Allowance, sheet: str | None, depth: int) -> Iterator[TextFile]:
    with file.path.open("rb") as stream:
        magic = stream.read(262)
    is_tar = magic[257:] == b"ustar"
    opener = next((opener for mark, opener in _STREAMS.items() if magic.startswith(mark)), None)
    if not (opener or is_tar or magic.startswith((b"PK\x03\x04", b"PK\x05\x06")) or is_workbook(file.path)):
        yield file
        return
    if depth == MOST_NESTING:
        raise InputError(f"Archives nest deeper than the limit of {MOST_NESTING}.", "Unpack it.", file.label)
    with tempfile.TemporaryDirectory(prefix="wrfwind-") as folder:
        inner = Path(folder, "unpacked")
        if opener:
            with file.path.open("rb") as packed:
                _copy(opener(packed), inner, allowance, packed.tell)
            yield from _opened(TextFile(inner, file.label, file.named), allowance, sheet, depth + 1)
        elif is_workbook(file.path):
            for name in write_sheets(file.path, file.label, sheet, inner):
                yield TextFile(inner, f"{file.label} (sheet {name})", False)
        else:
            for name in (_write_tar_members if is_tar else _write_members)(file, inner, allowance):
                member = TextFile(inner, f"{file.label}/{name}", False)
                yield from _opened(member, allowance, sheet, depth + 1)


def _write_members(file: TextFile, target: Path, allowance: _Allowance) -> Iterator[str]:
    """Write each member to `target` in turn. Members' own names never become paths."""
    with zipfile.ZipFile(file.path) as archive:
        members = [each for each in archive.infolist() if not (each.is_dir() or _is_litter(each.filename))]
        _require_few(len(members), file.label)
        allowance.check(sum(member.file_size for member in members))
        for member in sorted(members, key=lambda member: member.filename):
            _copy(archive.open(member), target, allowance, lambda: MOST_BYTES)
            yield member.filename


def _write_tar_members(file: TextFile, target: Path, allowance: _Allowance) -> Iterator[str]:
    with tarfile.open(file.path, "r:") as archive:
        members = list(islice(archive, MOST_MEMBERS + 1))
        _require_few(len(members), file.label)
        members = [each for each in members if each.isfile() and not _is_litter(each.name)]
        allowance.used = max(0, allowance.used - file.path.stat().st_size)  # the tar holds these same bytes
        allowance.check(sum(member.size for member in members))
        for member in sorted(members, key=lambda member: member.name):
            if source := archive.extractfile(member):
                _copy(source, target, allowance, lambda: MOST_BYTES)
                yield member.name


def _copy(source: IO[bytes], target: Path, allowance: _Allowance, packed_so_far: Callable[[], int]) -> None:
    """A stream does not declare its size, so one that swells is stopped as soon as it does."""
    with source, target.open("wb") as copy:
        while block := _next_block(source):
            allowance.check(len(block))
            allowance.used += copy.write(block)
            if copy.tell() > _most_from(packed_so_far()):
                raise _too_large(allowance.label)


def _next_block(source: IO[bytes]) -> bytes:
    try:
        return source.read(2**20)
    except OSError as error:  # how gzip and bzip2 report damage
        raise EOFError(error) from None


def _is_litter(name: str) -> bool:
    """What macOS and Excel leave beside a file."""
    return name.startswith("__MACOSX") or PurePosixPath(name).name.startswith((".", "~$"))
