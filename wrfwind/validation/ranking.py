"""Which model is best, and whether the record can tell."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from wrfwind.base.words import counted, listed
from wrfwind.cases.matrix import split_model
from wrfwind.validation.bootstrap import LEAST_DAYS, margins, pooled_rmse
from wrfwind.validation.result import OBSERVED, Certainty, Pairs

_MOST_NAMED = 8
_DAY = pd.Timedelta(days=1)
_NO_GAP = 1e-9  # m/s


@dataclass(frozen=True)
class Ranking:
    table: pd.DataFrame
    verdict: str
    certainty: Certainty
    winner: str | None


def rank(pairs: list[Pairs], notes: list[str], confidence: float = 0.95, seed: int = 0) -> Ranking:
    """By the RMSE of speed, over the stations and months at which all the models have scores."""
    models, shared, left_out = _level_field(pairs, notes)
    squares, weights = _daily_sums(shared, models)
    rmse = pooled_rmse(squares, weights)
    best = int(rmse.argmin())
    found = margins(squares, weights, confidence, seed)
    own, gaps = (found.rmse, found.gaps[best]) if found else (np.nan, np.nan)
    table = pd.DataFrame(
        {"model": models, "rmse": rmse, "rmse_low": np.maximum(rmse - own, 0), "rmse_high": rmse + own}
    )
    gap = rmse - rmse[best]
    tied = pd.Series(~(gap - gaps > _NO_GAP))
    if not found:  # without intervals, only the best model's own answer is known
        tied = tied.astype("boolean").where(tied.index == best)
    table = table.assign(gap=gap, gap_low=gap - gaps, gap_high=gap + gaps, tied_with_best=tied)
    table = table.assign(stations=len({each.station for each in shared}), days=len(weights))
    table = table.sort_values("rmse", kind="stable", ignore_index=True)
    table.insert(0, "rank", table.index + 1)
    certainty, verdict = _verdict(table, found is not None, confidence)
    winner = models[best] if certainty == "clear" else None
    return Ranking(table, " ".join([verdict, *left_out]), certainty, winner)


def _level_field(pairs: list[Pairs], notes: list[str]) -> tuple[list[str], list[Pairs], list[str]]:
    """The models to rank, the records that they all have, and sentences on what that leaves out."""
    presence = Counter(model for each in pairs for model in each.models)
    models, left_out = list(presence), []
    while not (shared := [each for each in pairs if set(models) <= set(each.models)]):
        models.remove(rarest := min(reversed(models), key=presence.__getitem__))
        left_out.append(f"{rarest} is not ranked, as it shares no station and month with all the others.")
    lacking: dict[tuple[str, ...], list[Pairs]] = {}
    for each in pairs:
        if absent := tuple(model for model in models if model not in each.models):
            lacking.setdefault(absent, []).append(each)
    for absent, skipped in lacking.items():
        places = listed(list(dict.fromkeys(_place(each, pairs, skipped) for each in skipped)), _MOST_NAMED)
        names = listed(absent, _MOST_NAMED)
        left_out.append(f"The ranking leaves out {places}, where there is no score for {names}.")
    notes += left_out
    return models, shared, left_out


def _place(one: Pairs, every: list[Pairs], skipped: list[Pairs]) -> str:
    """The shortest name for what is left out: a station, one of its heights, or one of its months."""
    kept = {(each.height, each.month) for each in every if each.station == one.station}
    kept -= {(each.height, each.month) for each in skipped if each.station == one.station}
    if not kept:
        return one.station
    if one.height not in {height for height, _ in kept}:
        return f"{one.station} at {one.height:g} m"
    return f"{one.station} in {one.month}"


def _daily_sums(pairs: list[Pairs], models: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """A station counts by the time that it covers, whatever its interval and however many its heights."""
    heights = Counter((each.station, each.month) for each in pairs)
    start = min(each.speed.index[0] for each in pairs)
    sums = []
    for each in pairs:
        squares = each.speed[models].sub(each.speed[OBSERVED], axis=0) ** 2
        weighted = (
            squares.assign(**{OBSERVED: 1.0}) * (each.interval / _DAY) / heights[each.station, each.month]
        )
        sums.append(weighted.groupby((weighted.index - start) // _DAY).sum())
    daily = pd.concat(sums).groupby(level=0).sum()
    return daily[models].to_numpy(), daily[OBSERVED].to_numpy()


def _verdict(table: pd.DataFrame, has_intervals: bool, confidence: float) -> tuple[Certainty, str]:
    best, days = table.iloc[0], int(table["days"].iloc[0])
    lowest = f"{best['model']} has the lowest RMSE, {best['rmse']:.2f} m/s"
    sure = f"at {100 * confidence:g}% confidence"
    if len(table) == 1:
        return "single", f"{best['model']} is the only model, with an RMSE of {best['rmse']:.2f} m/s."
    if not has_intervals:
        need = f"at least {LEAST_DAYS} full days" if days <= LEAST_DAYS else "more, as errors last for days"
        short = f"the record is too short to name a winner: it has {counted(days, 'day')} and needs {need}"
        return "too short", f"{lowest}, but {short}."
    rivals = table["model"][1:][table["tied_with_best"][1:]].tolist()
    if not rivals:
        second = table.iloc[1]
        gap = f"{second['gap']:.2f} m/s ({second['gap_low']:.2f} to {second['gap_high']:.2f})"
        return "clear", f"{lowest}, and beats every other model {sure}. It leads {second['model']} by {gap}."
    schemes = {model: split_model(model)[0] for model in table["model"]}
    verdict = f"{lowest}, but cannot be told apart from {listed(rivals, _MOST_NAMED)} {sure}."
    if {schemes[rival] for rival in rivals} == {schemes[best["model"]]} and len(rivals) < len(table) - 1:
        verdict += f" It does beat every model that does not use {schemes[best['model']]}."
    return "tied", verdict
