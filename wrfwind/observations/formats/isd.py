"""NOAA's Integrated Surface Database: fixed-width records, their CSV form, and ISD-Lite."""

import re

import pandas as pd

# Positions in the control and mandatory sections, from NOAA's ISD format document.
FIXED_HEADINGS = ["STATION", "DATE", "LATITUDE", "LONGITUDE", "ELEVATION", "WND", "TMP"]
_FIXED = re.compile(r'"?\d{4}\w{11}\d{12}.[-+]\d{5}[-+]\d{6}.{5}[-+]\d{4}.{9}\d{3}..\d{4}.{24}')
LITE_HEADINGS = [
    "year",
    "month",
    "day",
    "hour",
    "tenths of C",
    "",
    "",
    "direction",
    "tenths of m/s",
    "",
    "",
    "",
]

# In both forms a group is the value and its quality code, joined by commas: the group and the value's place.
GROUPS = {"speed": ("wnd", 3), "direction": ("wnd", 0), "temperature": ("tmp", 0)}
_ERRONEOUS = ("3", "7")


def is_fixed(line: str) -> bool:
    return bool(_FIXED.match(line))


def fixed_cells(line: str) -> list[str]:
    """A fixed-width record as a row of the CSV form."""
    line = line.lstrip('"')
    if not is_fixed(line):
        return ["", line[:30].strip()] + [""] * (len(FIXED_HEADINGS) - 2)
    position = [str(int(line[28:34]) / 1000), str(int(line[34:41]) / 1000), line[46:51]]
    wind = ",".join((line[60:63], line[63], line[64], line[65:69], line[69]))
    return [line[4:15], line[15:27], *position, wind, f"{line[87:92]},{line[92]}"]


def group_part(column: pd.Series, place: int) -> pd.Series:
    return (
        column.astype("category").map(lambda group: (str(group).split(",") + [""] * 5)[place]).astype(object)
    )


def is_erroneous(wind: pd.Series) -> pd.Series:
    return group_part(wind, 4).isin(_ERRONEOUS)


def station_code(code: str) -> str:
    """A station keeps its Air Force number when it gains or loses a WBAN number."""
    code = code.zfill(11)
    return code[6:] if code.startswith("999999") else code[:6]


def is_lite(sample: list[list[str]]) -> bool:
    """Twelve whole numbers a row: the date and hour, then tenths of hPa in the seventh."""

    def fits(cells: list[str]) -> bool:
        if len(list(filter(None, cells))) != 12 or not all(
            re.fullmatch(r"-?\d+(\.0)?", c) for c in cells[:12]
        ):
            return False
        year, month, day, hour, _, _, pressure = (float(cell) for cell in cells[:7])
        return year > 1900 and month <= 12 and day <= 31 and hour <= 24 and abs(pressure) > 8000

    return 2 * sum(map(fits, sample)) > len(sample)
