"""How often some model wins in some class of conditions, with and without the allowance for their number.

Among equal models the share with any winner should stay under 5%. The weather and the errors are synthetic.
"""

import argparse

import numpy as np
import pandas as pd
from scipy import signal

from wrfwind.validation.conditions import Classifier, Surroundings, condition_table
from wrfwind.validation.result import OBSERVED, Pairs

# Days, the hours in which an error's correlation falls to 1/e, models, and the others' RMSE at night.
SETTINGS = [(30, 6, 2, 1), (120, 6, 2, 1), (120, 24, 2, 1), (60, 12, 5, 1), (120, 6, 2, 1.4)]


def red_noise(rng, length, columns, hours):
    memory, run_in = np.exp(-1 / hours), 10 * hours
    white = rng.normal(size=(run_in + length, columns))
    return signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], white, axis=0)[run_in:]


def contest(rng, days, hours, models, night_error):
    """Weather that lasts for days, and errors that grow with the wind and at night, as real ones do."""
    times = pd.date_range("2014-04-15 00:30", periods=24 * days, freq="h")
    u, v, air = (red_noise(rng, len(times), 3, 36) * [5, 5, 0.004]).T
    truth, night = np.hypot(u + 2, v), np.isin(times.hour, range(6, 18), invert=True)
    sizes = ((0.5 + truth / 10) * (1 + 0.5 * night))[:, None] * np.ones(models)
    sizes[night, 1:] *= night_error
    speed = pd.DataFrame(truth[:, None] + sizes * red_noise(rng, len(times), models, hours), times)
    speed = speed.rename(columns=str).assign(**{OBSERVED: truth})
    direction = pd.DataFrame({OBSERVED: np.degrees(np.arctan2(u + 2, v)) % 360}, times)
    place = Surroundings(0, 0, pd.Series(air + 0.003 * (2 * night - 1), times))
    return [Pairs("A", 10, "all", pd.Timedelta(hours=1), speed, direction, speed)], Classifier(
        {"A": place}, {}, 0
    )


def trial(rng, *setting, with_plain=True):
    """The classes tested, and whether there is a winner: anywhere, at night, and anywhere at a plain 95%."""
    pairs, classifier = contest(rng, *setting)
    seed = int(rng.integers(2**32))
    table = condition_table(pairs, classifier, 0.95, seed)
    tested = round(0.05 / (1 - table["confidence"].iloc[0]))
    won, plain = table[table["certainty"] == "clear"], np.nan
    if with_plain:
        plain = (condition_table(pairs, classifier, 1 - 0.05 * tested, seed)["certainty"] == "clear").any()
    return tested, len(won) > 0, "night" in set(won["class"]), plain


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=400)
    parser.add_argument("--rows", type=int, nargs="+", default=range(len(SETTINGS)), help="counted from 0")
    parser.add_argument("--plain", action="store_true", help="also try without the allowance")
    asked = parser.parse_args()
    print("days  memory (h)  models  night RMSE  classes  any winner  at night  any, without the allowance")
    for row in asked.rows:
        rng, setting = np.random.default_rng(row), SETTINGS[row]
        trials = [trial(rng, *setting, with_plain=asked.plain) for _ in range(asked.trials)]
        tested, wins, night, plain = np.mean(trials, axis=0)
        shares = f"{tested:7.0f}  {wins:10.1%}  {night:8.1%}" + f"  {plain:26.1%}" * asked.plain
        print("{:4}  {:10}  {:6}  {:10.1f}  {}".format(*setting, shares), flush=True)


if __name__ == "__main__":
    main()
