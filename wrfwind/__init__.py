"""Wind-resource downscaling with WRF.

The names in `__all__` are the public API, and so are those in `wrfwind.wind`. Other subpackages are internal.
"""

import re
from importlib import import_module
from pathlib import Path
from typing import Any

from wrfwind.base.version import VERSION as __version__

# Each name is imported on first use, so that `wrfwind --help` does not wait for NumPy.
_STUB = Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8")
_HOMES = {name: home for home, name in re.findall(r"(?m)^from (\S+) import (\w+) as ", _STUB)}
__all__ = [*_HOMES, "__version__"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'wrfwind' has no attribute {name!r}")
    if _HOMES[name] == __name__:
        return import_module(f"{__name__}.{name}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
