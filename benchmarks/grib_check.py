"""Time the check of synthetic GRIB on 137 model levels, beside reading the same headers with ecCodes.

Each month takes 180 MB of temporary disk. Times are CPU seconds.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))

from tests.forcing.synthetic_grib import read_keys, write_forcing
from tests.support import write_case
from wrfwind.cases.loading import load_case
from wrfwind.cases.matrix import periods
from wrfwind.checks.forcing import forcing_problems


def cpu_seconds(work):
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--months", type=int, default=2, choices=range(1, 13))
    months = [f"2014-{month:02}" for month in range(1, parser.parse_args().months + 1)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        forcing = {"files": "grib", "levels": "model", "cache": "cache"}
        case = load_case(write_case(folder, dates=None, months=months, forcing=forcing))
        for period in periods(case):
            write_forcing(folder / "grib" / period.name, period.forcing_times, "model")
        first, problems = cpu_seconds(lambda: forcing_problems(case))
        assert not problems, problems
        again, _ = cpu_seconds(lambda: forcing_problems(case))

        sample = write_forcing(folder / "sample", period.forcing_times[:4], "model")
        keys = ("paramId", "level", "validityDate", "validityTime", "packingType")
        peer, _ = cpu_seconds(lambda: [read_keys(path, *keys) for path in sample])
        times = sum(len(period.forcing_times) for period in periods(case))
    peer *= times / 4
    print(f"{times:,} times, {570 * times:,} messages")
    print(f"ecCodes, scaled from 4 times  {peer:8.2f} s")
    print(f"first check                   {first:8.2f} s  ({peer / first:.0f} times as fast)")
    print(f"later checks                  {again:8.2f} s")


if __name__ == "__main__":
    main()
