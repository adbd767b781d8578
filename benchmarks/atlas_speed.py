"""Time a frame of `wrfwind atlas` beside a plain wrf-python loop, then its memory, scaling and options.

    python benchmarks/atlas_speed.py [FOLDER...] [--workers 2] [--wrf-python PYTHON] [--beside PYTHON]

--beside names the interpreter of another checkout, such as a release, whose atlas is timed in turn with ours.
wrf-python gets as many OpenMP threads as wrfwind has workers; conda-forge's 1.4.2 is built with OpenMP.

Each FOLDER holds one domain's wrfout files. Without any, NetCDF-4 and classic files of the thesis's size are
made with ../shared/tools/make-full-size (12 GB, removed afterwards). Files are read once beforehand, so both
sides find them in the page cache if they fit.
"""

import argparse
import dataclasses
import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from wrfwind import DataWarning, make_atlas
from wrfwind.postproc import clock
from wrfwind.postproc.atlas.making import write_atlases
from wrfwind.postproc.atlas.planning import plan_atlases
from wrfwind.postproc.protocol import OutputChoice
from wrfwind.postproc.workers import LocalWorkers
from wrfwind.postproc.wrf.batches import Batch, select_frames
from wrfwind.postproc.wrf.inventory import Inventory
from wrfwind.postproc.wrf.source import WrfFiles

MAKE_FULL_SIZE = Path(__file__).parents[2] / "shared/tools/make-full-size"
WRF_PYTHON_LOOP = """
import sys, time, netCDF4, numpy as np, wrf
wrf.omp_set_num_threads(int(sys.argv[3]))
file, sums, times = netCDF4.Dataset(sys.argv[1]), 0, []
for frame in range(int(sys.argv[2]) + 1):
    began = time.perf_counter(), time.process_time()
    get = lambda name: wrf.getvar(file, name, timeidx=frame % len(file.dimensions["Time"]), meta=False)
    z = get("height_agl")
    speed = wrf.interplevel(np.hypot(get("ua"), get("va")), z, 100.0, meta=False)
    density = wrf.interplevel(get("p") / (287 * get("tv")), z, 100.0, meta=False)
    wpd = 0.5 * density * speed**3
    sums = sums + np.array([speed, speed**2, density, wpd, wpd**2])
    times.append((time.perf_counter() - began[0], time.process_time() - began[1]))
wall, cpu = np.median(times[1:], axis=0)
print(wall, wrf.__version__, int(sys.argv[3]) if wrf.omp_enabled() else 1, cpu)
"""
ONE_CHECKOUT = """
import sys, tempfile, time, warnings, wrfwind
warnings.simplefilter("ignore")
for turn in range(3):  # the first loads the libraries and the kernel
    with tempfile.TemporaryDirectory() as scratch:
        began = time.perf_counter(), time.process_time()
        wrfwind.make_atlas(sys.argv[1], scratch + "/atlas.nc", workers=int(sys.argv[2])).close()
        if turn:
            print(time.perf_counter() - began[0], time.process_time() - began[1])
"""


def every_frame(folder):
    batch = Batch.of([folder], clock.Counted(), None)
    return select_frames([batch], batch.domains[-1]).every_frame


def whole_run(folder, **options):
    """The best of three times of the public function, from no kept work to the written atlas."""
    times = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as scratch:
            began = time.perf_counter()
            make_atlas(folder, Path(scratch, "atlas.nc"), **options).close()
            times.append(time.perf_counter() - began)
    return min(times)


