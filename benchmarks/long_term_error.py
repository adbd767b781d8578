"""How far a part of a long record misses the whole, at targets that the choice and the weights never saw.

By default the record is ERA5 at Horns Rev, 1997 to 2008. The reference is one cell at 100 m. The targets are
the opposite cell at 10 m, and synthetic sites. With --records, the first file is the reference and the others
are targets. The rows that are not wrfwind's are plain versions of the usual methods, written out here.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter

from wrfwind.long_term.choosing import Candidates
from wrfwind.long_term.reference import Reference
from wrfwind.long_term.shortfalls import long_term_weighting
from wrfwind.long_term.traits import Traits
from wrfwind.postproc.series.any_record import open_record

HORNS_REV = Path(__file__).resolve().parents[2] / "shared/data/public/reanalysis_point"
WEEK, Z90 = np.arange(168), 1.645


def two_cells(files, sites=20):
    era5 = xr.concat([xr.load_dataset(file) for file in files], era5_time(files[0]))
    times, u, v = pd.DatetimeIndex(era5[era5_time(files[0])]), era5.u100[:, 0, 0], era5.v100[:, 0, 0]
    speed, direction = np.hypot(u, v).values.astype(float), np.degrees(np.arctan2(-u, -v)).values % 360
    other = np.hypot(era5.u10[:, -1, -1], era5.v10[:, -1, -1]).values[:, None].astype(float)
    synthetic = np.column_stack([synthetic_site(times, speed, direction, seed) for seed in range(sites)])
    return times, speed, direction, {"other cell, 10 m": other, "synthetic sites": synthetic}


def era5_time(file):
    with xr.open_dataset(file) as era5:
        return era5.u100.dims[0]


def synthetic_site(times, speed, direction, seed):
    """A speed-up of 20% from one side, a summer sea breeze, and red noise of 1.2 m/s that lasts 12 hours."""
    random, memory = np.random.default_rng(seed), np.exp(-1 / 12)
    noise = 1.2 * lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.normal(size=len(speed)))
    summer = np.maximum(np.sin(2 * np.pi * (times.day_of_year.values - 80) / 365), 0)
    breeze = summer * np.sin(2 * np.pi * (times.hour.values - 9) / 24)
    speed_up = 1 + 0.2 * np.cos(np.radians(direction - random.uniform(0, 360)))
    return np.maximum(speed * speed_up + breeze + noise, 0)


def records(files):
    """Hourly means over the last whole years that the files share. Short gaps are filled in."""
    tables = [
        open_record(file, {"utc_offset": 0, "speed_unit": "m/s"}).data[["speed", "direction"]]
        for file in files
    ]
    speeds = pd.concat([table["speed"].resample("h").mean() for table in tables], axis=1, join="inner")
    end = speeds.index[-1] + pd.Timedelta(hours=1)
    speeds = speeds[end - pd.DateOffset(years=len(speeds) // 8760) :].interpolate(limit=24)
    assert speeds.notna().all(axis=None), "a record has a gap of over a day"
    targets = {file.stem[:10]: speeds.iloc[:, [n]].to_numpy() for n, file in enumerate(files) if n}
    return (
        speeds.index,
        speeds.iloc[:, 0].to_numpy(),
        tables[0]["direction"][speeds.index].to_numpy(),
        targets,
    )


def usual_methods(times, speed, direction, trials):
    """For each method, its trials as (positions, weights, contrasts)."""
    sector = ((direction + 22.5) // 45 % 8).astype(int)
    rank = pd.Series(speed).groupby(sector).rank(pct=True).to_numpy()
    classes = 7 * sector + np.minimum(7 * rank, 6).astype(int)
    climate = np.bincount(classes, minlength=56) / len(classes)
    year_of = (12 * (times.year - times.year[0]) + times.month - times.month[0]) // 12
    years = [np.flatnonzero(year_of == year) for year in np.unique(year_of)]
    yield "One year", [(year, None, None) for year in years]
    by_class = [(climate / np.bincount(classes[year], minlength=56).clip(1))[classes[year]] for year in years]
    yield "  weighted by 56 classes", [(year, w, None) for year, w in zip(years, by_class, strict=True)]
    starts = np.flatnonzero((times.hour == 0) & (times.day + 6 <= times.days_in_month))
    months = [np.flatnonzero(times.month[starts] == month) for month in range(1, 13)]
    random = np.random.default_rng(0)

    def draw(count):
        return np.column_stack([random.choice(month, count) for month in months])

    def hours(weeks):
        return (starts[weeks, None] + WEEK).ravel(), None, None

    yield "Twelve weeks at random", [hours(weeks) for weeks in draw(10 * trials)]
    shares = np.array([np.bincount(classes[start + WEEK], minlength=56) / 168 for start in starts])
    means = np.column_stack([(speed**n)[starts[:, None] + WEEK].mean(1) / (speed**n).mean() for n in (1, 3)])
    misfit, best = np.column_stack([shares - climate, means - 1]).astype(np.float32), []
    for _ in range(trials):
        sets = draw(20_000)
        gaps = np.abs(sum(misfit[column] for column in sets.T))
        best.append(hours(sets[gaps.sum(1).argmin()]))
    yield "  the best of 20,000", best


def our_methods(times, speed, direction, trials, counts):
    seconds = times.to_numpy("datetime64[s]").astype(np.int64)
    traits = Traits(Reference("", seconds, 3600, speed[None], direction[None]))

    def weighted(positions):
        weighting, _ = long_term_weighting(traits, seconds[positions])
        return positions, weighting.weights, weighting.contrasts

    year = 8760
    firsts = range(0, len(times) - year + 1, year // 4)
    yield "wrfwind: one year, --long-term", [weighted(np.arange(first, first + year)) for first in firsts]
    candidates = Candidates(traits, 7)
    for count in counts:
        chosen = [candidates.choose(count, seed) for seed in range(trials)]
        hours = [
            (seconds.searchsorted(candidates.starts[each.rows])[:, None] + WEEK).ravel() for each in chosen
        ]
        plain = [(at, each.weights.repeat(168), None) for at, each in zip(hours, chosen, strict=True)]
        yield f"wrfwind: {count} weeks", plain
        yield "  with --long-term", [weighted(at) for at in hours]


def score(trials, speeds):
    """Root-mean-square errors of speed and power in percent, and how often the 90% interval holds."""
    values = np.stack([speeds / speeds.mean(0), speeds**3 / (speeds**3).mean(0)])
    errors = np.array([np.average(values[:, at], 1, weights) - 1 for at, weights, _ in trials])
    text = "{:5.2f} {:5.2f}".format(*100 * np.sqrt((errors**2).mean((0, 2))))
    if trials[0][2] is None:
        return text
    stated = np.array([np.linalg.norm(contrasts @ values[:, at], axis=1) for at, _, contrasts in trials])
    return text + " ({:.0%} {:.0%})".format(*(np.abs(errors) <= Z90 * stated).mean((0, 2)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--era5", nargs="+", type=Path, default=sorted(HORNS_REV.glob("*.nc")))
    parser.add_argument("--records", nargs="+", type=Path)
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--counts", type=int, nargs="+", default=[12])
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    times, speed, direction, targets = (
        records(options.records) if options.records else two_cells(options.era5)
    )
    print(f"{times[0]:%Y} to {times[-1]:%Y}. Error of speed and power in % (share inside the 90% interval).")
    columns = {"the reference itself": speed[:, None]}
    columns |= {
        f"{name} r={np.corrcoef(speed, each[:, 0])[0, 1]:.2f}": each for name, each in targets.items()
    }
    weekly = [
        pd.DataFrame({0: speed, 1: each[:, 0]}).rolling(168).mean().corr()[0][1] for each in targets.values()
    ]
    print("Correlations of weekly means:", np.round(weekly, 3))
    print(f"{'':32}{'trials':7}" + "".join(f"{name:26}" for name in columns))
    record = (times, speed, direction, options.trials)
    for methods in (usual_methods(*record), our_methods(*record, options.counts)):
        for name, trials in methods:
            print(
                f"{name:32}{len(trials):<7}"
                + "".join(f"{score(trials, each):26}" for each in columns.values())
            )


if __name__ == "__main__":
    main()
