"""Finding WRF's history files, whatever their names, and remembering their headers."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from wrfwind.base.files import files_beneath
from wrfwind.postproc import kept
from wrfwind.postproc.protocol import Given
from wrfwind.postproc.readers import is_netcdf, open_reader
from wrfwind.postproc.readers.plain import DamagedFile
from wrfwind.postproc.wrf.header import NoWind, WrfFile, read_header

SEAL = "kept.json"  # in a finished run's folder: the headers of files that may be pruned
_NOT_HISTORY = re.compile("wrf(rst|input|bdy|lowinp|fdda|sfdda|xtrm)|met_em|geo_em")


@dataclass
class Inventory:
    files: list[WrfFile] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def is_wrf_output(path: Path) -> bool:
    """Whether a file is netCDF with WRF's coordinates."""
    if not is_netcdf(path):
        return False
    with open_reader(path) as reader:
        return reader.shape("XLAT") is not None


def take_inventory(
    paths: Iterable[Given], index: Path | None = None, skip_damaged: bool = False
) -> Inventory:
    """The history files among and beneath `paths`. `index` remembers their headers from call to call."""
    known, inventory = kept.load_json(index).get("files", {}), Inventory()
    for given in paths:
        if not isinstance(given, Path):
            inventory.files.append(read_header(given))
            continue
        sealed = _sealed(given) if given.is_dir() else {}
        inventory.files += [file for file in sealed.values() if file.pruned]
        for path in _candidates(given) if given.is_dir() else [given]:
            try:
                inventory.files += filter(None, [sealed.get(path) or _header(path, known, path != given)])
            except DamagedFile as error:
                if not skip_damaged:
                    raise
                inventory.notes.append(f"{path} is left out. {error.problem}")
    inventory.files = list(
        {file.path.resolve() if file.mark else file: file for file in inventory.files}.values()
    )
    return inventory


def remember_headers(inventory: Inventory, index: Path | None) -> None:
    entries = {str(file.path.absolute()): file.entry() for file in inventory.files if not file.pruned}
    if index is not None and entries and entries != kept.load_json(index).get("files"):
        kept.save_json(index, {"files": entries})


def seal(folder: Path, files: list[WrfFile]) -> None:
    kept.save_json(
        folder / SEAL, {"files": {str(file.path.relative_to(folder)): file.entry() for file in files}}
    )


def _sealed(folder: Path) -> dict[Path, WrfFile]:
    """The files that a folder's seal lists, once some are pruned. A run made again voids its seal."""
    entries = kept.load_json(folder / SEAL).get("files", {})
    files = [
        WrfFile(folder / name, **entry, pruned=not (folder / name).exists())
        for name, entry in entries.items()
    ]
    intact = all(file.pruned or file.is_unchanged() for file in files)
    return {file.path: file for file in files} if intact and any(file.pruned for file in files) else {}


def _candidates(folder: Path) -> Iterator[Path]:
    for path in files_beneath(folder):
        if path.name.startswith("wrfout"):
            if path.suffix not in (".md5", ".sha256", ".txt", ".log", ".json", ".png", ".csv", ".tif"):
                yield path
        elif not _NOT_HISTORY.match(path.name) and path.is_file() and is_netcdf(path):
            yield path


def _header(path: Path, known: dict[str, dict], found_in_folder: bool) -> WrfFile | None:
    entry = known.get(str(path.absolute()))
    if entry and path.exists() and entry["mark"] == kept.file_mark(path):
        return WrfFile(path, **entry)
    try:
        return read_header(path)
    except NoWind:
        if found_in_folder and not path.name.startswith("wrfout_d"):
            return None
        raise
