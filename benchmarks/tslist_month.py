"""Time `wrfwind series` on a month of one station's tslist profiles, beside pandas merely parsing them.

    python benchmarks/tslist_month.py [--days 30] [--step 15] [--levels 15]

The files are synthetic, in WRF's own format.
"""

import argparse
import gzip
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from wrfwind import make_series

HEADER = (
    "Synthetic                  2  1 synth ( 12.260, -71.970) (  38,  30) ( 12.272, -71.966)    0.0 meters"
    "  2014-06-01_00:00:00"
)


def write_station(folder, days, step, levels):
    hours = np.arange(1, days * 86400 // step + 1) * step / 3600
    noise = np.random.default_rng(0).normal(size=(len(hours), levels)) * 0.05
    z, swing = 20 + 45.0 * np.arange(levels), np.sin(hours / 24 * 2 * np.pi)[:, None] + noise
    profiles = {
        "UU": -np.log(z / 0.01) + swing,
        "VV": swing,
        "PH": z + noise,
        "TH": 300 + z / 300 + swing,
        "QV": 0.018 + noise / 100,
        "PR": 101_000 - 11.3 * z + 100 * swing,
    }
    for kind, values in profiles.items():
        layout = "%13.6f " + "%13.5f " * levels
        np.savetxt(
            folder / f"synth.d02.{kind}", np.c_[hours, values], layout.rstrip(), header=HEADER, comments=""
        )
    surface = np.array([300, 0.018, -7, 0.3, 101_000, *[300] * 9]) * (1 + swing[:, :1] / 1000)
    layout = " 2%13.6f    1   38   30 " + "%13.5f " * 14
    np.savetxt(folder / "synth.d02.TS", np.c_[hours, surface], layout.rstrip(), header=HEADER, comments="")


def best(work, repeats):
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def compare(label, folder):
    files = sorted(folder.iterdir())
    ours = best(lambda: make_series(folder), 3)
    theirs = best(lambda: [pd.read_csv(path, sep=r"\s+", skiprows=1, header=None) for path in files], 1)
    size = sum(path.stat().st_size for path in files) / 1e6
    print(f"{label}, {size:.0f} MB: wrfwind {ours:.2f} s to means; pandas {theirs:.2f} s to parse alone")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--step", type=int, default=15)
    parser.add_argument("--levels", type=int, default=15, help="WRF's default max_ts_level")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_station(folder, arguments.days, arguments.step, arguments.levels)
        compare("plain", folder)
        for path in sorted(folder.iterdir()):
            path.with_name(f"{path.name}.gz").write_bytes(gzip.compress(path.read_bytes(), 1))
            path.unlink()
        compare("gzipped", folder)


if __name__ == "__main__":
    main()
