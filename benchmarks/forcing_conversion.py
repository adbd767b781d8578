"""Time the making of WPS's intermediate files from NCAR's netCDF, beside real ungrib on the same fields.

It needs $WPS_DIR. The weather is synthetic, and comes from a stand-in for NCAR's server on loopback.
Each conversion runs in a process of its own. Times are for the work alone, without Python's start-up.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))

from wrfwind.cases.builds import program
from wrfwind.cases.loading import load_case
from wrfwind.cases.matrix import runs
from wrfwind.forcing.area import case_area, with_margin
from wrfwind.forcing.ncar import converting  # noqa: F401  (loaded before the clock starts)
from wrfwind.forcing.wps import ungrib_period


def convert(case, folder):
    (run,) = runs(load_case(case))
    wall, cpu = time.perf_counter(), time.process_time()
    ungrib_period(run, Path(folder), None, None)
    peak = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
    print(json.dumps([time.perf_counter() - wall, time.process_time() - cpu, peak / 1024]))


def ours(case, folder):
    folder.mkdir(exist_ok=True)
    result = subprocess.run(
        [sys.executable, __file__, "--convert", case, folder], capture_output=True, check=True
    )
    for path in folder.iterdir():
        path.unlink()
    return json.loads(result.stdout)


def theirs(folders):
    before, wall = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    for folder in folders:
        ungrib = program(Path(os.environ["WPS_DIR"]), "ungrib")
        log = subprocess.run([ungrib], cwd=folder, capture_output=True, check=True).stdout
        assert b"Successful completion" in log
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.perf_counter() - wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main():
    from tests.forcing.loopback_ncar import LoopbackNcar, waves
    from tests.forcing.running import new_stage
    from tests.forcing.sample_weather import era5_grib
    from tests.support import write_case
    from wrfwind import fetch_era5
    from wrfwind.forcing.vtable import vtable

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--days", type=int, default=20, choices=range(2, 30), metavar="N", help="The long run."
    )
    days = parser.parse_args().days
    with tempfile.TemporaryDirectory() as name, LoopbackNcar() as server:
        os.environ |= {"WRFWIND_NCAR_URL": f"{server.url}/thredds", "no_proxy": "127.0.0.1"}
        top, cases = Path(name), {}
        for length in (days, 1):
            cases[length] = write_case(
                top / f"{length}-days",
                dates=[{"start": "2014-06-01", "end": f"2014-06-{1 + length:02}"}],
                spin_up_hours=0,
                schemes=["YSU"],
                domains=[{"dx": 9000, "e_we": 270, "e_sn": 210}],
                forcing={"source": "ncar", "cache": top / "cache"},
            )
            fetch_era5(cases[length])
        (run,) = runs(load_case(cases[1]))
        area, folders = with_margin(case_area(run.case)), [top / "single", top / "pressure"]
        for folder in folders:
            (new_stage(run, folder) / "Vtable").write_text(vtable(folder.name))
            (folder / "GRIBFILE.AAA").write_bytes(
                b"".join(era5_grib(waves, folder.name, run.period.forcing_times, area))
            )
        peer = min(theirs(folders) for _ in range(3))
        day, long = min(ours(cases[1], top / "out") for _ in range(3)), ours(cases[days], top / "out")
    print(f"{area.era5_points:,} points, 37 levels, every 3 hours")
    print(f"ungrib, 1 day     {peer[0]:6.2f} s, {peer[1]:6.2f} s of CPU")
    print(f"wrfwind, 1 day    {day[0]:6.2f} s, {day[1]:6.2f} s of CPU, {day[2]:.0f} MB")
    print(f"wrfwind, {days} days  {long[0]:6.2f} s, {long[1]:6.2f} s of CPU, {long[2]:.0f} MB")
    print(f"ratio for a day   {peer[0] / day[0]:6.1f}    {peer[1] / day[1]:6.1f}")


if __name__ == "__main__":
    convert(*sys.argv[2:]) if sys.argv[1:2] == ["--convert"] else main()
