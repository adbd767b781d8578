"""What to ask the Climate Data Store for, in pieces that it accepts."""

import datetime as dt
import hashlib
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from wrfwind.forcing.area import ERA5_STEP, Area
from wrfwind.forcing.fields import (
    FORCING,
    HOURLY,
    LEVELS,
    REFERENCE,
    ForcingField,
    Kind,
    Slot,
    required_slots,
)

_MOST_BYTES = 20e9  # what one broken download can cost
_BYTES_PER_VALUE = 2  # ERA5 is packed in 16 bits
_SURFACE_OF_MODEL_LEVELS = (129, 152)  # geopotential and log pressure, which the archive has on level 1 only


class Era5Product(NamedTuple):
    dataset: str
    kind: Kind
    fields: tuple[ForcingField, ...]
    most_fields: float
    header_bytes: int

    @property
    def slots(self) -> frozenset[Slot]:
        return required_slots(self.fields, LEVELS[self.kind])


PRODUCTS = {
    "single-levels": Era5Product("reanalysis-era5-single-levels", "single", FORCING["single"], 60_000, 110),
    "pressure-levels": Era5Product(
        "reanalysis-era5-pressure-levels", "pressure", FORCING["pressure"], 60_000, 110
    ),
    # On tape, where each request pays for the mounting: a month is not split for its count of fields.
    "model-levels": Era5Product("reanalysis-era5-complete", "model", FORCING["model"], math.inf, 1300),
    "hourly": Era5Product("reanalysis-era5-single-levels", "single", HOURLY, 60_000, 110),
    "reference": Era5Product("reanalysis-era5-single-levels", "single", REFERENCE, 60_000, 110),
}


@dataclass(frozen=True)
class Order:
    """One request: these hours of these days, all in one month, since the service multiplies its lists."""

    product: str
    area: Area
    days: tuple[dt.date, ...]
    hours: tuple[int, ...]

    @property
    def dataset(self) -> str:
        return PRODUCTS[self.product].dataset

    @property
    def times(self) -> list[dt.datetime]:
        return [dt.datetime.combine(day, dt.time(hour)) for day in self.days for hour in self.hours]

    @property
    def label(self) -> str:
        last = f" to {self.days[-1]:%d}" if len(self.days) > 1 else ""
        return f"{self.product} {self.days[0]}{last}"

    @property
    def stem(self) -> str:
        digest = hashlib.sha256(" ".join(map(str, self.times)).encode()).hexdigest()[:8]
        return f"{self.product}_{self.days[0]}_{self.days[-1]:%d}_{digest}"

    @property
    def field_count(self) -> int:
        product = PRODUCTS[self.product]
        extra = len(_SURFACE_OF_MODEL_LEVELS) if product.kind == "model" else 0
        return (len(product.fields) * len(LEVELS[product.kind]) + extra) * len(self.days) * len(self.hours)

    @property
    def size_bytes(self) -> int:
        """An estimate: fields that are constant or masked take less."""
        return self.field_count * (
            self.area.era5_points * _BYTES_PER_VALUE + PRODUCTS[self.product].header_bytes
        )

    def request(self) -> dict[str, Any]:
        product = PRODUCTS[self.product]
        area = [self.area.north, self.area.west, self.area.south, self.area.east]
        times = [f"{hour:02}:00" for hour in self.hours]
        if product.kind == "model":
            parameters = sorted([*(field.param_id for field in product.fields), *_SURFACE_OF_MODEL_LEVELS])
            lists = {
                "param": parameters,
                "date": self.days,
                "time": times,
                "area": area,
                "grid": [ERA5_STEP] * 2,
            }
            fixed = {"class": "ea", "expver": "1", "stream": "oper", "type": "an", "levtype": "ml"}
            return fixed | {"levelist": "1/to/137"} | {key: _mars(items) for key, items in lists.items()}
        levels = {"pressure_level": list(map(str, LEVELS["pressure"]))} if product.kind == "pressure" else {}
        return {
            "product_type": ["reanalysis"],
            "variable": [field.name for field in product.fields],
            **levels,
            "year": [f"{self.days[0]:%Y}"],
            "month": [f"{self.days[0]:%m}"],
            "day": [f"{day:%d}" for day in self.days],
            "time": times,
            "area": area,
            "data_format": "grib",
            "download_format": "unarchived",
        }

    def split(self, most_days: int) -> list["Order"]:
        """As few orders as can be, of even length."""
        length = math.ceil(len(self.days) / math.ceil(len(self.days) / most_days))
        return [replace(self, days=self.days[at : at + length]) for at in range(0, len(self.days), length)]


def orders_for(product: str, area: Area, times: Iterable[dt.datetime]) -> list[Order]:
    months = defaultdict(list)
    for time in sorted(times):
        months[time.year, time.month].append(time)
    orders = []
    for group in months.values():
        days, hours = {time.date() for time in group}, {time.hour for time in group}
        month = Order(product, area, tuple(sorted(days)), tuple(sorted(hours)))
        day = replace(month, days=month.days[:1])
        most_days = min(PRODUCTS[product].most_fields / day.field_count, _MOST_BYTES / day.size_bytes)
        orders += month.split(max(int(most_days), 1))
    return orders


def _mars(items: Any) -> str:
    return "/".join(map(str, items))
