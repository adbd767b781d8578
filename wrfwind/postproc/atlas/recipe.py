"""What an atlas is asked to hold."""

from dataclasses import dataclass
from typing import Any

from wrfwind.cases.atlas import Section
from wrfwind.postproc import kept
from wrfwind.wind.power_curve import PowerCurve


@dataclass(frozen=True)
class Recipe:
    heights: tuple[float, ...] = (100.0,)
    interpolation: str = "log"
    utc_offset: float = 0.0
    turbine: PowerCurve | None = None
    sections: tuple[Section, ...] = ()
    diagnostics: tuple[str, ...] = ()
    wrf_python: str = ""  # the interpreter that computes the diagnostics

    @property
    def key(self) -> str:
        """Equal for recipes that give equal sums. Pruned runs depend on it, so it must never change."""
        parts: list[Any] = [self.heights, self.interpolation, float(self.utc_offset), self.diagnostics]
        parts += [[section.lat, section.start, section.end, section.hour] for section in self.sections]
        if curve := self.turbine:
            parts += [curve.speeds.tolist(), curve.watts.tolist(), curve.rated_power, curve.density]
        return kept.digest(parts)
