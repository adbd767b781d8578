"""Do `check` and real WRF agree on which namelists are refused?

Needs WRF_DIR, WPS_DIR and the sample experiment. Combinations are drawn until `check` has refused half of
the count and passed the other half. Each then goes through real.exe and one step of wrf.exe.
"""

import argparse
import os
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))

from tests.checks.real_verdict import RealWrf, compare
from tests.support import SHARED


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=240)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    tally: Counter[tuple[bool, str]] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        wrf = RealWrf(folder, os.environ["WRF_DIR"], os.environ["WPS_DIR"], SHARED / "data/guajira")
        for label, errors, verdict, said in compare(wrf, given.count, given.seed):
            tally[bool(errors), verdict] += 1
            if bool(errors) == (verdict == "runs") or verdict == "slow":
                print(f"{label}\n  check: {errors or 'passes'}\n  WRF: {verdict} {said}", flush=True)
    for (refused, verdict), count in sorted(tally.items()):
        print(f"check {'refuses' if refused else 'passes'}, WRF {verdict}: {count}")


if __name__ == "__main__":
    main()
