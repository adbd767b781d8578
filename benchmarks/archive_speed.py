"""Time the wind archive beside wrf-python: writing it, an atlas from it, and a year's series at one point.

    python benchmarks/archive_speed.py [FOLDER] [--workers 2] [--wrf-python PYTHON]

FOLDER holds one domain's NetCDF-4 wrfout. Without it, 48 frames of the thesis's size are made with
../shared/tools/make-full-size. They are stretched and smooth, so they would decompress too fast and compress
too well. The archive that is read is therefore filled with the chunks of the sample experiment's real fields,
side by side, over and over. Each chunk is compressed alone, so it is as large and as slow as a real one.
Sizes are measured by archive_accuracy.py, never here.
"""

import argparse
import dataclasses
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from atlas_speed import MAKE_FULL_SIZE, WRF_PYTHON_LOOP, every_frame, peak_megabytes

from wrfwind import make_archive, make_atlas, make_series
from wrfwind.postproc import clock
from wrfwind.postproc.archive import metadata, shards
from wrfwind.postproc.archive.grid import grids_in
from wrfwind.postproc.archive.making import write_archive
from wrfwind.postproc.archive.planning import ArchiveRequest
from wrfwind.postproc.archive.scenes import archive_scenes
from wrfwind.postproc.archive.variables import AT_HEIGHTS, WIND
from wrfwind.postproc.protocol import OutputChoice
from wrfwind.postproc.workers import LocalWorkers
from wrfwind.postproc.wrf.batches import Batch
from wrfwind.postproc.wrf.inventory import Inventory
from wrfwind.postproc.wrf.source import WrfFiles

SAMPLE = Path(__file__).parents[2] / "shared/data/guajira/qnse"
MONTH, YEAR, STEP = 2880, 35040, 900
warnings.simplefilter("ignore")


def timed(work, turns=2):
    """The least wall time and the least CPU time."""
    found = []
    for _ in range(turns):
        began = time.perf_counter(), time.process_time()
        work()
        found.append((time.perf_counter() - began[0], time.process_time() - began[1]))
    return np.min(found, axis=0)


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(function, *arguments).result()


