"""Means, spreads, members and doubled fields. ecCodes writes the labels, and each named cure is applied."""

import eccodes
import pytest

from tests.forcing.running import new_stage, run_program
from tests.forcing.synthetic_grib import grib, hours, read_keys, write_forcing
from tests.support import SHARED
from wrfwind.base.errors import InputError
from wrfwind.cases.matrix import runs
from wrfwind.checks.forcing import forcing_problems
from wrfwind.forcing import duplicates
from wrfwind.forcing.grib import scan
from wrfwind.forcing.wps import ungrib_period

TIMES = hours("2014-06-15", 3)
GRIB2 = {"edition": 2, "setLocalDefinition": 1}
MEANS = "daily or monthly means"


@pytest.fixture
def found(short_case, tmp_path):
    def lines():
        case = short_case(forcing={"files": "grib"})
        return [f"{one.severity}: {one.message} {one.cure}" for one in forcing_problems(case)]

    (tmp_path / "grib").mkdir()
    return lines


def changed(data, add=0.0, **keys):
    handle = eccodes.codes_new_from_message(data)
    values = eccodes.codes_get_values(handle)
    for key, value in keys.items():
        eccodes.codes_set(handle, key, value)
    eccodes.codes_set_values(handle, values + add)
    data = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return data


@pytest.mark.parametrize("edition", [{}, GRIB2], ids=["GRIB1", "GRIB2"])
@pytest.mark.parametrize(
    ("keys", "nature"),
    [
        ({"stream": "oper", "type": "an"}, ""),
        ({"stream": "oper", "type": "fc"}, ""),
        ({"stream": "enda", "type": "an", "number": 7}, "ensemble member 7"),
        ({"stream": "enda", "type": "em"}, "an ensemble's mean"),
        ({"stream": "enda", "type": "es"}, "an ensemble's spread"),
        *(({"stream": stream}, MEANS) for stream in ("moda", "mnth", "edmo", "edmm")),
        ({"stepType": "avg"}, MEANS),
    ],
)
def test_what_a_message_is(tmp_path, edition, keys, nature):
    (tmp_path / "one").write_bytes(grib("pressure", TIMES[:1], fields=[(130, 850)], **edition, **keys))
    assert [message.encoding.nature for message in scan(tmp_path / "one")] == [nature]


def test_a_file_of_mean_and_spread(guajira):
    natures = {message.encoding.nature for message in scan(SHARED / "data/faults/era5_mean_and_spread.grib")}
    assert natures == {"an ensemble's mean", "an ensemble's spread"}


@pytest.mark.parametrize("keys", [{"stream": "mnth"}, {"stream": "enda", "type": "es"}])
def test_statistics_never_reach_ungrib_even_if_they_come_first(
    found, short_case, tmp_path, stand_in_wps, keys
):
    write_forcing(tmp_path / "grib/a", TIMES, **keys)
    assert found()[0].startswith("error")
    assert "cannot drive WRF" in found()[0]
    write_forcing(tmp_path / "grib/b", TIMES)
    assert [line[:7] for line in found()] == ["warning"] * 2
    given = set()

    def watched(program, cwd):
        rows = read_keys(cwd / "GRIBFILE.AAA", "stream", "shortName")
        given.update(stream for stream, name in rows if name not in ("lsm", "z"))
        return run_program(program, cwd)

    (run,) = runs(short_case(forcing={"files": "grib"}))
    ungrib_period(run, new_stage(run, tmp_path / "wps"), stand_in_wps, watched)
    assert given == {"oper"}


def test_members_must_not_mix_and_one_alone_is_named(found, tmp_path):
    write_forcing(tmp_path / "grib", TIMES, stream="enda", number=1)
    other = tmp_path / "grib/other"
    other.write_bytes(grib("pressure", TIMES, stream="enda", number=2))
    (line,) = found()
    assert line.startswith("error: The forcing mixes ensemble member")
    other.unlink()
    (line,) = found()
    assert line.startswith("warning: The forcing is ensemble member 1,")


@pytest.mark.parametrize("name", ["a-first", "synthetic-pressure-levels.grib", "z-last"])
def test_two_different_fields_are_refused_in_any_order(found, short_case, tmp_path, stand_in_wps, name):
    write_forcing(tmp_path / "grib", TIMES)
    with (tmp_path / "grib" / name).open("ab") as file:
        file.write(changed(grib("pressure", TIMES[1:2], fields=[(131, 850)]), 0.01, expver="0005"))
    (line,) = found()
    assert "two different fields of u_component_of_wind on 850 hPa at 2014-06-15 03:00" in line
    (run,) = runs(short_case(forcing={"files": "grib"}))
    with pytest.raises(InputError, match="two different fields"):
        ungrib_period(run, new_stage(run, tmp_path / "wps"), stand_in_wps, run_program)


def test_two_different_land_masks_of_another_date_are_refused(found, tmp_path):
    write_forcing(tmp_path / "grib", TIMES, without=lambda code, level, _: (code, level) == (172, 0))
    mask = grib("single", hours("1979-01-01", 1), fields=[(172, 0)])
    (tmp_path / "grib/masks").write_bytes(mask + changed(mask, 1))
    assert "two different fields of land_sea_mask" in found()[0]
    (tmp_path / "grib/masks").write_bytes(mask)
    assert found() == []


def test_copies_that_differ_only_in_label_or_packing_agree_and_are_compared_once(
    found, tmp_path, monkeypatch
):
    write_forcing(tmp_path / "grib", TIMES)
    one = grib("pressure", TIMES[:1], fields=[(131, 850)])
    (tmp_path / "grib/copies").write_bytes(one + changed(one, expver="0005") + changed(one, bitsPerValue=12))
    assert found() == []
    with monkeypatch.context() as patch:
        patch.delattr(duplicates, "read_message")
        assert found() == []
    (tmp_path / "grib/copies").write_bytes(changed(one, 1))
    assert "two different fields" in found()[0]


def test_fewer_levels_cures_missing_levels(short_case, tmp_path):
    files = write_forcing(tmp_path, TIMES, without=lambda _, level, time: level == 975)
    (problem,) = forcing_problems(short_case(forcing={"files": files}))
    assert "forcing.fewer_levels: true" in problem.cure
    assert forcing_problems(short_case(forcing={"files": files, "fewer_levels": True})) == []


def test_fewer_levels_is_not_advised_where_it_would_fail(short_case, tmp_path):
    for without in (
        lambda _, level, time: (level, time.hour) == (975, 3),
        lambda _, level, t: 0 < level <= 50,
    ):
        case = short_case(forcing={"files": write_forcing(tmp_path, TIMES, without=without)})
        assert "fewer_levels" not in forcing_problems(case)[0].cure


@pytest.mark.parametrize(("have", "asked"), [("pressure", "model"), ("model", "pressure")])
def test_the_other_kind_of_level_cures(short_case, tmp_path, have, asked):
    files = write_forcing(tmp_path, TIMES, have)
    (problem,) = forcing_problems(short_case(forcing={"files": files, "levels": asked}))
    assert f"set forcing.levels to {have}" in problem.cure
    assert forcing_problems(short_case(forcing={"files": files, "levels": have})) == []
