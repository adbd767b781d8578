"""Time an atlas with each layer, and with all, beside the plain atlas of the same files in the same run.

    python benchmarks/layers_speed.py [FOLDER...] [--workers 2] [--turns 3] [--each]

Each FOLDER holds one domain's wrfout files, or an archive. Without any, NetCDF-4 and classic files of the
thesis's size are made with ../shared/tools/make-full-size, and get PBLH, UST, HFX and TKE_PBL stretched
from the same real frame. That frame has no TKE, so the size of its W stands in.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import netCDF4
import numpy as np
from scipy.ndimage import zoom

from wrfwind import DataWarning, make_atlas

SHARED = Path(__file__).parents[2] / "shared"
REAL_FRAME = SHARED / "data/guajira/untrimmed/wrfout_d02_2014-06-15_05_00_00"
LAYERS = ("stability", "pblh", "tke", "jets", "veer")  # extremes alone would be refused


def full_size(folder, frames, classic):
    command = [sys.executable, SHARED / "tools/make-full-size", folder, "--frames", str(frames)]
    subprocess.run(command + ["--classic"] * classic, check=True, stdout=subprocess.DEVNULL)
    for path in folder.iterdir():
        with netCDF4.Dataset(REAL_FRAME) as real, netCDF4.Dataset(path, "r+") as file:
            file.BL_PBL_PHYSICS = np.int32(2)
            for name, like in {"PBLH": "T2", "UST": "T2", "HFX": "T2", "TKE_PBL": "PH"}.items():
                shape, axes = file[like].shape[1:], file[like].dimensions
                values = real[name][0].data if name in real.variables else np.zeros(1)
                values = values if values.any() else np.abs(real["W"][0].data)
                values = zoom(values, np.divide(shape, values.shape), order=1, mode="nearest")
                storage = {"zlib": True, "complevel": 2, "chunksizes": file[like].chunking()}
                variable = file.createVariable(name, "f4", axes, **({} if classic else storage))
                for frame in range(len(file[like])):
                    variable[frame] = values * (1 + 0.3 * np.sin(frame))
    return folder


def measure(folder, choices, workers, turns):
    """The least wall and CPU time of each choice. They take turns, and the first turn only warms up."""
    times = {choice: [] for choice in choices}
    for _ in range(turns + 1):
        for choice in choices:
            with tempfile.TemporaryDirectory() as scratch:
                began = np.array([time.perf_counter(), time.process_time()])
                make_atlas(folder, Path(scratch, "atlas.nc"), layers=choice, workers=workers).close()
                times[choice].append([time.perf_counter(), time.process_time()] - began)
    plain = np.min(times[None][1:], axis=0)
    print(f"{folder.name}\n  layers     wall (s)  CPU (s)  wall ratio  CPU ratio")
    for choice, own in times.items():
        least = np.min(own[1:], axis=0)
        print("  {:9}  {:8.2f}  {:7.2f}  {:10.2f}  {:9.2f}".format(choice or "none", *least, *least / plain))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--frames", type=int, default=48)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--each", action="store_true", help="also time each layer alone")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", DataWarning)
    choices = [None, *LAYERS * arguments.each, "all"]
    for folder in arguments.folders:
        measure(folder, choices, arguments.workers, arguments.turns)
    for kind in () if arguments.folders else ("NetCDF-4", "classic"):
        with tempfile.TemporaryDirectory() as scratch:
            folder = full_size(Path(scratch, kind), arguments.frames, kind == "classic")
            measure(folder, choices, arguments.workers, arguments.turns)


if __name__ == "__main__":
    main()
