"""Where the programs, tables and Registry of a WRF or WPS build are, and which release it is.

./compile leaves everything in the source folder. CMake installs the programs in a folder of their own,
`install` by default, and leaves the Registry and WPS's tables behind. A profile may name either folder.
"""

import re
from pathlib import Path
from typing import NamedTuple

from wrfwind.base.errors import InputError
from wrfwind.cases.cluster import FOLDER_VARIABLES, Cluster

BUILD_OF = {
    "geogrid": "wps_dir",
    "ungrib": "wps_dir",
    "metgrid": "wps_dir",
    "real": "wrf_dir",
    "wrf": "wrf_dir",
}
_PROGRAM_FOLDERS = ("", "main", "run", "util", "bin")
_RELEASE = re.compile(r'(?:PACKAGE_VERSION "|(?:WRF Model|Pre-Processing System) Version )(\d+(?:\.\d+)+)')


class Release(NamedTuple):
    """A release of WRF or WPS. It compares with a tuple, as in `release >= (4, 3)`."""

    major: int
    minor: int
    patch: int = 0

    def __str__(self) -> str:
        return f"{self.major}.{self.minor}" + (f".{self.patch}" if self.patch else "")


def profile_folder(cluster: Cluster, key: str) -> Path:
    folder = cluster.folder(key)
    if folder is None:
        cure = f"Set {key} in the cluster profile, or ${FOLDER_VARIABLES[key]}."
        raise InputError(f"The cluster's {key} is not given.", cure)
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder} on this machine.", f"Correct {key}.")
    return folder


def executable(cluster: Cluster, stage: str) -> Path:
    return program(profile_folder(cluster, BUILD_OF[stage]), stage)


def program(build: Path, name: str) -> Path:
    """A stage's program, or one of WPS's utilities."""
    if found := _program_in(_installed(build), name):
        return found
    cure = f"Point {BUILD_OF.get(name, 'wps_dir')} at a build in which all programs were compiled."
    raise InputError(f"There is no {name}.exe in {build}.", cure)


def wrf_tables(cluster: Cluster) -> Path:
    """The folder of the physics tables that WRF reads as it runs."""
    build = profile_folder(cluster, "wrf_dir")
    for folder in (_installed(build) / "run", build, source_folder(build) / "run"):
        if (folder / "LANDUSE.TBL").is_file():
            return folder
    raise InputError(f"There is no run/LANDUSE.TBL in {build}.", "Point wrf_dir at the whole WRF build.")


def source_folder(build: Path) -> Path:
    """The source folder that holds a CMake installation, or else `build` itself."""
    above = build.resolve().parent
    return above if (build / "bin").is_dir() and (above / "CMakeLists.txt").is_file() else build


def release(build: Path | None) -> Release | None:
    """The release that a build says it is, or None if it does not say, or is not on this machine."""
    if build is None:
        return None
    stamps = sorted(_installed(build).glob("lib*/cmake/**/W[RP][FS]ConfigVersion.cmake"))
    for path in (*stamps, source_folder(build) / "README"):
        if found := _RELEASE.search(_text(path)):
            return Release(*map(int, found[1].split(".")[:3]))
    return None


def registry_files(wrf_dir: Path | None) -> list[Path]:
    """The Registry that this WRF was built from, and every file that it includes. Empty if it has none."""
    if wrf_dir is None:
        return []
    source = source_folder(wrf_dir)
    # The build writes the keys of the input and output streams. CMake puts that file in its own folder.
    folders = [source / "Registry", *sorted(source.glob("*/Registry"))]
    # ./compile copies the Registry that it used, with chemistry or without, to the bare name.
    cmake = _text(next(_installed(wrf_dir).glob("lib*/cmake/**/WRFConfig.cmake"), source))
    chemistry = re.search(r"(?i)ENABLE_CHEM\s+(ON|TRUE|1)\b", cmake)
    tops = [*([] if cmake else ["Registry"]), "Registry.EM_CHEM" if chemistry else "Registry.EM"]
    found = [folders[0] / name for name in tops if (folders[0] / name).is_file()][:1]
    for path in found:  # it grows as includes are met
        for name in re.findall(r"(?m)^include\s+(\S+)", _text(path)):
            first = [folder / name for folder in folders if (folder / name).is_file()][:1]
            found += [one for one in first if one not in found]
    return found


def _installed(build: Path) -> Path:
    """The folder that holds the programs. In a source folder that was built both ways, ./compile's count."""
    compiled = any(_program_in(build, name) for name in BUILD_OF)
    return build / "install" if not compiled and (build / "install").is_dir() else build


def _program_in(top: Path, name: str) -> Path | None:
    paths = (top / folder / file for folder in _PROGRAM_FOLDERS for file in (f"{name}.exe", name))
    return next((path for path in paths if path.is_file()), None)


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="latin-1")
    except OSError:
        return ""
