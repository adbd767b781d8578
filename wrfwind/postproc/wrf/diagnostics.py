"""Monthly means of wrf-python's 2-D diagnostics.

wrf-python's pins often clash with ours, so it runs in its own process, perhaps of another environment.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.postproc.frames import Frame

_SCRIPT = Path(__file__).with_name("wrf_python_sums.py")
_INSTALL = "Install wrf-python from conda-forge, and give that environment's python with --wrf-python."


def checked_diagnostics(names: Iterable[str]) -> tuple[str, ...]:
    for name in (found := tuple(sorted(set(names)))):
        if not re.fullmatch(r"[A-Za-z]\w{0,60}", name, re.ASCII):
            raise InputError(
                f"{name!r} is not a diagnostic's name.", "Use a name that getvar takes, such as slp."
            )
    return found


def wrf_python_interpreter(given: str | os.PathLike[str] | None) -> str:
    wanted = os.fspath(given or os.environ.get("WRFWIND_WRF_PYTHON") or sys.executable)
    if not (found := shutil.which(wanted)):
        raise InputError("There is no such program.", _INSTALL, wanted)
    return str(Path(found).absolute())


def sum_diagnostics(names: Sequence[str], python: str, frames: Sequence[Frame]) -> dict[str, np.ndarray]:
    """For each diagnostic, on (2, cell): the sum of its values and the number of frames that had one.

    The keys are "diagnostic NAME|units|description", which carries the labels through merging and keeping.
    """
    if not names:
        return {}
    with tempfile.TemporaryDirectory(prefix="wrfwind-") as folder:
        result = Path(folder, "sums.npz")
        job = {"names": names, "frames": [(str(f.file.path), f.index) for f in frames], "result": str(result)}
        ended = subprocess.run(
            [python, "-I", _SCRIPT], input=json.dumps(job), capture_output=True, text=True, check=False
        )
        if ended.returncode:
            why = (ended.stderr.strip().splitlines() or [f"exit code {ended.returncode}"])[-1]
            if "No module named" in why:
                raise InputError(f"This Python has no wrf-python ({why}).", _INSTALL, python)
            cure = "Ask for a 2-D diagnostic of getvar whose inputs the files hold."
            raise InputError(f"wrf-python failed: {why.rstrip('.')}.", cure, frames[0].file.path)
        with np.load(result) as sums:
            return {
                f"diagnostic {label}": values
                for label, values in zip(sums["labels"], sums["sums"], strict=True)
            }