def repeated_run(folder, count, workers):
    """Seconds and peak MB for `count` frames: the folder's files over and over, under later times."""
    frames = every_frame(folder)
    files = list(dict.fromkeys(frame.file for frame in frames))
    period = frames[-1].time - frames[0].time + frames[1].time - frames[0].time
    copies = [
        dataclasses.replace(file, times=[each + turn * period for each in file.times])
        for turn in range(count // len(frames) + 1)
        for file in files
    ]
    end = sorted(each for file in copies for each in file.times)[count]
    with tempfile.TemporaryDirectory() as scratch:
        for until in (frames[1].time, end):  # the first, of one frame, loads the kernel
            batch = Batch(Inventory(copies), clock.Counted(((frames[0].time, until),)), Path(scratch))
            began = time.perf_counter()
            source = WrfFiles([], OutputChoice())
            source.batches = [batch]
            plans = plan_atlases([source], OutputChoice(), None)
            write_atlases(plans, [Path(scratch, "atlas.nc")], LocalWorkers(workers), None)[0].close()
        return time.perf_counter() - began, peak_megabytes()


def peak_megabytes():
    """Of this process alone: getrusage would include its parent's."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def beside(folder, other, workers):
    """The least wall and CPU time of the whole atlas, in this checkout and another, which take turns."""
    pythons, times = {"this checkout": sys.executable, "the other": other}, {}
    for _ in range(3):
        for name, python in pythons.items():
            command = [python, "-P", "-c", ONE_CHECKOUT, folder, str(workers)]
            lines = subprocess.check_output(command, text=True).splitlines()
            times.setdefault(name, []).extend(list(map(float, line.split())) for line in lines)
    ours, theirs = (list(map(min, zip(*times[name], strict=True))) for name in pythons)
    for kind, a, b in zip(("wall", "CPU"), ours, theirs, strict=True):
        print(f"  {kind} time: {a:.2f} s here and {b:.2f} s in the other checkout, a ratio of {a / b:.2f}")


def compare(folder, arguments):
    frames, workers = every_frame(folder), arguments.workers
    first, few = frames[0].file, max(len(frames) // 4, 1)
    print(f"\n{folder}: {len(frames)} frames of {first.shape[1]} x {first.shape[0]} x {first.levels}")
    whole = whole_run(folder, workers=workers)
    quarter = whole_run(folder, workers=workers, until=clock.to_moment(frames[few].time))
    ours = (whole - quarter) / (len(frames) - few)
    loop = [arguments.wrf_python, "-c", WRF_PYTHON_LOOP, first.path, "8", str(workers)]
    seconds, version, threads, _ = subprocess.check_output(loop, text=True).split()
    theirs = float(seconds)
    print(f"  wrf-python {version}, {threads} threads {1000 * theirs:7.1f} ms a frame")
    print(f"  wrfwind, {workers} workers        {1000 * ours:7.1f} ms a frame: {theirs / ours:.0f} times")
    print(f"  ({whole:.2f} s for all the frames less {quarter:.2f} s for {few}: no start-up)")
    if arguments.beside:
        beside(folder, arguments.beside, workers)

    middle = (first.corners[0] + first.corners[1]) / 2
    options = {
        "10 m as well": {"heights": [10, 100]},
        "heights 50, 100, 150, 200": {"heights": [50, 100, 150, 200]},
        "a turbine": {"turbine": "V117-3.45"},
        "a cross-section": {"sections": [{"lat": middle, "hour": clock.local_hour(frames[0].time, 0)}]},
    }
    for label, option in options.items():
        more = (whole_run(folder, workers=workers, **option) - whole) / len(frames)
        print(f"  with {label:26}{1000 * more:+6.1f} ms a frame")

    for count in (arguments.frames // 10, arguments.frames):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            seconds, peak = fresh.submit(repeated_run, folder, count, workers).result()
        pace = f"{1000 * seconds / count:.1f} ms a frame, {theirs * count / seconds:.0f} times wrf-python"
        print(f"  {count:5} frames: {seconds:5.1f} s ({pace}), peak {peak:.0f} MB for all {workers} workers")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--frames", type=int, default=2880, help="of the longer run for memory and scaling")
    parser.add_argument("--wrf-python", default=os.environ.get("WRFWIND_ORACLE_PYTHON", sys.executable))
    parser.add_argument("--beside", metavar="PYTHON", help="of another checkout of wrfwind")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", DataWarning)
    for folder in arguments.folders:
        compare(folder, arguments)
    for name, flags in {} if arguments.folders else {"netcdf4": [], "classic": ["--classic"]}.items():
        with tempfile.TemporaryDirectory(prefix=f"{name}-") as scratch:
            subprocess.run([sys.executable, MAKE_FULL_SIZE, scratch, *flags], check=True)
            compare(Path(scratch), arguments)


if __name__ == "__main__":
    main()
