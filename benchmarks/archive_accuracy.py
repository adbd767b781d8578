"""The archive's size and errors on real WRF fields, and the sizes that other codecs would give.

    python benchmarks/archive_accuracy.py [FOLDER] [--spin-up 6]

FOLDER holds wrfout with levels up to 600 m. By default it is the sample experiment's QNSE run.
"""

import argparse
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from numcodecs import blosc

from wrfwind import make_archive, make_atlas
from wrfwind.postproc.archive.grid import grids_in
from wrfwind.postproc.archive.variables import WIND

SAMPLE = Path(__file__).parents[2] / "shared/data/guajira/qnse"
STORED, BETWEEN = [50, 75, 100, 150, 200, 300, 500], [30, 60, 85, 120, 135, 175, 250, 400]
CODECS = {
    "zstd 1, bit shuffle (used)": (b"zstd", 1, blosc.BITSHUFFLE),
    "zstd 3, bit shuffle": (b"zstd", 3, blosc.BITSHUFFLE),
    "zstd 1, byte shuffle": (b"zstd", 1, blosc.SHUFFLE),
    "zstd 5, byte shuffle": (b"zstd", 5, blosc.SHUFFLE),
    "lz4, bit shuffle": (b"lz4", 5, blosc.BITSHUFFLE),
}


def errors(archive, folder, spin_up):
    options = {"heights": [10, *STORED, *BETWEEN], "spin_up_hours": spin_up}
    ours, theirs = make_atlas(archive, **options), make_atlas(folder, **options)
    print(
        "height   error of mean speed and of mean WPD, in %: the greatest in any cell, and root mean square"
    )
    for height in ours["height"].values:
        found = [
            100 * (ours[n] / theirs[n] - 1).sel(height=height).values for n in ("wind_speed_mean", "wpd_mean")
        ]
        cells = "   ".join(f"{np.abs(each).max():6.3f} {np.sqrt((each**2).mean()):6.3f}" for each in found)
        print(f"{height:5.0f} m  {cells}  {'between' if height in BETWEEN else 'stored'}")


def sizes(grid):
    """Of the first chunk in time, so that no part of it is empty."""
    values, total = min(len(grid.times), grid.chunking.frames) * np.prod(grid.shape), 0
    for name in grid.names:
        with grid.shard(name, 0) as shard:
            size = shard.index[0, :, :, 1].sum() / values
        total += size
        print(f"{name:24}{size / grid.levels(name):5.2f} bytes for one cell, time and height")
    print(f"{'all, at all heights':24}{total:5.1f}")
    chunks = [chunk for name in WIND for chunk in grid.read_tiles(name, grid.heights.index(100), 0)]
    for label, codec in CODECS.items():
        clock = [time.process_time()]
        packed = [blosc.compress(chunk, *codec, chunk.nbytes) for chunk in 20 * chunks]
        clock.append(time.process_time())
        list(map(blosc.decompress, packed))
        there, back = 1e9 * np.diff([*clock, time.process_time()]) / 20 / values
        size = sum(map(len, packed)) / 20 / values
        print(
            f"{label:28}the wind at 100 m: {size:.2f} bytes, {there:.0f} ns to pack and {back:.0f} to unpack"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=SAMPLE)
    parser.add_argument("--spin-up", type=float, default=6)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        options = {"heights": STORED, "domain": "d02", "spin_up_hours": arguments.spin_up}
        archive = make_archive(arguments.folder, Path(scratch, "archive"), **options)
        errors(archive, arguments.folder, arguments.spin_up)
        sizes(grids_in(archive.path)[0])


if __name__ == "__main__":
    main()
