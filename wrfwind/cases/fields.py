"""The building blocks of every settings file."""

import datetime as dt
import re
import unicodedata
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    ValidationInfo,
    WithJsonSchema,
)

from wrfwind.cases.dates import parse_moment, parse_month, parse_utc_offset

T = TypeVar("T")


class Settings(BaseModel):
    """A section of a file. An attribute's docstring becomes its description in the JSON Schema."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )


def _one_line(text: str) -> str:
    if any(unicodedata.category(letter) in ("Cc", "Zl", "Zp") for letter in text):
        raise ValueError("It holds a line break or a control character. Write it as one line of plain text.")
    return unicodedata.normalize("NFC", text)


def _resolve(path: Path, info: ValidationInfo) -> Path:
    _one_line(str(path))
    folder = (info.context or {}).get("folder", Path.cwd())
    try:
        return Path(folder, path.expanduser())
    except RuntimeError:
        raise ValueError(
            f"{path.parts[0]} is not the home folder of any user. Write the whole path."
        ) from None


def _label(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}", text):
        raise ValueError(
            f"{text!r} cannot name a folder. Use up to 40 characters from A-Z, a-z, 0-9, - and _."
        )
    return text


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


class _OrOneItem:
    @staticmethod
    def __get_pydantic_json_schema__(schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        listed = handler(schema)
        return {"anyOf": [listed, listed["items"]]}


Line = Annotated[str, Field(min_length=1, max_length=1000), AfterValidator(_one_line)]
Label = Annotated[str, AfterValidator(_label)]
UserPath = Annotated[Path, AfterValidator(_resolve)]  # relative to the file that names it
Many = Annotated[list[T], BeforeValidator(_as_list), _OrOneItem]  # one item needs no brackets
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=360), AfterValidator(lambda x: x - 360 if x > 180 else x)]
Moment = Annotated[dt.datetime, BeforeValidator(parse_moment), WithJsonSchema({"type": "string"})]
Month = Annotated[str, BeforeValidator(parse_month)]  # YYYY-MM
UtcOffset = Annotated[
    float, Field(ge=-12, le=14), BeforeValidator(parse_utc_offset, json_schema_input_type=float | str)
]
