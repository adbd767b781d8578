"""A file that is cut or garbled gives a record or a clear error, and never a traceback. Seeds are fixed."""

import io
import os
import random
import tarfile

import numpy as np
import pytest

from tests.observations import test_netcdf as nc
from tests.observations.samples import SAMPLES, SPEEDS, TIMES, UNEDITED, srw
from wrfwind.base.errors import InputError
from wrfwind.postproc.series.any_record import open_record

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")

ROUNDS = int(os.environ.get("WRFWIND_DAMAGE_ROUNDS", "8"))
TEXTS = {name: sample.text for name, sample in (SAMPLES | UNEDITED).items()} | {"srw": srw(hours=48)}
OPTIONS = {"utc_offset": 0}


def whole(name, folder):
    if name in TEXTS:
        return TEXTS[name].encode()
    if name == "tar":
        with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
            member = tarfile.TarInfo("x")
            member.size = len(text := TEXTS["plain.csv"].encode())
            archive.addfile(member, io.BytesIO(text))
        return file.getvalue().rstrip(b"\0") + bytes(512)
    time = nc.series(nc.HOURS, "hours since 2014-06-12 05:00", bounds="edges")
    edges = (("time", "two"), nc.HOURS[:, None] + [-1, 0])
    nc.profile(time=time, edges=edges, lat=nc.series(11.7, "degree_N", ())).to_netcdf(
        folder / "whole", format=name
    )
    return (folder / "whole").read_bytes()


def garbled(data, chance):
    """Mostly near the start, where the headers are."""
    data = bytearray(data)
    for _ in range(chance.choice([1, 3, 20])):
        at = int(len(data) * chance.random() ** 2)
        junk = chance.choice(
            [chance.randbytes(1), chance.randbytes(4), b"\n", b'"', b",", b"9999", b"-", b""]
        )
        data[at : at + chance.choice([len(junk), len(junk), 30])] = junk
    return bytes(data)


def outcome(path, data):
    path.write_bytes(data)
    try:
        return open_record(path, OPTIONS)
    except InputError as error:
        refusal = error
    assert path.name in str(refusal.file)
    assert refusal.cure
    return None


@pytest.mark.parametrize("name", [*TEXTS, "tar", "NETCDF3_CLASSIC", "NETCDF4"])
def test_cut_or_garbled(tmp_path, name):
    chance, data = random.Random(name), whole(name, tmp_path)
    for number in range(ROUNDS):
        outcome(tmp_path / f"garbled{number}", garbled(data, chance))
        if number % 2 == 0:
            outcome(tmp_path / f"cut{number}", data[: int(len(data) * chance.random() ** 2)])


@pytest.mark.parametrize("name", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF4"])
def test_a_netcdf_file_that_lacks_its_last_bytes_never_gives_zeros(tmp_path, name):
    data = whole(name, tmp_path)
    record = outcome(tmp_path / "x", data)
    assert list(record.data.index) == list(TIMES)
    np.testing.assert_allclose(record.data["speed"], SPEEDS)
    assert not any(outcome(tmp_path / f"cut{lost}", data[:-lost]) for lost in (1, 8, 200))
