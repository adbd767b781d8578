"""Choosing a restart, and winding output back to it."""

import datetime as dt
import json
import os
import shutil

import netCDF4
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.orchestrator import stand_ins
from tests.orchestrator.campaigns import HOURS, START, frames, series, stand_in_case
from wrfwind import load_case
from wrfwind.cases.matrix import runs
from wrfwind.orchestrator.campaign.segments import segments
from wrfwind.orchestrator.campaign.time_step import step_changes, step_keys
from wrfwind.orchestrator.jobs import series_files
from wrfwind.orchestrator.jobs.netcdf_files import whole_frames
from wrfwind.orchestrator.jobs.timeline import Timeline
from wrfwind.templates.namelists import format_namelist, parse_namelist, patch_namelist
from wrfwind.templates.rendering import render_run

HOUR = dt.timedelta(hours=1)


class Killed(Exception):
    pass


@pytest.fixture
def killed_at(tmp_path, monkeypatch):
    """The timeline of a run whose first segment was killed at an hour."""

    def kill(self):
        for file in self.history.values():
            file.close()
        self.log.close()
        raise Killed

    def make(hour, **changes):
        text = patch_namelist(
            render_run(runs(load_case(stand_in_case(tmp_path)))[0])["namelist.input"], changes
        )
        segment = tmp_path / "YSU/period/segment-0001"
        segment.mkdir(parents=True)
        monkeypatch.chdir(segment)
        (segment / "namelist.input").write_text(text)
        for name in ("LANDUSE.TBL", "wrfbdy_d01", "wrflowinp_d01", "wrfinput_d01"):
            stand_ins.small_file(name, f"{START:{stand_ins.STAMP}}")
        monkeypatch.setattr(stand_ins.Wrf, "die", kill)
        with pytest.raises(Killed):
            stand_ins.Wrf({"YSU": [[hour, "die"]]}).run()
        return Timeline(
            segment.parent, tmp_path / "discarded", parse_namelist(text), START, START + HOURS * HOUR
        )

    return make


def resume_hour(timeline):
    restart, faults = timeline.newest_restart(timeline.end)
    timeline.wind_back(restart)
    return (restart.time - START) // HOUR if restart else 0, " ".join(faults)


def assert_ends_at(timeline, hour):
    for domain in (1, 2):
        assert list(frames(timeline.folder, domain, "U10")) == [START + n * HOUR for n in range(hour)]
    assert (
        series(timeline.folder, "balle.d01.TS")[-1, 1]
        == series(timeline.folder, "balle.d01.PR")[-1, 0]
        == hour
    )


def test_output_past_the_restart_is_moved_out_and_a_repeat_changes_nothing(killed_at):
    timeline = killed_at(3.9)
    for _ in range(2):
        assert resume_hour(timeline) == (3, "")
        assert_ends_at(timeline, 3)
    assert len(list(timeline.discarded.rglob("wrfout*"))) == 2


def test_a_file_that_reaches_past_the_restart_is_cut(killed_at):
    timeline = killed_at(3.5, time_control={"frames_per_outfile": [1000, 1000]})
    assert resume_hour(timeline) == (3, "")
    assert_ends_at(timeline, 3)
    assert frames(timeline.folder, 2, "U10")[START + 2 * HOUR][0, 0] == 7


def test_a_restart_is_not_used_before_the_rows_up_to_it_are_on_disk(killed_at):
    timeline = killed_at(3.2, domains={"ts_buf_size": 200})  # flushed at 2.78 h
    hour, why = resume_hour(timeline)
    assert (hour, "lacks rows" in why) == (2, True)
    assert_ends_at(timeline, 2)


def test_a_restart_that_was_being_written_is_not_used(killed_at):
    assert resume_hour(killed_at(3))[0] == 2


