"""A new source is one class and one row: check, fetch, the namelists, the fingerprint and WPS then ask it."""

import pytest

import wrfwind
from tests.forcing.running import new_stage, run_program
from tests.forcing.stand_ins import SURFACE, write_intermediate
from tests.forcing.synthetic_grib import hours, write_forcing
from wrfwind.base.errors import InputError, Problem
from wrfwind.cases.matrix import runs
from wrfwind.checks.forcing import forcing_problems
from wrfwind.forcing.intermediate import dated
from wrfwind.forcing.sources import registry
from wrfwind.forcing.sources.source import Era5Request, ForcingSource
from wrfwind.forcing.wps import prepare_metgrid, ungrib_period
from wrfwind.templates.namelists import parse_namelist

TIMES = hours("2014-06-15", 3)


class SeaTemperature(ForcingSource):
    def __init__(self, file):
        self.file, self.faults = file, []

    def is_used_by(self, case):
        return True

    def problems(self, case, times, d01):
        return self.faults

    def downloads(self, case, hourly):
        return [] if self.file.exists() else [Era5Request("sea", {}, self.file, 5_000_000)]

    def fetch(self, case, parallel, report):
        self.file.touch()
        return [Era5Request("sea", {}, self.file, 0)]

    def namelist_values(self, case):
        return {"metgrid_soil_levels": 2}

    def fingerprint(self, case, relative, grids):
        return {"forcing.sea": relative(self.file)}

    def write_intermediate(self, run, folder, wps_dir, execute):
        for time in run.period.forcing_times:
            write_intermediate(dated(folder / "SEA", time), time, [("SST", SURFACE)])

    def metgrid_inputs(self, run, folder):
        return ["SEA"], []


@pytest.fixture
def sea(tmp_path):
    registry.SOURCES.append(source := SeaTemperature(tmp_path / "sea.nc"))
    yield source
    registry.SOURCES.remove(source)


@pytest.fixture
def case(short_case, tmp_path):
    files = write_forcing(tmp_path, TIMES)
    return short_case(forcing={"files": files, "reanalysis": files[0]})


def test_check_and_fetch_ask_it(sea, case):
    (warning,) = forcing_problems(case)
    assert "5.0 MB" in warning.message
    assert [one.file for one in wrfwind.fetch_era5(case)] == [sea.file]
    assert forcing_problems(case) == []
    sea.faults = [Problem("error", ("forcing",), "The sea is frozen.", "Wait.")]
    assert forcing_problems(case) == sea.faults


def test_the_stages_ask_it_after_era5(sea, case, tmp_path, stand_in_wps):
    (run,) = runs(case)
    folder = new_stage(run, tmp_path / "wps")
    ungrib_period(run, folder, stand_in_wps, run_program)
    prepare_metgrid(run, folder, stand_in_wps)
    assert parse_namelist((folder / "namelist.wps").read_text())["metgrid"]["fg_name"] == ["FILE", "SEA"]
    assert [len(list(folder.glob(f"{prefix}:*"))) for prefix in ("FILE", "SEA")] == [3, 3]
    sea.faults = [Problem("error", ("forcing",), "The sea is frozen.", "Wait.")]
    with pytest.raises(InputError, match="frozen"):
        ungrib_period(run, folder, stand_in_wps, run_program)


def test_the_namelist_values_and_the_fingerprint_join_those_of_era5(sea, case):
    assert registry.namelist_values(case) == {"metgrid_levels": 38, "metgrid_soil_levels": 2}
    assert registry.fingerprint(case, lambda path: path.name, {"geogrid.dx": "9000"}) == {
        "forcing.levels": "pressure",
        "forcing.files": "synthetic-pressure-levels.grib, synthetic-single-levels.grib",
        "forcing.sea": "sea.nc",
    }


def test_a_runs_files_are_those_that_hold_its_times(short_case, tmp_path):
    files = write_forcing(tmp_path / "grib/june", TIMES)
    write_forcing(tmp_path / "grib/july", hours("2014-07-15", 1))
    (tmp_path / "LAKES").touch()
    case = short_case(forcing={"files": "grib"}, namelist={"wps": {"metgrid": {"constants_name": "LAKES"}}})
    assert registry.forcing_files(runs(case)[0]) == [*files, tmp_path / "LAKES"]
