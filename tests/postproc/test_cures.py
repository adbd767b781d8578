"""A refusal names a cure, and the cure works."""

import shlex
import shutil

import pytest
import xarray as xr

from tests.postproc.era5.test_era5 import reanalysis
from tests.postproc.synthetic import hours, write_tslist, write_wrfout
from tests.support import write_case
from wrfwind import InputError, make_atlas

ALOFT = ("U", "V", "PH", "PHB", "T", "P", "PB", "QVAPOR")
# The refused command, words of its cure, and what the cure adds. A repeated flag's last value counts.
ADDED = [
    ("atlas surface", "--heights 10", "--heights 10"),
    ("atlas broken", "--skip-damaged", "--skip-damaged"),
    ("atlas run --interpolation cubic", "log or linear", "--interpolation linear"),
    ("atlas run --domain 3", "d01", "--domain d01"),
    ("atlas run --workers 0", "from 1", "--workers 1"),
    ("atlas run --utc-offset 20", "-12 and 14", "--utc-offset 14"),
    ("atlas run --since 2014-06-01 --until 2014-05-01", "--until", "--until 2014-07-01"),
    ("atlas run --spin-up -1", "0 or more", "--spin-up 0"),
    ("atlas run --spin-up 99", "spin-up", "--spin-up 24"),
    ("atlas undated --spin-up 24", "--since instead", "--spin-up 0 --since 2014-06-01"),
    ("atlas case.yaml --model YSV", "YSU", "--model YSU"),
    ("atlas run -o era5.nc", "--force", "--force"),
    ("atlas run -o taken.nc --all", "--force", "--force"),
    ("atlas run --keep mine", "--keep another name", "--keep other"),
    ("atlas run -o out.txt", "ends in .nc", "-o out.nc"),
    ("series run", "--point", "--point 12,-72"),
    ("series old", "--start", "--start 2014-06-01"),
    ("series bare", "--heights 10", "--heights 10"),
    ("series ts --minutes 7", "such as 10", "--minutes 10"),
    ("series ts --minutes 720", "--minutes 0", "--minutes 0"),
    ("series ts --station Mist", "Mast", "--station Mast"),
    ("series ts --duration out.csv", "a name of its own", "--duration curves.csv"),
    ("series ts -o mast.csv", "--force", "--force"),
    ("series two -o out.tab", "--station", "--station Mast"),
    ("export a.nc -o out.csv", "--point", "--point 12,-72"),
    ("export a.nc --by decade", "season", "--by season"),
    ("export a.nc --hours 3-25", "13-18", "--hours 13-18"),
    ("export a.nc -o b.nc", "--force", "--force"),
    ("export a.nc --minus b.nc --hours 1-2", "same --utc-offset", "--minus a.nc"),
]
# The same, where the cure changes a word of the command.
CHANGED = [
    ("atlas run --heights 950", "lower --heights", "950", "200"),
    ("atlas run --heights 2", "from 10 m up", "2", "10"),
    ("atlas run --heights high", "50,100", "high", "50,100"),
    ("atlas run --section 12,3", "12.35", "12,3", "12.35"),
    ("atlas era5.nc --heights 120", "--heights 10,100", "120", "10,100"),
    ("atlas case.yaml run", "one case", " run", ""),
    ("series run --point=-72,12", "latitude first", "-72,12", "12,-72"),
    ("export a.nc --heights 80", "100.0", "80", "100.0"),
    ("export a.nc --months 2015-01", "2014-06", "2015-01", "2014-06"),
    ("export a.nc --variables wpd_maen", "wpd_mean", "maen", "mean"),
    ("export [ab].nc", "Name one atlas", "[ab]", "a"),
    ("export a.nc --minus [ab].nc", "Name one atlas", "[ab]", "b"),
]
CURES = [(command, words, f"{command} {more}") for command, words, more in ADDED]
CURES += [(command, words, command.replace(old, new)) for command, words, old, new in CHANGED]


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder, steps = tmp_path_factory.mktemp("samples"), range(60, 3601, 60)
    for name, options in {
        "run": {},
        "broken": {},
        "surface": {"drop": ALOFT},
        "undated": {"attributes": {"SIMULATION_START_DATE": ""}},
    }.items():
        write_wrfout(folder / name / "wrfout_d01_a", hours(0, 3), **options)
    (folder / "broken/wrfout_d01_b").touch()
    for name, options in {"ts": {}, "two": {}, "old": {"dated": False}, "bare": {"drop": ["UU"]}}.items():
        write_tslist(folder / name, steps, **options)
    write_tslist(folder / "two", steps, prefix="buoy", name="Buoy", number=2)
    for name in ("era5.nc", "taken.d01.nc"):
        reanalysis().to_netcdf(folder / name)
    (folder / "mine").mkdir()
    for name in ("mine/headers.json", "mast.csv"):
        (folder / name).write_text("mine")
    make_atlas(folder / "run", folder / "a.nc").close()
    make_atlas(folder / "run", folder / "b.nc", utc_offset=3).close()
    dates = [{"start": "2014-06-01 00:00", "end": "2014-06-01 03:00"}]
    write_case(folder, existing_runs={"YSU": "run"}, dates=dates)
    return folder


@pytest.mark.parametrize(("command", "words", "cured"), CURES, ids=[each[0] for each in CURES])
def test_the_cure_works(cli, samples, tmp_path, monkeypatch, command, words, cured):
    def run(line):
        name, *rest = shlex.split(line)
        return cli(name, "-o", "out.csv" if name == "series" else "out.nc", *rest)

    monkeypatch.chdir(shutil.copytree(samples, tmp_path / "here"))
    refusal = run(command)
    assert refusal.returncode == 2
    assert words in refusal.stderr
    for _ in range(2):  # making a product again just works
        result = run(cured)
        assert result.returncode == 0, result.stderr


def test_the_file_behind_a_dataset_is_an_input(samples):
    with xr.open_dataset(samples / "era5.nc") as data, pytest.raises(InputError, match="one of the inputs"):
        make_atlas(data, samples / "era5.nc", force=True)
