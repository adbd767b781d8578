"""What a validation finds."""

from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from wrfwind.base.display import Brief, Displayed
from wrfwind.base.errors import InputError
from wrfwind.base.version import VERSION

OBSERVED = "observed"  # in place of a model's name
WHOLE = "all"  # in place of a month
TABLES: tuple[str, ...] = ("scores", "ranking", "wins", "windows", "weibull", "diurnal", "coverage")
TABLES += ("profile", "shear", "diurnal_shear", "energy", "conditions")
_TIED = {True: "yes", False: "no", None: "unknown"}
_FACTS = ("synthetic", "verdict", "certainty", "winner", "confidence", "reference", "models", "utc_offset")

Certainty = Literal["clear", "tied", "too short", "single"]


class NothingToScore(InputError):
    """The case is sound, but there is no model output yet, or nothing to compare it with."""


@dataclass(frozen=True)
class Pairs:
    """One station, height and month. Each table has a column for each model and one for OBSERVED.

    They share one index: the middles of the intervals in which every column has a speed.
    """

    station: str
    height: float
    month: str
    interval: pd.Timedelta
    speed: pd.DataFrame
    direction: pd.DataFrame
    wpd: pd.DataFrame

    @property
    def models(self) -> list[str]:
        return [name for name in self.speed if name != OBSERVED]

    @property
    def key(self) -> dict[str, Any]:
        return {"station": self.station, "height": self.height, "month": self.month}


@dataclass(frozen=True, repr=False)
class Validation(Displayed):
    """The tables are described in docs/validation.md."""

    scores: pd.DataFrame
    ranking: pd.DataFrame
    wins: pd.DataFrame
    windows: pd.DataFrame
    weibull: pd.DataFrame
    diurnal: pd.DataFrame
    coverage: pd.DataFrame
    pairs: list[Pairs]
    verdict: str
    certainty: Certainty
    winner: str | None
    confidence: float
    reference: Literal["stations", "ERA5"]
    models: list[str]
    utc_offset: float
    notes: list[str]
    synthetic: str | None
    profile: pd.DataFrame = field(default_factory=pd.DataFrame)
    shear: pd.DataFrame = field(default_factory=pd.DataFrame)
    diurnal_shear: pd.DataFrame = field(default_factory=pd.DataFrame)
    energy: pd.DataFrame = field(default_factory=pd.DataFrame)
    conditions: pd.DataFrame = field(default_factory=pd.DataFrame)
    definitions: dict[str, str] = field(default_factory=dict)  # how this record's conditions were classed

    def to_dict(self) -> dict[str, Any]:
        """Everything but the paired series, with each table as a list of rows."""
        tables = {name: getattr(self, name).to_dict("records") for name in TABLES}
        facts = {name: getattr(self, name) for name in _FACTS}
        return {"wrfwind": VERSION, **facts, **tables, "definitions": self.definitions, "notes": self.notes}

    def brief(self) -> Brief:
        wins = self.wins.groupby("model")["total"].sum()
        rows = [
            [
                row["rank"],
                row["model"],
                _with_limits(row, "rmse"),
                _with_limits(row, "gap"),
                "" if row["rank"] == 1 else _TIED[row["tied_with_best"]],
                wins[row["model"]],
            ]
            for row in self.ranking.to_dict("records")
        ]
        title = self.verdict + f"\nThe data are synthetic. {self.synthetic}" * bool(self.synthetic)
        return Brief(title, ["rank", "model", "RMSE (m/s)", "gap to the best", "tied", "diurnal wins"], rows)


@dataclass(frozen=True, repr=False)
class Comparison(Validation):
    """The validation of one measurement over its whole record, with what was read of it and of each model."""

    observed: dict[str, Any] = field(default_factory=dict)
    sources: list[dict[str, Any]] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"observed": self.observed, "sources": self.sources}


def _with_limits(row: dict[Any, Any], key: str) -> str:
    low, high = row[f"{key}_low"], row[f"{key}_high"]
    return f"{row[key]:z.2f}" + f" ({low:z.2f} to {high:z.2f})" * (low < high)
