"""A stand-in for wrf.exe whose log has synthetic timings that follow a formula, so that tests know the cost.

faults.json may give `limit`, the longest stable step with and without zadvect_implicit, and `nan`.
"""

import datetime as dt
import json
import os
import sys
from pathlib import Path

import numpy as np

from tests.orchestrator import stand_ins
from tests.orchestrator.stand_ins import STAMP, Wrf, sample, small_file

START_UP, RADIATION, HISTORY, RESTART = 40, 18, 3, 5  # seconds


def step_seconds(ranks):
    """Amdahl's law: 2 ranks cost 10% more core-hours than 1, and 4 cost 30% more."""
    return 0.1 + 0.9 / ranks


def install(builds):
    program = builds / "WRF/main/wrf.exe"
    program.write_text(program.read_text().replace("orchestrator.stand_ins", "orchestrator.trial.timed_wrf"))
    (builds / "WRF/README").write_text("WRF Model Version 4.7.1\n")


class TimedWrf(Wrf):
    def __init__(self, faults):
        super().__init__(faults)
        self.faults, self.ranks = faults, int(os.environ.get("RANKS") or os.environ.get("SLURM_NTASKS", 1))

    def run(self):
        self.log.write(f" Ntasks in X {1:12} , ntasks in Y {self.ranks:12}\nWRF V4.7.1 MODEL\n")
        step = self.namelist["domains"]["time_step"]
        end = stand_ins.clock(self.namelist, "end").replace(minute=self.control["end_minute"][0])
        every = round(60 * self.namelist["physics"]["radt"][0] / step)
        limit = self.faults.get("limit", [999, 999])[self.namelist["dynamics"].get("zadvect_implicit", 0)]
        self.open_series()
        self.write(1)
        self.write(2)
        for number in range(round((end - self.now).total_seconds() / step)):
            self.now += dt.timedelta(seconds=step)
            self.buffer_rows(dt.timedelta(seconds=step))
            if number == 3 and (self.fault or step > limit):
                getattr(self, self.fault[1] if self.fault else "blow_up")()
            seconds = step_seconds(self.ranks) * (1 + RADIATION * (number % every == 0)) + START_UP * (
                not number
            )
            if self.now >= end:  # WRF writes the nest's last files within its parent's step
                self.write(2)
                seconds += HISTORY + RESTART
            self.log.write(
                f"Timing for main: time {self.now:{STAMP}} on domain   2:    0.01000 elapsed seconds\n"
            )
            self.log.write(
                f"Timing for main: time {self.now:{STAMP}} on domain   1: {seconds:10.5f} elapsed seconds\n"
            )
        self.write(1)
        self.flush_rows()
        self.log.write(sample("real").replace("REAL_EM INIT", "WRF"))

    def write(self, domain):
        self.write_frame(domain)
        done = [(self.named("wrfout", domain), HISTORY)]
        if self.now > self.first:
            small_file(self.named("wrfrst", domain), f"{self.now:{STAMP}}")
            done.append(("restart", RESTART))
        for name, seconds in done:
            self.log.write(
                f"Timing for Writing {name} for domain {domain:8}: {seconds:10.5f} elapsed seconds\n"
            )

    def synthetic(self, domain):
        attributes, fields = super().synthetic(domain)
        if self.faults.get("nan") and self.now > self.first:
            fields["U"][1][:] = np.nan
        return attributes, fields


if __name__ == "__main__" and os.environ.get("SLURM_PROCID", "0") == "0":
    TimedWrf(json.loads(Path(sys.argv[2], "faults.json").read_text())).run()
