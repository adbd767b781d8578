"""From records to a verdict: the steps that `validate` and `compare` share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError, warn
from wrfwind.observations.quality.control import FLAGS, Quality
from wrfwind.observations.record import Record
from wrfwind.observations.turbines import DEFAULT_TURBINE, load_turbine
from wrfwind.validation import profiles, tables
from wrfwind.validation.cautions import clock_error
from wrfwind.validation.conditions import Classifier, Surroundings, condition_table
from wrfwind.validation.energy import LOWEST_HUB, energy_rows
from wrfwind.validation.modelled import at_height
from wrfwind.validation.observed import STANDARD_HEIGHT, heights_of, no_finer_than_model
from wrfwind.validation.pairing import pair, pooled
from wrfwind.validation.ranking import rank
from wrfwind.validation.result import Pairs, Validation
from wrfwind.wind.power_curve import PowerCurve
from wrfwind.wind.profiles import OPEN_LAND_ROUGHNESS

_LAYER = ["station", "height", "top", "model"]
_HUB = ["station", "height", "turbine", "basis", "model"]
_COLUMNS = {  # of the tables that may have no rows
    "coverage": ["station", "height", "month", "records", "coverage", *FLAGS, "paired"],
    "shear": [*_LAYER, "n", "shear", "shear_rmse", "veer", "veer_rmse"],
    "diurnal_shear": [*_LAYER, "hour", "n", "shear", "veer"],
    "energy": [*_HUB, "n", "speed", "speed_rmse", "capacity_factor", "energy_mwh", "energy_error"],
}


@dataclass(frozen=True)
class ScoreSettings:
    confidence: float = 0.95
    seed: int = 0
    turbine: PathLike | None = None
    hub_height: float | None = None

    def __post_init__(self) -> None:
        if not 0.5 <= self.confidence <= 0.999 or self.seed < 0:
            raise InputError("--confidence must be from 0.5 to 0.999, and --seed must not be negative.")
        if self.hub_height is not None and not 0 < self.hub_height <= 1000:
            raise InputError(f"--hub-height cannot be {self.hub_height:g}.", "Give it in metres, up to 1000.")
        if self.turbine:
            _ = self.curve  # a wrong name is refused before the work

    @cached_property
    def curve(self) -> PowerCurve:
        return load_turbine(self.turbine or DEFAULT_TURBINE)


@dataclass(frozen=True)
class StationPairing:
    """How one record is paired. `clock_cure` is the advice for a record whose times are some hours off."""

    name: str
    clock_cure: Callable[[int], str]
    roughness: float = OPEN_LAND_ROUGHNESS
    by_month: bool = True

    def pairs(self, record: Record, models: dict[str, Record], notes: list[str]) -> list[Pairs]:
        found: list[Pairs] = []
        fullest: tuple[Record, dict[str, Record]] | None = None
        for height in heights_of(record):
            own, rivals = record.at(height), self.models_at(models, height)
            if own.data.empty or not rivals:
                continue
            if height < STANDARD_HEIGHT and any(height not in heights_of(models[name]) for name in rivals):
                notes.append(f"{self.name}: the 10 m wind is scaled to {height:g} m with a log profile.")
            if max(model.interval for model in rivals.values()) > own.interval:
                own = no_finer_than_model(own)
            found += pair(self.name, own, rivals, notes, self.by_month)
            if fullest is None or len(own.data) > 1.2 * len(fullest[0].data):
                fullest = own, rivals
        if fullest and (shift := clock_error(*fullest)):
            fact = f"{self.name} would match the models much better if its times moved by {shift:+d} h"
            notes.append(f"{fact}, as happens with a wrong time zone. {self.clock_cure(shift)}")
        return found

    def models_at(self, models: dict[str, Record], height: float) -> dict[str, Record]:
        found = {name: at_height(model, height, self.roughness) for name, model in models.items()}
        return {name: record for name, record in found.items() if record}


def coverage_rows(quality: Quality, pairs: list[Pairs]) -> Iterable[tables.Row]:
    """For the months that are scored, at the station's main height."""
    record, flagged = quality.record, quality.flagged
    for each in pairs:
        if each.height == record.height:
            month = pd.Period(each.month)
            flags = flagged[flagged.index.to_period("M") == month]
            yield each.key | {
                "records": int((record.centres.to_period("M") == month).sum()),
                "coverage": quality.coverage_by_month.get(each.month, 0.0),
                **{flag: int((flags == flag).sum()) for flag in FLAGS},
                "paired": len(each.speed),
            }


def score(
    pairs: list[Pairs],
    settings: ScoreSettings,
    places: dict[str, Surroundings],
    notes: list[str],
    *,
    utc_offset: float,
    coverage: Iterable[tables.Row] = (),
    **facts: Any,
) -> Validation:
    """Every table, the ranking and the verdict. `facts` are the result's `reference` and `synthetic`."""
    ranking = rank(pairs, notes, settings.confidence, settings.seed)
    stations = {name: heights for name, heights in pooled(pairs).items() if heights}
    rows: dict[str, list[tables.Row]] = {name: [] for name in ("profile", *_COLUMNS)}
    rows["coverage"] += coverage
    rows["scores"] = [row for each in pairs for row in tables.score_rows(each, utc_offset)]
    rows["windows"] = [row for each in pairs for row in tables.window_rows(each, utc_offset)]
    rows["weibull"] = [row for each in pairs for row in tables.weibull_rows(each)]
    rows["diurnal"] = [row for each in pairs for row in tables.diurnal_rows(each, utc_offset)]
    for name, heights in stations.items():
        rows["profile"] += profiles.profile_rows(heights)
        rows["shear"] += profiles.shear_rows(name, heights, utc_offset)
        rows["diurnal_shear"] += profiles.shear_rows(name, heights, utc_offset, by_hour=True)
        if settings.hub_height or max(heights) >= LOWEST_HUB:
            rows["energy"] += energy_rows(name, heights, settings.curve, settings.hub_height, notes)
    frames: dict[str, Any] = {
        name: pd.DataFrame(own, columns=_COLUMNS.get(name)) for name, own in rows.items()
    }
    if settings.turbine and not rows["energy"] and not settings.hub_height:
        notes.append(
            f"There is no energy, as no wind is scored at {LOWEST_HUB:g} m or higher. Give --hub-height."
        )
    classifier = Classifier(places, stations, utc_offset)
    notes = list(dict.fromkeys(notes))
    for note in notes:
        warn(note)
    against_era5 = " The reference is ERA5, so this shows agreement with ERA5, not accuracy."
    return Validation(
        **frames,
        **facts,
        ranking=ranking.table,
        wins=tables.count_wins(frames["scores"]),
        conditions=condition_table(pairs, classifier, settings.confidence, settings.seed),
        definitions=classifier.definitions(),
        pairs=pairs,
        verdict=ranking.verdict + against_era5 * (facts["reference"] == "ERA5"),
        certainty=ranking.certainty,
        winner=ranking.winner,
        confidence=settings.confidence,
        models=list(frames["scores"]["model"].unique()),
        utc_offset=utc_offset,
        notes=notes,
    )
