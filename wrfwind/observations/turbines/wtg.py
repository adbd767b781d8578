"""WAsP's wind turbine generator file (.wtg), which is XML in m/s and W."""

from pathlib import Path
from xml.etree import ElementTree

from wrfwind.base.errors import InputError
from wrfwind.base.text import read_text
from wrfwind.observations.turbines.checks import LIMIT_BYTES, checked_curve
from wrfwind.wind.air import STANDARD_DENSITY
from wrfwind.wind.power_curve import PowerCurve

_CURE = "Save it again from the WAsP Turbine Editor."


def read_wtg(path: Path) -> PowerCurve:
    """The first of the file's tables whose air density is nearest to the standard one."""
    root = _parse(path)

    def number(element: ElementTree.Element, key: str, default: float | None = None) -> float:
        text = element.get(key, "").strip()
        try:
            return default if not text and default is not None else float(text)
        except ValueError:
            problem = f"{key} is {text[:40]!r}, not a number."
            raise InputError(problem, "Correct it, with a decimal point.", path, f"<{element.tag}>") from None

    tables = [
        (number(table, "AirDensity", STANDARD_DENSITY), table) for table in root.iter("PerformanceTable")
    ]
    if not tables:
        raise InputError("It has no PerformanceTable.", _CURE, path)
    density, table = min(tables, key=lambda pair: abs(pair[0] - STANDARD_DENSITY))
    points = [(number(point, "WindSpeed"), number(point, "PowerOutput")) for point in table.iter("DataPoint")]
    if (strategy := table.find("StartStopStrategy")) is not None:
        cut_out = number(strategy, "HighSpeedCutOut", 0.0) or float("inf")
        points = [(speed, watts) for speed, watts in points if not speed > cut_out]
    name = " ".join(root.get("Description", "").split()) or path.stem
    modes = sum(other == density for other, _ in tables)
    note = f"{path.name} has {modes} tables for {density:g} kg/m3; the first is used."
    return checked_curve(
        name,
        points,
        source=path.name,
        file=path,
        rotor_diameter=number(root, "RotorDiameter", 0.0) or None,
        density=density,
        notes=(note,) if modes > 1 else (),
    )


def _parse(path: Path) -> ElementTree.Element:
    text = read_text(path, LIMIT_BYTES, fallback="cp1252")
    if "<!DOCTYPE" in text:  # entities could expand without limit
        raise InputError("It has a DOCTYPE, which no .wtg file needs.", _CURE, path)
    try:
        return ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError("This is not well-formed XML.", _CURE, path, f"line {error.position[0]}") from None
