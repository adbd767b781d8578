"""The whole `wrfwind site` command on years of hourly ERA5, beside windkit's wind climate of the same files.

Each is a process of its own, timed with its start-up. windkit only bins the wind and fits it by sector.
By default the files are the twelve years of Horns Rev in ../shared/data/public.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HORNS_REV = Path(__file__).resolve().parents[2] / "shared/data/public/reanalysis_point"
WINDKIT = """
import sys, numpy as np, windkit, xarray as xr
lat, lon, *files = sys.argv[1:]
lat, lon = float(lat), float(lon)
cell = xr.concat([xr.load_dataset(file) for file in files], "time")
cell = cell.sel(latitude=lat, longitude=lon, method="nearest")
wind = xr.Dataset(dict(zip(("ws", "wd"), windkit.wind_speed_and_direction(cell.u100, cell.v100))))
series = windkit.tswc_from_dataframe(
    wind.to_dataframe()[["ws", "wd"]], lon, lat, crs=4326, height_to_columns={100: ("ws", "wd")}
)
climate = windkit.weibull_fit(windkit.bwc_from_tswc(series, n_wsbins=50))
print(windkit.mean_power_density(climate).item())
"""


def measure(command, repeats):
    """The fastest run's wall seconds, CPU seconds and peak MB, and what it printed."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            printed = process.stdout.read()
            _, status, used = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"This failed: {' '.join(map(str, command))}")
        runs.append((time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1000))
    return min(runs), printed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, default=sorted(HORNS_REV.glob("*.nc")))
    parser.add_argument("--lat", default="55.49")
    parser.add_argument("--lon", default="7.84")
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    if not given.files:
        parser.error(f"{HORNS_REV} is not there: name ERA5 files, with --lat and --lon.")
    with tempfile.TemporaryDirectory() as folder:
        ours = [sys.executable, "-m", "wrfwind", "site", *given.files, "--lat", given.lat, "--lon", given.lon]
        ours += ["--json", "--reference-year", f"{folder}/year.csv", "--tab", f"{folder}/site.tab"]
        commands = {
            "windkit: bins and fits": [sys.executable, "-c", WINDKIT, given.lat, given.lon, *given.files],
            "assessment and reference year": ours,
            "the same, with the page": [*ours, "-o", f"{folder}/site.html"],
        }
        results = {name: measure(command, given.repeats) for name, command in commands.items()}
    (peer, peer_wpd), (_, document), _ = results.values()
    print(f"{'':30} wall s  CPU s  peak MB  wall ratio")
    for name, ((wall, cpu, peak), _) in results.items():
        print(f"{name:30} {wall:6.2f} {cpu:6.2f} {peak:8.0f} {wall / peer[0]:11.2f}")
    site = json.loads(document)
    year = site["reference_year"]["reference"]
    print(f"{site['read']['records']:,} hours at 100 m: {site['hub']['speed_mean']:.2f} m/s", end="; ")
    print(f"{site['hub']['wpd_mean']:.0f} W/m2, and {float(peer_wpd):.0f} by windkit.")
    print(f"Reference year: {year['speed_mean']:.2f} m/s; {year['wpd_standard_air']:.0f} W/m2.")


if __name__ == "__main__":
    main()
