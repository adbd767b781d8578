"""How long the commands take that people wait for at the terminal, start-up included.

    python benchmarks/start_up.py [PYTHON]

The peer is an interpreter that only imports xarray, as a WRF user's own script would. PYTHON is an
interpreter that has another release of wrfwind, to measure beside this one.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REPEATS = 9


def seconds(pythons: list[str], *arguments: str) -> list[float]:
    """The interpreters take turns, so that a busy moment slows all of them. Each has a folder of its own."""
    times: list[list[float]] = [[] for _ in pythons]
    for _ in range(REPEATS):
        for python, own in zip(pythons, times, strict=True):
            with tempfile.TemporaryDirectory() as folder:
                quietly = {"check": True, "capture_output": True, "cwd": Path(folder)}
                if "year.yaml" in arguments:
                    init = ["init", "year.yaml", "--preset", "thesis-year"]
                    subprocess.run([python, "-m", "wrfwind", *init], **quietly)
                start = time.perf_counter()
                subprocess.run([python, *arguments], **quietly)
                own.append(time.perf_counter() - start)
    return list(map(statistics.median, times))


def main() -> None:
    (peer,) = seconds([sys.executable], "-c", "import xarray")
    print(f"Median of {REPEATS}. import xarray takes {peer:.2f} s.")
    for command in ("--help", "check year.yaml", "render year.yaml -o namelists"):
        ours, *others = seconds([sys.executable, *sys.argv[1:]], "-m", "wrfwind", *command.split())
        beside = "".join(f"  {ours / other:4.2f} x the other release" for other in others)
        print(f"wrfwind {command.split()[0]:7} {ours:5.2f} s  {ours / peer:4.1f} x import xarray{beside}")


if __name__ == "__main__":
    main()
