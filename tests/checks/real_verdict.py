"""Does real WRF run a namelist? real.exe and one step of wrf.exe, on two tiny domains, say so."""

import re
import resource
import shutil
import subprocess
import time
from pathlib import Path

from tests.checks.combinations import combinations, overrides
from wrfwind import campaign_status, load_case, run_campaign
from wrfwind.cases.builds import executable, wrf_tables
from wrfwind.cases.matrix import runs
from wrfwind.cases.source import merged
from wrfwind.checks.settings import settings_problems
from wrfwind.templates.namelists import patch_namelist
from wrfwind.templates.rendering import render_run

TINY = {
    "projection": {"map_proj": "mercator", "ref_lat": 11.8, "ref_lon": -72.3},
    "domains": [
        {"dx": 9000, "e_we": 16, "e_sn": 16},
        {"ratio": 3, "i_parent_start": 6, "j_parent_start": 6, "e_we": 13, "e_sn": 13},
    ],
    "levels": 36,
    "dates": [{"start": "2014-06-15 00:00", "end": "2014-06-15 03:00"}],
    "spin_up_hours": 0,
    "schemes": ["YSU"],
}
_ONE_STEP = {"time_control": {"run_seconds": 45, "history_begin_h": [9, 9]}}
_LONGEST_SECONDS = 40


class RealWrf:
    def __init__(self, folder, wrf_dir, wps_dir, guajira):
        self.folder = Path(folder)
        cluster = {
            "executor": "local",
            "wrf_dir": wrf_dir,
            "wps_dir": wps_dir,
            "geog_dir": self.folder / "geog",
        }
        self.settings = TINY | {"cluster": cluster, "forcing": {"files": guajira / "inputs"}}
        self.settings["workdir"] = self.folder / "work"
        if not self._met_em():
            shutil.unpack_archive(guajira / "inputs/geog.tar.gz", self.folder)
            minutes = {"dates": [{"start": "2014-06-15 00:00", "end": "2014-06-15 00:03"}]}
            run_campaign(case := self.case(minutes))
            while campaign_status(case).runs[0].state in ("waiting", "queued", "running"):
                time.sleep(1)

    def _met_em(self):
        return sorted(self.folder.glob("work/wps/**/met_em*.nc"))

    def case(self, changes):
        return load_case(merged(self.settings, changes))

    def verdict(self, case):
        """("runs", ""), or "refused", "crashed" or "slow" with the program and its last words."""
        folder = self.folder / "run"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for path in (*wrf_tables(case.cluster).iterdir(), *self._met_em(), *case.run_files):
            (link := folder / path.name.replace(":", "_")).unlink(missing_ok=True)
            link.symlink_to(path)
        namelist = render_run(runs(case)[0])["namelist.input"]
        for program, text in (("real", namelist), ("wrf", patch_namelist(namelist, _ONE_STEP))):
            (folder / "namelist.input").unlink(missing_ok=True)
            (folder / "namelist.input").write_text(text)
            try:
                subprocess.run(
                    executable(case.cluster, program),
                    cwd=folder,
                    capture_output=True,
                    timeout=_LONGEST_SECONDS,
                    preexec_fn=_whole_stack,
                )
            except subprocess.TimeoutExpired:
                return "slow", program
            log = (folder / "rsl.error.0000").read_text(errors="replace")
            if "SUCCESS COMPLETE" not in log:
                said = re.findall(
                    r"(?m)ERROR.*|(?<=FATAL CALLED) -+\n(?:.*\n){1,3}|Fortran runtime.*|SIG\w+", log
                )
                kind = "crashed" if "Program received signal" in log else "refused"
                return kind, f"{program}: {' '.join(' '.join(said).split())[:240] or log[-160:]!r}"
        return "runs", ""


def _whole_stack():
    resource.setrlimit(resource.RLIMIT_STACK, (resource.getrlimit(resource.RLIMIT_STACK)[1],) * 2)


def compare(wrf, count, seed):
    """For each combination: its keys, the errors of `check`, WRF's verdict, and WRF's last words."""
    left = {True: count // 2, False: count - count // 2}
    for scheme, keys in combinations(seed):
        case = wrf.case({"schemes": [scheme], "namelist": overrides(keys)})
        errors = [each.message for each in settings_problems(case)[0] if each.severity == "error"]
        if left[bool(errors)]:
            left[bool(errors)] -= 1
            yield f"{scheme} {keys}", errors, *wrf.verdict(case)
        if not any(left.values()):
            return
