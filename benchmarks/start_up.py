"""How long the commands take that people wait for at the terminal, start-up included.

    python benchmarks/start_up.py

The peers are a bare interpreter, and one that only imports xarray, as a WRF user's own script would.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

YEAR = Path(__file__).parent.parent / "cases/thesis-year.yaml"
REPEATS = 5


def seconds(*arguments: object) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main() -> None:
    peer = seconds("-c", "import xarray")
    print(f"Median of {REPEATS}. Python alone: {seconds('-c', 'pass'):.2f} s. import xarray: {peer:.2f} s.")
    with tempfile.TemporaryDirectory() as folder:
        commands = {"--help": (), "check": (YEAR,), "render": (YEAR, "-o", folder)}
        for name, arguments in commands.items():
            taken = seconds("-m", "wrfwind", name, *arguments)
            print(f"wrfwind {name:7} {taken:5.2f} s  {taken / peer:4.1f} x import xarray")


if __name__ == "__main__":
    main()
