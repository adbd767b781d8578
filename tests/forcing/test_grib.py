import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.forcing.synthetic_grib import PARAM_IDS, grib, hours, read_keys
from wrfwind.base.errors import InputError
from wrfwind.forcing.grib import redated, scan

NAMES = {code: name for name, code in PARAM_IDS.items()} | {133: "specific_humidity"}
TIMES = hours("2014-06-15", 2)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("grib") / "synthetic.grib"

    def save(data):
        path.write_bytes(data)
        return path

    return save


def assert_agrees_with_eccodes(path):
    keys = ("offset", "totalLength", "paramId", "level", "validityDate", "validityTime", "Ni", "Nj")
    theirs = {int(row[0]): row[1:] for row in read_keys(path, *keys)}
    ours = list(scan(path))
    assert ours
    for message in ours:
        length, code, level, date, clock, columns, rows = theirs.pop(message.offset)
        assert (message.length, message.slot) == (
            length,
            (NAMES[code], 0 if message.kind == "single" else level),
        )
        assert f"{message.time:%Y%m%d%H%M}" == f"{date}{clock:04}"
        assert message.encoding.grid[1:] == (columns, rows)
    assert {row[1] for row in theirs.values()} <= {129, 152}  # of model levels, which WPS does not need


@pytest.mark.parametrize("name", ["single", "pressure", "model"])
def test_the_sample_reads_as_in_eccodes(guajira, saved, name):
    path = guajira / f"inputs/{name}-levels.grib"
    messages = list(scan(path))
    assert {message.encoding.grid.area for message in messages} == {(3, 22, -86, -61)}
    assert_agrees_with_eccodes(saved(path.read_bytes()[: messages[200].offset]))


def test_a_file_from_the_cds_reads_as_in_eccodes(public):
    assert_agrees_with_eccodes(public / "era5/era5-single-level-scalar-time.grib")


@given(
    st.sampled_from([("single", 1, 167), ("pressure", 1, 130), ("pressure", 2, 129), ("model", 2, 133)]),
    st.datetimes(dt.datetime(1940, 1, 1), dt.datetime(2100, 1, 1)),
    st.sampled_from([1, 7, 100]),
    st.sampled_from([0, 6, 300]),
)
def test_headers_read_as_in_eccodes(saved, encoding, time, level, step):
    kind, edition, code = encoding
    assert_agrees_with_eccodes(saved(grib(kind, [time], fields=[(code, level)], edition=edition, step=step)))


@pytest.mark.parametrize("edition", [1, 2])
@pytest.mark.parametrize(
    ("area", "expected"),
    [
        ((-10, 170, -20, 190), (-20, -10, 170, 190)),
        ((60, -10, 50, 10), (50, 60, -10, 10)),
        ((90, 0, -90, 240), (-90, 90, 0, 360)),  # three columns, 120 degrees apart, go all round
    ],
)
def test_areas_across_the_date_line_and_greenwich(saved, edition, area, expected):
    (message,) = scan(saved(grib("pressure", TIMES[:1], fields=[(130, 850)], area=area, edition=edition)))
    assert message.encoding.grid.area == expected


def test_the_archives_padding_is_skipped(saved):
    one = grib("single", TIMES[:1], fields=[(167, 0)])
    assert [message.offset for message in scan(saved(one + bytes(100) + one + bytes(5000)))] == [
        0,
        len(one) + 100,
    ]


@given(st.sampled_from(["pressure", "model"]), st.integers(1, 100))
def test_a_cut_file_is_refused(saved, kind, lost):
    with pytest.raises(InputError, match="cut short"):
        list(scan(saved(grib(kind, TIMES, fields=[(130, 100)])[:-lost])))


@given(st.sampled_from(["pressure", "model"]), st.integers(0, 230), st.binary(min_size=1, max_size=4))
def test_a_damaged_header_is_never_a_crash(saved, kind, at, noise):
    data = grib(kind, TIMES, fields=[(130, 100)])
    try:
        assert len(list(scan(saved(data[:at] + noise + data[at + len(noise) :])))) <= 2
    except InputError as error:
        assert error.cure


@pytest.mark.parametrize(
    ("start", "cause"), [(b"\x89HDF", "netCDF"), (b"PK\3\4", "zip"), (b"", "not a GRIB")]
)
def test_another_format_is_named(saved, start, cause):
    with pytest.raises(InputError, match=cause):
        list(scan(saved(start)))


@given(st.datetimes(dt.datetime(1940, 1, 1), dt.datetime(2100, 1, 1)))
def test_redating(saved, time):
    path = saved(redated(grib("single", TIMES[:1], fields=[(172, 0)], step=12), time))
    assert read_keys(path, "validityDate", "validityTime") == [(int(f"{time:%Y%m%d}"), int(f"{time:%H%M}"))]
