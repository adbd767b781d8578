"""The reader's options, as they come from flags or from Python."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from wrfwind.base.errors import InputError
from wrfwind.cases.stations import ReadOptions

OptionsLike = ReadOptions | Mapping[str, Any] | None


class PlacedOptions(ReadOptions):
    """With the position that chooses one point of a file that has many."""

    lat: float
    lon: float


def checked_options(options: OptionsLike) -> ReadOptions:
    try:
        return ReadOptions.model_validate(options or {})
    except ValidationError as error:
        first = error.errors()[0]
        flag = "--" + str(first["loc"][0]).replace("_", "-")
        raise InputError(f"{flag} cannot be {first['input']!r}.", f"{first['msg']}.") from None


def settle_with(key: str, example: str) -> str:
    """The cure that names an option, in both of its spellings."""
    flag = "column" if key == "columns" else key.replace("_", "-")
    return f"Give --{flag} {example}. In a case file, set `{key}` under the station's `read`."
