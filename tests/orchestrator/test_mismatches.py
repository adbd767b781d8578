"""Logs in which the namelist does not suit the input, or itself. logs/README.md gives their origins."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.orchestrator.stand_ins import LOGS
from tests.orchestrator.test_diagnosis import SEGFAULT, SUCCESS, steps
from wrfwind import diagnose

LEVELS, OTHER = "wrong_level_count", "input_mismatch"
DUDHIA = {"ra_lw_physics": [5, 5], "ra_sw_physics": [1, 1]}  # WRF prints an ERROR on ghg_input, and goes on
# The program, the change to a sound namelist, the cause, and each key's value in the namelist and the input.
FAULTS = {
    "land-categories": ("real", {"physics": {"num_land_cat": 24}}, OTHER, {"num_land_cat": (24, 21)}),
    "soil-levels": (
        "real",
        {"domains": {"num_metgrid_soil_levels": 2}},
        LEVELS,
        {"num_metgrid_soil_levels": (2, 4)},
    ),
    "metgrid-levels": (
        "real",
        {"domains": {"num_metgrid_levels": 32}},
        LEVELS,
        {"num_metgrid_levels": (32, 38)},
    ),
    "grid-size": (
        "real",
        {"domains": {"e_we": [70, 73], "e_sn": [43, 46]}},
        OTHER,
        {"e_we": (70, 69), "e_sn": (43, 41)},
    ),
    "nest-size": ("real", {"domains": {"e_we": [69, 76]}}, OTHER, {"e_we": (76, 73)}),
    "nest-place": ("real", {"domains": {"i_parent_start": [1, 30]}}, OTHER, {"i_parent_start": (30, 35)}),
    "spacing": (
        "real",
        {"domains": {"dx": [12000, 4000], "dy": [12000, 4000]}},
        OTHER,
        {"dx": (12000, 9000), "dy": (12000, 9000)},
    ),
    "several": (
        "real",
        {"domains": {"num_metgrid_levels": 32, "e_sn": [43, 46]}, "physics": DUDHIA | {"num_land_cat": 24}},
        OTHER,
        {"num_land_cat": (24, 21), "e_sn": (43, 41), "num_metgrid_levels": (32, 38)},
    ),
    "model-levels": ("wrf", {"domains": {"e_vert": [40, 40]}}, OTHER, {"e_vert": (40, 36)}),
    "land-model": ("wrf", {"physics": {"sf_surface_physics": [3, 3]}}, OTHER, {"sf_surface_physics": (3, 2)}),
    "coordinate": ("wrf", {"dynamics": {"hybrid_opt": 0}}, OTHER, {"hybrid_opt": (0, 2)}),
    "conflict": ("real", {"physics": DUDHIA | {"sf_surface_physics": [2, 1]}}, "bad_namelist", {}),
}


def assert_named(found, name):
    _, _, cause, values = FAULTS[name]
    assert found.cause == cause
    assert {one.key: (one.namelist, one.input) for one in found.mismatches} == values
    for key, (ours, theirs) in values.items():
        assert f"{key} is {ours} in the namelist and {theirs} in " in found.meaning
    assert "ghg_input" not in found.meaning + "".join(one.text for one in found.evidence)
    assert values or "sf_surface_physics must be equal for all domains" in found.meaning


@pytest.mark.parametrize("name", FAULTS)
def test_logs_of_real_wrf_4_7(name):
    assert_named(diagnose(LOGS / f"real-4.7.1/{name}.txt"), name)


@pytest.mark.parametrize("name", ["metgrid-levels", "grid-size", "several", "model-levels"])
def test_the_wording_of_wrf_4_0(name):
    assert_named(diagnose(LOGS / f"synthetic-4.0/{name}.txt"), name)


def test_the_input_file_is_named_in_text_and_json(cli):
    log = LOGS / "real-4.7.1/nest-size.txt"
    assert "e_we is 76 in the namelist and 73 in met_em.d02.2014" in cli("diagnose", log).stdout
    (mismatch,) = cli("diagnose", log, "--json").json["mismatches"]
    assert mismatch == {
        "key": "e_we",
        "namelist": 76,
        "input": 73,
        "file": "met_em.d02.2014-06-15_00_00_00.nc",
    }


@pytest.mark.parametrize(
    ("ending", "cause"),
    [("", "unfinished"), (SEGFAULT, "segfault"), (steps(1, 3) + SEGFAULT, "segfault"), (SUCCESS, "success")],
)
def test_an_error_line_that_is_not_fatal_is_no_cause(tmp_path, ending, cause):
    lines = (LOGS / "real-4.7.1/conflict.txt").read_text().splitlines(keepends=True)
    (harmless,) = [line for line in lines if "ERROR: ghg_input" in line]
    (tmp_path / "rsl.error.0000").write_text(harmless + ending)
    assert diagnose(tmp_path).cause == cause


@given(st.sampled_from(list(FAULTS)), st.integers(0, 1500), st.integers(0, 200), st.text(max_size=9))
def test_a_garbled_log_is_never_a_crash(tmp_path_factory, name, at, lost, noise):
    text = (LOGS / f"real-4.7.1/{name}.txt").read_text()
    at, path = max(len(text) - at, 0), tmp_path_factory.getbasetemp() / "garbled.log"
    path.write_text(text[:at] + noise + text[at + lost :], errors="replace")
    assert all(one.namelist != one.input for one in diagnose(path).mismatches)