def long_archive(small, scratch, frames):
    """An archive like `small`, of many frames. All its shards are links to one of real chunks."""
    like = grids_in(small)[0]
    real = grids_in(
        make_archive(SAMPLE, scratch / "real", domain="d02", spin_up_hours=6, heights=like.heights).path
    )
    folder, chunking = scratch / f"{frames} frames", like.chunking
    for name in like.names:
        scenes = archive_scenes(real[0].frames(range(chunking.frames)))
        levels, chunks = like.levels(name), []
        its = name if name in real[0].names else "t2"
        values = np.array([[scene.stored(its, level) for level in range(levels)] for scene in scenes])
        chance = np.random.default_rng(0)
        for level in np.repeat(range(levels), np.prod(chunking.tiles)):
            top, left = chance.integers(np.subtract(values.shape[2:], chunking[1:3]))
            chunks.append(
                shards.encoded(values[:, level, top : top + chunking.rows, left : left + chunking.columns])
            )
        paths = [
            shards.shard_path(folder, name, number, 3 + (name in AT_HEIGHTS))
            for number in range(-(-frames // chunking.shard_frames))
        ]
        with shards.writing_shard(paths[0], chunking.index_shape(levels), 0) as writer:
            for stretch in range(len(writer.index)):
                writer.add(stretch, chunks)
        for path in paths[1:]:
            path.hardlink_to(paths[0])
    times = clock.month_span("2014-01")[0] + STEP * np.arange(frames)
    lists = {"time": times, "simulation_start": 0 * times, "checksum": times}
    shards.write_whole(folder, lists, dict.fromkeys(lists, metadata.FRAMES_IN_LIST))
    shards.write_whole(folder, metadata.new_arrays(like.ground, like.heights, like.names, chunking)[1], {})
    metadata.write_group(folder, like.attributes, like.arrays, frames)
    return folder


def atlas_run(archive, frames, workers):
    until = clock.to_moment(clock.month_span("2014-01")[0] + STEP * frames)
    make_atlas(archive, until="2014-01-01 01:00")  # loads the libraries and the kernels
    with tempfile.TemporaryDirectory() as scratch:
        target = Path(scratch, "atlas.nc")
        spent = timed(lambda: make_atlas(archive, target, until=until, workers=workers, keep=False).close())
    return spent / frames, peak_megabytes()


def writing_run(folder, count, workers):
    """The folder's files over and over, under later times."""
    frames = every_frame(folder)
    period = frames[-1].time - frames[0].time + STEP
    files = [
        dataclasses.replace(file, times=[each + turn * period for each in file.times])
        for turn in range(count // len(frames))
        for file in dict.fromkeys(frame.file for frame in frames)
    ]
    source = WrfFiles([], OutputChoice())
    source.batches = [Batch(Inventory(files), clock.Counted(), None)]
    request = ArchiveRequest((50.0, 75.0, 100.0, 150.0, 200.0, 300.0, 500.0))
    with tempfile.TemporaryDirectory() as scratch:
        make_archive(folder, Path(scratch, "warm"), until=clock.to_moment(frames[1].time))
        spent = timed(lambda: write_archive(Path(scratch, "a"), [source], request, LocalWorkers(workers)), 1)
    return spent / sum(len(file.times) for file in files), peak_megabytes()


def measure(folder, scratch, arguments):
    frames, workers = every_frame(folder), arguments.workers
    loop = [arguments.wrf_python, "-c", WRF_PYTHON_LOOP, frames[0].file.path, "8", str(workers)]
    wall, version, threads, cpu = subprocess.check_output(loop, text=True).split()
    peer = np.array([float(wall), float(cpu)])

    def show(label, spent, more=""):
        times = ", ".join(
            f"{1000 * each:.2f} ms {kind}" for each, kind in zip(spent, ("wall", "CPU"), strict=True)
        )
        print(
            f"{label:44}{times}: {peer[0] / spent[0]:.1f} and {peer[1] / spent[1]:.1f} times. {more}",
            flush=True,
        )

    show(f"wrf-python {version}, {threads} threads, a frame", peer)
    for count in (len(frames), 10 * len(frames)):
        spent, peak = in_new_process(writing_run, folder, count, workers)
        show(f"Writing {count} frames", spent, f"{peak:.0f} MB")
    small = make_archive(folder, scratch / "small", until=clock.to_moment(frames[1].time)).path
    year = long_archive(small, scratch, YEAR)
    for count in (MONTH, 10 * MONTH):
        spent, peak = in_new_process(atlas_run, year, count, workers)
        show(f"An atlas of {count:,} frames", spent, f"{peak:.0f} MB")
    grid = grids_in(year)[0]
    level, stretches = grid.heights.index(100), range(16)
    floor = timed(lambda: [grid.read_tiles(name, level, each) for name in WIND for each in stretches])[1]
    show(
        "Decompression alone, shared by the workers",
        floor / 16 / grid.chunking.frames / np.array([workers, 1]),
    )
    point = tuple(float(each.mean()) for each in (grid.ground.lat, grid.ground.lon))
    wall, cpu = timed(lambda: make_series(year, points=point, heights=100), 3)
    print(f"A year's series at 10 and 100 m, {YEAR:,} frames: {wall:.2f} s wall, {cpu:.2f} s CPU")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--wrf-python", default=os.environ.get("WRFWIND_ORACLE_PYTHON", sys.executable))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.folder or Path(scratch, "wrfout")
        if not arguments.folder:
            subprocess.run([sys.executable, MAKE_FULL_SIZE, folder, "--frames", "48"], check=True)
        measure(folder, Path(scratch), arguments)


if __name__ == "__main__":
    main()
