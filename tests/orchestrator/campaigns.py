"""Setting up campaigns for tests, and reading what they leave."""

import datetime as dt
import json
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np

from tests.forcing.synthetic_grib import hours, write_forcing
from tests.orchestrator import stand_ins
from tests.slurm_cluster import wait_until
from tests.support import Result, write_case
from wrfwind import campaign_status
from wrfwind.cases.source import merged

START = dt.datetime(2014, 6, 15)
PERIOD = "2014-06-15T0000"
HOURS = 6


def dates(length, start=START):
    return [{"start": str(start), "end": str(start + dt.timedelta(hours=length))}]


def stand_in_case(folder, faults=None, **changes):
    """Six hours on the stand-ins, with a restart every hour. `faults` are those of `stand_ins.install`."""
    folder = Path(folder)
    settings = {
        "synthetic": "Stand-ins wrote the output.",
        "dates": dates(HOURS),
        "spin_up_hours": 0,
        "restart_hours": 1,
        "schemes": ["YSU"],
        "stations": [{"name": "Ballenas", "prefix": "balle", "lat": 11.70, "lon": -72.72}],
        "forcing": {"files": write_forcing(folder / "grib", hours(str(START), 3)), "cache": folder / "cache"},
        "cluster": stand_ins.install(folder / "builds", faults or {}),
    }
    return write_case(folder, **merged(settings, changes))


def refuse_locks(monkeypatch, folder):
    """Every process that starts from now on meets a file system like Lustre without flock."""
    source = "#include <errno.h>\nint flock(int file, int operation) { errno = 524; return -1; }"
    library = folder / "no_locks.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-o", library, "-"], input=source, text=True, check=True)
    monkeypatch.setenv("LD_PRELOAD", str(library))
    monkeypatch.setenv("HDF5_USE_FILE_LOCKING", "TRUE")
    plain = [sys.executable, "-c", "import netCDF4; netCDF4.Dataset('a.nc', 'w')"]
    assert subprocess.run(plain, cwd=folder, capture_output=True).returncode == 1


def start(*arguments):
    """A command in a process of its own, as a user would start it."""
    command = [sys.executable, "-m", "wrfwind", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finish(process):
    out, err = process.communicate(timeout=600)
    return Result(process.args, process.returncode, out, err)


def by_model(case):
    return {run.model: run for run in campaign_status(case).runs}


def settled(case, seconds=600):
    """Each run's status, once none is under way."""
    wait_until(lambda: not campaign_status(case).under_way, lambda: campaign_status(case), seconds, every=1)
    return by_model(case)


def run_folder(case, model="YSU"):
    return case.with_suffix(".work") / "runs" / model / PERIOD


def provenance(run):
    return json.loads((run.folder / "provenance.json").read_text())


def causes(run):
    return [recovery["cause"] for recovery in run.recoveries]


def frames(folder, domain, name):
    """A variable's value in every frame beneath a folder, by time. No time may be there twice."""
    found = {}
    for path in sorted(folder.rglob(f"wrfout_d{domain:02d}_*")):
        with netCDF4.Dataset(path) as file:
            for index, stamp in enumerate(netCDF4.chartostring(file["Times"][:])):
                time = dt.datetime.strptime(str(stamp), "%Y-%m-%d_%H:%M:%S")
                assert time not in found
                found[time] = np.asarray(file[name][index])
    return found


def series(folder, name):
    """The rows of one tslist file, through all the segments."""
    lines = [
        line
        for path in sorted(folder.glob(f"segment-*/{name}"))
        for line in path.read_text().splitlines()[1:]
    ]
    return np.array([line.split() for line in lines], float)


def assert_whole(folder, steps=(50,)):
    """Every frame and every step of the stand-ins' six hours is there, once and in order."""
    for domain in (1, 2):
        speeds = frames(folder, domain, "U10")
        assert list(speeds) == [START + dt.timedelta(hours=hour) for hour in range(HOURS + 1)]
        assert [values[0, 0] for values in speeds.values()] == [5 + hour for hour in range(HOURS + 1)]
    for name, column in (("balle.d01.TS", 1), ("balle.d01.UU", 0)):
        seconds = np.round(series(folder, name)[:, column] * 3600)
        assert set(np.diff([0, *seconds])) == set(steps)
        assert seconds[-1] == HOURS * 3600
