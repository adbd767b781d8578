"""What was understood of a station's files, before it is compared with anything."""

from typing import Any

from wrfwind.base.display import Brief, Displayed
from wrfwind.observations.quality.control import quality_control
from wrfwind.observations.record import Record

_TIDY_NAMES = {
    "speed": "wind_speed{}_m_s",
    "direction": "wind_direction{}_deg",
    "speed_std": "wind_speed_std{}_m_s",
    "temperature": "temperature_K",
    "pressure": "pressure_Pa",
    "humidity": "humidity_fraction",
    "air_density": "air_density{}_kg_m3",
}


class Inspection(Displayed, dict[str, Any]):
    """A dict of `read` and `quality`. Its attribute `data` is the cleaned record."""

    def __init__(self, record: Record) -> None:
        quality = quality_control(record)
        super().__init__(read=record.summary(), quality=quality.summary())
        height = f"_{record.height:g}m" if record.height else ""
        tidy = quality.record.data.filter(list(_TIDY_NAMES)).rename(
            columns={old: new.format(height) for old, new in _TIDY_NAMES.items()}
        )
        self.data = tidy.rename_axis("time" + f"_{record.stamp}" * (record.stamp in ("start", "end")))

    def brief(self) -> Brief:
        read = self["read"]
        heights = [height for height in (read["height"], *reversed(read["other_heights"])) if height]
        facts = {
            "station": read["name"],
            "position": None if None in (read["lat"], read["lon"]) else f"{read['lat']:g}, {read['lon']:g}",
            "heights (m)": ", ".join(f"{height:g}" for height in heights),
            "from (UTC)": f"{read['start']:%Y-%m-%d %H:%M}",
            "to (UTC)": f"{read['end']:%Y-%m-%d %H:%M}",
            "interval (min)": f"{read['interval_minutes']:g}",
            "a time stamp marks": read["stamp"],
            "number of speeds": f"{read['records']:,}",
            "mean speed (m/s)": f"{read['speed_mean']:.2f}",
            "left out as faulty": ", ".join(
                f"{count} {flag}" for flag, count in self["quality"]["flags"].items()
            ),
        }
        return Brief("", ["record", ""], [(what, fact or "not stated") for what, fact in facts.items()])
