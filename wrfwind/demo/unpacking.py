"""Copies the bundled experiment to where the user can work on it."""

from pathlib import Path

from wrfwind.base.errors import InputError
from wrfwind.base.files import replacing

_BUNDLE = Path(__file__).parent


def unpack_demo(folder: Path) -> Path:
    """Return the case file. A folder that holds anything but an earlier demo is left alone."""
    case, ours = folder / "case.yaml", (_BUNDLE / "case.yaml").read_bytes()
    if folder.exists() and not folder.is_dir():
        raise InputError(
            "This is a file, and the demo needs a folder.", "Give the name of a new folder.", folder
        )
    if case.exists() and case.read_bytes() != ours:
        raise InputError("The demo would replace this case.", "Name a new folder.", case)
    names = ("data", "report.html", "atlas.nc", "series.csv", "scores.csv", "namelists")
    if not case.exists() and (taken := [folder / name for name in names if (folder / name).exists()]):
        raise InputError("The demo would replace this.", "Name a new folder.", taken[0])
    for source in (_BUNDLE / "case.yaml", *sorted((_BUNDLE / "data").rglob("*"))):
        target = folder / source.relative_to(_BUNDLE)
        if source.is_file() and not target.exists():
            with replacing(target) as temporary:
                temporary.write_bytes(source.read_bytes())
    return case
