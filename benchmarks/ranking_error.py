"""How often the ranking names a winner among synthetic models, beside a paired t-test on the same hours.

Among equal models the share should stay under 5%. The t-test shows what ignoring autocorrelation costs.
"""

import argparse

import numpy as np
from scipy import signal, stats

from wrfwind.validation.bootstrap import margins, pooled_rmse

# Days, the hours in which an error's correlation falls to 1/e, and each model's RMSE.
EQUAL = [(days, hours, [1, 1]) for days in (10, 30, 61) for hours in (6, 24, 72)] + [(30, 24, [1] * 7)]
UNEQUAL = [(days, hours, [1, worse]) for worse, hours in ((1.2, 6), (1.5, 6), (1.5, 24)) for days in (30, 61)]


def trial(rng, days, hours, sizes):
    """Whether the record was long enough, whether the ranking names a winner, and whether the t-test does."""
    memory, run_in = np.exp(-1 / hours), 10 * hours
    white = rng.normal(size=(run_in + 24 * days, len(sizes)))
    squares = (signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], white, axis=0)[run_in:] * sizes) ** 2
    daily, weights = squares.reshape(days, 24, -1).mean(axis=1), np.ones(days)
    rmse = pooled_rmse(daily, weights)
    best, second = np.argsort(rmse)[:2]
    found = margins(daily, weights, 0.95, int(rng.integers(2**32)))
    wins = found is not None and bool(np.delete(rmse - rmse[best] > found.gaps[best], best).all())
    return found is not None, wins, stats.ttest_rel(squares[:, best], squares[:, second]).pvalue < 0.05


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    trials = parser.parse_args().trials
    rng = np.random.default_rng(0)
    print("models  worst RMSE  days  memory (h)  too short  winner  winner by t-test")
    for days, hours, sizes in EQUAL + UNEQUAL:
        judged, wins, naive = np.mean([trial(rng, days, hours, sizes) for _ in range(trials)], axis=0)
        setting = f"{len(sizes):6}  {max(sizes):10.1f}  {days:4}  {hours:10}"
        print(f"{setting}  {1 - judged:9.1%}  {wins:6.1%}  {naive:16.1%}")


if __name__ == "__main__":
    main()
