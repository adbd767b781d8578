"""What a user chooses for an assessment. Each key is a flag of `wrfwind site`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from wrfwind.base.arguments import as_list
from wrfwind.base.errors import InputError, suggest
from wrfwind.base.words import counted
from wrfwind.cases.fields import Settings
from wrfwind.wind.cost import Finance
from wrfwind.wind.typical_months import PAPER_WEIGHTS

Height = Annotated[float, Field(ge=1, le=1000)]
Share = Annotated[float, Field(ge=0, le=1)]
Money = Annotated[float, Field(gt=0, le=1e15)]
_MOST_TURBINES = 24
_FINANCE_KEYS = ("lifetime", "interest", "inflation", "installation", "maintenance", "scrap", "tariff")


class SiteSettings(Settings):
    height: Height | None = None
    elevation: float | None = Field(None, ge=-500, le=9000)
    hub_height: list[Height] = Field([100.0], min_length=1)
    roughness: float | None = Field(None, ge=1e-6, le=5)
    shear: float | None = Field(None, ge=-0.5, le=1)
    density: float | None = Field(None, ge=0.5, le=1.6)
    fit: Literal["mle", "wasp"] = "mle"
    sectors: int = Field(12, ge=4, le=36)
    weights: dict[str, Annotated[float, Field(ge=0, le=1e6)]] = PAPER_WEIGHTS
    farm_ideal: Share | None = None
    farm_reported: Share | None = None
    price: list[Money] = Field(default_factory=list)
    tariff: Money | None = None
    lifetime: int = Field(Finance.lifetime, ge=1, le=100)
    interest: float = Field(Finance.interest, ge=-0.5, lt=1)
    inflation: float = Field(Finance.inflation, ge=-0.5, lt=1)
    installation: float = Field(Finance.installation, ge=0, le=5)
    maintenance: float = Field(Finance.maintenance, ge=0, le=5)
    scrap: Share = Finance.scrap

    @field_validator("weights", mode="before")
    @classmethod
    def _in_the_papers_order(cls, weights: Any) -> Any:
        if isinstance(weights, str):
            weights = weights.replace(",", " ").split()
        if isinstance(weights, Mapping):
            if unknown := [name for name in weights if name not in PAPER_WEIGHTS]:
                raise ValueError(f"{unknown[0]} has no weight. {suggest(unknown[0], PAPER_WEIGHTS)}")
            return weights
        if not isinstance(weights, list | tuple) or len(weights) != len(PAPER_WEIGHTS):
            raise ValueError("Give four weights (speed, direction, temperature, pressure), like 6,2,1,1.")
        return dict(zip(PAPER_WEIGHTS, weights, strict=True))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.roughness is not None and self.shear is not None:
            raise ValueError("--roughness asks for the log law, and --shear for the power law. Give one.")
        if (self.farm_ideal is None) != (self.farm_reported is None):
            raise ValueError("The correction needs both --farm-ideal and --farm-reported.")
        if (self.farm_reported or 0) > (self.farm_ideal or 0):
            raise ValueError("--farm-reported is above --farm-ideal. Check whether they are swapped.")
        if not any(self.weights.values()):
            raise ValueError("--weights are all zero. Give at least one quantity a weight.")
        return self

    @property
    def finance(self) -> Finance:
        return Finance(**{key: getattr(self, key) for key in _FINANCE_KEYS})


def checked_settings(given: Mapping[str, Any], turbines: int) -> SiteSettings:
    """A setting of None takes its default."""
    given = {key: value for key, value in given.items() if value is not None}
    if unknown := [key for key in given if key not in SiteSettings.model_fields]:
        cure = suggest(unknown[0], SiteSettings.model_fields)
        raise InputError(f"There is no setting {unknown[0]!r}.", cure)
    if turbines > _MOST_TURBINES:
        raise InputError(
            f"{turbines} turbines are too many.", f"Give --turbine at most {_MOST_TURBINES} times."
        )
    try:
        lists = {key: as_list(given[key]) for key in ("hub_height", "price") if key in given}
        settings = SiteSettings.model_validate(given | lists)
    except ValidationError as error:
        first = error.errors()[0]
        message = first["msg"].removeprefix("Value error, ").rstrip(".") + "."
        if not first["loc"]:
            raise InputError(message) from None
        key = str(first["loc"][0])
        hint = " Give it as a fraction: 0.1 is 10%." if key in _FINANCE_KEYS[1:-1] or "farm" in key else ""
        raise InputError(f"--{key.replace('_', '-')} cannot be {given[key]!r}.", message + hint) from None
    if len(settings.hub_height) not in (1, turbines):
        problem = f"There are {len(settings.hub_height)} hub heights for {counted(turbines, 'turbine')}."
        raise InputError(problem, "Give --hub-height once, or once for each --turbine.")
    if len(settings.price) not in (0, turbines):
        problem = f"You gave {counted(len(settings.price), 'price')} for {counted(turbines, 'turbine')}."
        raise InputError(problem, "Give --price once for each --turbine, in the same order.")
    return settings
