"""Copies the bundled experiment to where the user can work on it."""

from pathlib import Path

from wrfwind.base.files import replacing
from wrfwind.base.outputs import FOLDER, Output
from wrfwind.base.products import Product

_BUNDLE = Path(__file__).parent


def bundle_outputs(folder: Path) -> list[Output]:
    """What `unpack_demo` would write. A file that the user has edited is no longer the demo's."""
    copies = [Output("DIR", target, _copy_of(source)) for source, target in _targets(folder).items()]
    return [Output("DIR", folder, FOLDER), *copies]


def unpack_demo(folder: Path) -> Path:
    """Return the case file. Files that are already right are not touched, so their cached sums stay valid."""
    for source, target in _targets(folder).items():
        if not _copy_of(source).is_in(target):
            with replacing(target) as temporary:
                temporary.write_bytes(source.read_bytes())
    return folder / "case.yaml"


def _targets(folder: Path) -> dict[Path, Path]:
    sources = (_BUNDLE / "case.yaml", *sorted((_BUNDLE / "data").rglob("*")))
    return {source: folder / source.relative_to(_BUNDLE) for source in sources if source.is_file()}


def _copy_of(source: Path) -> Product:
    def is_copy(path: Path) -> bool:
        return path.stat().st_size == source.stat().st_size and path.read_bytes() == source.read_bytes()

    return Product("the demo's own file", {"": is_copy})
