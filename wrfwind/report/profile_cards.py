"""What a page shows of a mast or a profiler."""

from dataclasses import dataclass

import pandas as pd

from wrfwind.report.cards import Card, card
from wrfwind.report.figures import curves, profiles
from wrfwind.report.figures.looks import looks_of
from wrfwind.report.wording import step_name
from wrfwind.validation.pairing import pooled
from wrfwind.validation.profiles import time_height
from wrfwind.validation.result import Validation

MOST_PROFILES = 8  # stations with figures on one page
MOST_TIME_HEIGHTS = 8  # models of one station


@dataclass(frozen=True)
class StationProfile:
    """`profile`, `shear` and `energy` are the station's rows of those tables."""

    station: str
    profile: pd.DataFrame
    shear: pd.DataFrame
    energy: pd.DataFrame
    by_height: list[Card]
    by_hour: list[Card]
    in_time: list[Card]


def station_profiles(validation: Validation, most_models: int = MOST_TIME_HEIGHTS) -> list[StationProfile]:
    """Of the stations with several heights or with energy. The best ranked models get time-height plots."""
    looks, found = looks_of(validation), list[StationProfile]()
    order = dict.fromkeys([*validation.ranking["model"], *validation.models])
    for station, heights in pooled(validation.pairs).items():
        profile, shear, hourly, energy = (
            table[table["station"] == station]
            for table in (validation.profile, validation.shear, validation.diurnal_shear, validation.energy)
        )
        own = StationProfile(station, profile, shear, energy, [], [], [])
        if len(heights) > 1 and len(found) < MOST_PROFILES:
            for column, label in profiles.BY_HEIGHT.items():
                title = f"{label.removesuffix(' (m/s)')} by height"
                own.by_height.append(card(profiles.height_profiles(profile, looks, [column]), title))
            for column in ("shear", "veer"):
                if hourly.dropna(subset=column)["hour"].nunique() > 1:
                    figure = curves.diurnal_cycles({"": hourly}, looks, validation.utc_offset, column)
                    own.by_hour.append(card(figure, f"{column.capitalize()} through the day"))
            speeds, step = time_height(heights)
            caption = f"Each column is {step_name(step)}. Grey marks the times and heights without a pair."
            for model in [name for name in order if name in speeds][:most_models]:
                figure = profiles.time_height_panels(speeds, step, looks, model)
                own.in_time.append(card(figure, f"Speed by time and height: {model}", caption))
        found += [own] * (len(heights) > 1 or len(energy) > 0)
    return found
