"""JSON and CSV as every command writes them."""

import dataclasses
import datetime as dt
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wrfwind.base.arguments import PathLike, as_path
from wrfwind.base.files import replacing

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def plain(value: Any) -> Any:
    """`value` as strict JSON data: NaN becomes null, and a time without a zone is UTC."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, dt.datetime):
        if value != value:  # pandas' NaT
            return None
        utc = value.astimezone(dt.UTC) if value.tzinfo else value
        return f"{utc:%Y-%m-%dT%H:%M:%S}Z"
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        is_time = getattr(getattr(value, "dtype", None), "kind", "") == "M"
        return plain((value.astype("datetime64[s]") if is_time else value).tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value


def spreadsheet_text(cell: Any) -> Any:
    """A cell that a spreadsheet shows and never evaluates."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell


def write_csv(table: "pd.DataFrame", target: PathLike, float_format: str = "%.6g") -> Path:
    """Write the columns of `table`, whose times are UTC."""
    safe = table.rename(columns=spreadsheet_text)
    for column in safe.columns:
        if safe[column].dtype.kind == "O":
            safe[column] = safe[column].map(spreadsheet_text)
    with replacing(target) as temporary:
        safe.to_csv(temporary, index=False, float_format=float_format, date_format="%Y-%m-%dT%H:%M:%SZ")
    return as_path(target)
