"""Whether a model and a measurement meet in place, height and time. Each refusal gives both ranges."""

from collections.abc import Iterator

from wrfwind.base.errors import InputError
from wrfwind.observations.quality.control import HOUR
from wrfwind.observations.record import Record
from wrfwind.validation.cautions import FAR_METRES
from wrfwind.validation.gridded import HEIGHT_CURE
from wrfwind.validation.observed import height_span, heights_of, time_span
from wrfwind.validation.pairing import LEAST_PAIRS, sample
from wrfwind.validation.scoring import StationPairing
from wrfwind.wind.distance import distance_km

_NEAR_KM, _ELSEWHERE_KM = 25, 100  # within an ERA5 cell, and beyond any reanalysis's


def require_real_times(record: Record, name: str) -> None:
    if record.typical_year:
        problem = (
            f"{name} is a typical year, whose months come from different years, so it has no real times."
        )
        raise InputError(problem, "Give the series of real years. `wrfwind site` can assess a typical year.")


def require_overlap(name: str, model: Record, observed: Record, pairing: StationPairing) -> None:
    require_real_times(model, name)
    if _apart_km(model, observed) > _ELSEWHERE_KM:
        cure = "Give a model of the measurement's place. If a position is wrong, set --lat and --lon."
        raise InputError(_places(name, model, observed), cure)
    shared = {z: own[name] for z in heights_of(observed) if (own := pairing.models_at({name: model}, z))}
    if not shared:
        own_span, its_span = (height_span(heights_of(record)) for record in (observed, model))
        raise InputError(f"{observed.name} is at {own_span}, but {name} is at {its_span}.", HEIGHT_CURE)
    if not any(sample(own, observed.at(z))["speed"].count() >= LEAST_PAIRS for z, own in shared.items()):
        spans = f"{observed.name} covers {time_span([observed])}, and {name} covers {time_span([model])}."
        cure = "Give records of the same period. If the measurement has many files, give their folder."
        raise InputError(f"{spans} They share fewer than {LEAST_PAIRS} times.", cure)


def overlap_cautions(name: str, model: Record, observed: Record) -> Iterator[str]:
    if _apart_km(model, observed) > _NEAR_KM:
        yield _places(name, model, observed)
    ground, models_ground = observed.elevation, model.elevation
    if ground is not None and models_ground is not None and abs(ground - models_ground) > FAR_METRES:
        yield f"{observed.name} stands at {ground:.0f} m, but {name} has its ground at {models_ground:.0f} m."
    if model.interval > max(observed.interval, 3 * HOUR):
        yield f"{name} has one value in {model.interval / HOUR:g} hours, and misses the changes in between."


def _apart_km(model: Record, observed: Record) -> float:
    places = (model.lat, model.lon, observed.lat, observed.lon)
    return 0.0 if None in places else float(distance_km(*places))


def _places(name: str, model: Record, observed: Record) -> str:
    own, its = (f"{record.lat:g}, {record.lon:g}" for record in (observed, model))
    return f"{observed.name} is at {own}, but {name} is at {its}, {_apart_km(model, observed):,.0f} km away."