@pytest.mark.parametrize(
    ("name", "spoil", "hour"),
    [
        ("wrfrst_d02_2014-06-15_03_00_00", os.unlink, 2),
        ("wrfrst_d01_2014-06-15_03_00_00", lambda path: os.truncate(path, 3000), 2),
        ("wrfout_d02_2014-06-15_01_00_00", lambda path: os.truncate(path, 3000), 1),
        ("wrfout_d01_2014-06-15_00_00_00", os.unlink, 0),
    ],
)
def test_it_goes_back_to_before_anything_that_is_spoilt(killed_at, name, spoil, hour):
    timeline = killed_at(3.5)
    spoil(timeline.folder / "segment-0001" / name)
    assert resume_hour(timeline)[0] == hour
    assert len(list(timeline.folder.rglob("wrfout*"))) == 2 * hour


def test_verified_output_that_the_user_takes_away_is_a_gap_and_no_reason_to_go_back(killed_at):
    timeline = killed_at(3.5)
    resume_hour(timeline)
    (timeline.folder / "wrfout_d01_2014-06-15_01_00_00").unlink()
    assert resume_hour(timeline)[0] == 3
    assert list(timeline.all_gaps()) == ["d01 has no frames from 2014-06-15 01:00:00 to 2014-06-15 01:00:00"]
    assert json.loads((segments(timeline.folder)[0].folder / "verified.json").read_text())["format"] == 1


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_64BIT_OFFSET"])
def test_a_frame_that_is_half_written_or_cut_short_is_not_whole(tmp_path, form):
    path = tmp_path / "wrfrst"
    with netCDF4.Dataset(path, "w", format=form) as file:
        for name, size in (("Time", None), ("DateStrLen", 19)):
            file.createDimension(name, size)
        file.createVariable("Times", "S1", ("Time", "DateStrLen"))
        file.createVariable("U", "f4", ("Time", "DateStrLen"))
        file["Times"][0], file["U"][0] = list("2014-06-15_00:00:00"), 1
        file["Times"][1] = list("2014-06-15_01:00:00")
    assert (whole_frames(path, START + HOUR), whole_frames(path)) == ([START], [])
    os.truncate(shutil.copy(path, tmp_path / "cut"), path.stat().st_size - 8)
    assert whole_frames(tmp_path / "cut", START + HOUR) == []


@given(
    rows=st.integers(0, 50), keep=st.integers(0, 60), torn=st.integers(0, 20), first=st.sampled_from([0, 760])
)
def test_a_series_is_cut_after_a_row_whatever_a_kill_left(tmp_path_factory, rows, keep, torn, first):
    lines = ["header\n"] + [f"{first + n * 15 / 3600:13.6f}   -7.29339\n" for n in range(1, rows + 2)]
    path = tmp_path_factory.getbasetemp() / "cut.d01.UU"
    path.write_text("".join(lines[:-1]) + lines[-1][:torn])
    series_files.cut_after(path, first + keep * 15 / 3600)
    assert path.read_text() == "".join(lines[: 1 + min(keep, rows)])


@given(step=st.integers(2, 360), history=st.sampled_from([1, 10, 15, 60]), times=st.integers(1, 5))
def test_a_shorter_step_keeps_frames_on_their_times(step, history, times):
    control = {"history_interval": [60, history], "restart_interval_h": 6}
    shorter = step_keys({"domains": {"time_step": step, "max_dom": 2}, "time_control": control}, times)
    assert 1 <= shorter["time_step"] <= 0.75 * step
    assert history * 60 % shorter["time_step"] == 0


def test_an_adaptive_step_gets_lower_targets():
    domains = {"use_adaptive_time_step": True, "max_dom": 2, "target_cfl": 1.0, "max_time_step": [80, -1]}
    assert step_changes(format_namelist({"domains": domains}), 0) == {
        "target_cfl": ("1.0, 1.2", "0.75, 0.9"),
        "target_hcfl": ("0.84, 0.84", "0.63, 0.63"),
        "max_time_step": ("80, -1", "60, -1"),
    }
