"""Scores by stability, time of day, sector, speed and season.

Each class is one more chance for a model to win by luck. So the classes share the allowed error equally
(Bonferroni), and the chance of a false winner in any of them stays under the stated level.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from wrfwind.observations.quality.control import HOUR
from wrfwind.validation.bootstrap import has_enough_days
from wrfwind.validation.profiles import Heights, well_covered
from wrfwind.validation.ranking import Errors, certainty_of, level_field, rank_table
from wrfwind.validation.result import OBSERVED, Pairs
from wrfwind.validation.tables import VANE_WORKS_FROM, local_hours
from wrfwind.wind import stability
from wrfwind.wind.rotor import shear_exponents
from wrfwind.wind.sectors import sector_index
from wrfwind.wind.sun import solar_elevation

_NO_CLASS = -1
_SECTORS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_SPEED_LIMITS = (4, 8, 12)  # m/s
_SHEAR_TOP = 200  # m: above it, shear says little about the air near the ground
_LONGEST_MEAN = 3 * HOUR  # that still has one stability and one time of day


class Surroundings(NamedTuple):
    """What is known of a station besides its wind. `inverse_obukhov` is the WRF models', in 1/m."""

    lat: float | None = None
    lon: float | None = None
    inverse_obukhov: pd.Series | None = None


@dataclass
class Classifier:
    """Each method gives a class for every time of some pairs. All models get the same classes."""

    places: dict[str, Surroundings]
    profiles: dict[str, Heights]
    utc_offset: float

    @cached_property
    def has_obukhov(self) -> bool:
        return any(place.inverse_obukhov is not None for place in self.places.values())

    @cached_property
    def shear(self) -> dict[str, pd.Series]:
        """The observed shear exponent of each station that has several heights."""
        found = {}
        for station, heights in self.profiles.items():
            low = {z: each.speed[OBSERVED] for z, each in well_covered(heights).items() if z <= _SHEAR_TOP}
            if len(low) > 1:
                speeds = pd.concat(low, axis=1, sort=True)
                found[station] = pd.Series(shear_exponents(list(low), speeds), speeds.index)
        return found

    def stability(self, pairs: Pairs) -> np.ndarray:
        times, modelled = pairs.speed.index, self._place(pairs).inverse_obukhov
        if pairs.interval <= _LONGEST_MEAN and modelled is not None:
            return stability.class_by_obukhov(modelled.reindex(times, method="nearest", tolerance=1.5 * HOUR))
        if pairs.interval <= _LONGEST_MEAN and not self.has_obukhov and pairs.station in self.shear:
            return stability.class_by_shear(self.shear[pairs.station].reindex(times))
        return np.full(len(times), _NO_CLASS)

    def daylight(self, pairs: Pairs) -> np.ndarray:
        times, (lat, lon, _) = pairs.speed.index, self._place(pairs)
        if pairs.interval > _LONGEST_MEAN:
            return np.full(len(times), _NO_CLASS)
        if lat is None or lon is None:
            return ((local_hours(times, self.utc_offset) - 6) % 24 >= 12).astype(int)
        return (solar_elevation(times, lat, lon) <= 0).astype(int)

    def sector(self, pairs: Pairs) -> np.ndarray:
        degrees = pairs.direction[OBSERVED].where(pairs.speed[OBSERVED] >= VANE_WORKS_FROM)
        return np.where(degrees.notna(), sector_index(degrees.fillna(0).to_numpy(), len(_SECTORS)), _NO_CLASS)

    def speed(self, pairs: Pairs) -> np.ndarray:
        return np.digitize(pairs.speed[OBSERVED], _SPEED_LIMITS)

    def season(self, pairs: Pairs) -> np.ndarray:
        return pairs.speed.index.month.to_numpy() % 12 // 3

    def definitions(self) -> dict[str, str]:
        by_sun = all(self.places.get(name, Surroundings()).lat is not None for name in self.profiles)
        basis = "obukhov" if self.has_obukhov else "shear" if self.shear else "none"
        return {
            "stability": _STABILITY[basis],
            "day and night": "It is day while the sun is above the horizon."
            if by_sun
            else "The position is unknown, so day is taken as 6 to 18 h in local standard time.",
            "sector": f"Sectors are those of the observed wind, from {VANE_WORKS_FROM:g} m/s up.",
            "speed": "The classes are of the observed speed. This alone makes any model seem too fast in "
            "weak wind and too slow in strong wind, so compare the models within one class.",
            "season": "Seasons are whole months in UTC.",
        }

    def _place(self, pairs: Pairs) -> Surroundings:
        return self.places.get(pairs.station, Surroundings())


_STABILITY = {
    "obukhov": "The classes come from the Obukhov length L, as the median of 1/L over the WRF models. The "
    "air is neutral where |L| is over {2} m, and very stable or very unstable under {3} m.".format(
        *stability.OBUKHOV_LIMITS
    ),
    "shear": "No model here has RMOL, or UST and HFX, so the observed shear exponent stands in for "
    "stability. The classes meet at {:g}, {:g}, {:g} and {:g} (Wharton and Lundquist 2012). Terrain and "
    "roughness also change shear, so these classes are only a guide.".format(*stability.SHEAR_LIMITS),
    "none": "There are no classes of stability. They need wrfout files with RMOL, or with UST, HFX, T2 and "
    "PSFC, or else speeds that were measured at two or more heights.",
}
CONDITIONS: dict[str, tuple[tuple[str, ...], Callable[[Classifier, Pairs], np.ndarray]]] = {
    "stability": (stability.STABILITY_CLASSES, Classifier.stability),
    "day and night": (("day", "night"), Classifier.daylight),
    "sector": (_SECTORS, Classifier.sector),
    "speed": (("under 4 m/s", "4 to 8 m/s", "8 to 12 m/s", "12 m/s or more"), Classifier.speed),
    "season": (("Dec to Feb", "Mar to May", "Jun to Aug", "Sep to Nov"), Classifier.season),
}


def condition_table(pairs: list[Pairs], classifier: Classifier, confidence: float, seed: int) -> pd.DataFrame:
    """The ranking's own records, split into classes and ranked again in each."""
    models, shared, _ = level_field(pairs)
    errors, classes = Errors.of(shared, models), dict[tuple[str, str], np.ndarray]()
    for condition, (names, classify) in CONDITIONS.items():
        index = np.concatenate([classify(classifier, each) for each in shared])
        classes |= {(condition, names[n]): index == n for n in np.unique(index) if n != _NO_CLASS}
    tested = sum(has_enough_days(errors.where(chosen).daily()[1]) for chosen in classes.values())
    level = 1 - (1 - confidence) / max(tested, 1)
    tables = []
    for (condition, name), chosen in classes.items():
        own = errors.where(chosen)
        table = rank_table(own, models, level, seed)
        bias = dict(zip(models, np.average(own.values, axis=0, weights=own.weights), strict=True))
        facts = {
            "condition": condition,
            "class": name,
            "n": len(own.weights),
            "bias": table["model"].map(bias),
        }
        facts |= {"certainty": certainty_of(table), "confidence": level}
        tied = table["tied_with_best"].astype("boolean")
        tables.append(
            table[["rank", "model"]].assign(**facts).join(table.assign(tied_with_best=tied).iloc[:, 2:])
        )
    return pd.concat(tables, ignore_index=True)
