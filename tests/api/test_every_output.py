"""Every option that names an output goes through the guard. A new option fails here until it is listed."""

import inspect
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest
import typer.main

from tests.observations.networks.services import Services
from tests.site.climates import weather, write_station
from tests.terrain.tiles import write_hgt
from wrfwind.cli.main import app

MINE = b"time,speed\n2014-06-15 06:00,3.6\n"
STATION = "data/stations/ballenas_synthetic.csv"
SERIES = "series data/qnse --station Ballenas --domain d02"
SITE = "site years.csv --height 80 --lat 12 --lon -72 --speed-unit m/s --utc-offset 0"


class Use(NamedTuple):
    command: str  # {} is the output
    output: str
    an_input: str | None = None  # a file that the command reads, or that its case names
    written: str | None = None  # a file that it writes, if the output is a folder
    again: bool = True  # a case belongs to its user as soon as it is written


OUTPUTS = {
    ("demo", "folder"): Use("demo {}", "new", written="new/report.html"),
    ("init", "case"): Use("init {}", "new.yaml", again=False),
    ("check", "map_file"): Use("check case.yaml --map {}", "map.png", "case.yaml"),
    ("stations", "output"): Use("stations case.yaml -o {}", "map.png", STATION),
    ("render", "output"): Use("render case.yaml -o {}", "out", written="out/YSU/2014-06-15T0600/tslist"),
    ("terrain", "output"): Use("terrain N11W073.hgt --arcseconds 30 -o {}", "out", written="out/index"),
    ("archive", "output"): Use("archive data/qnse --domain d02 -o {}", "out", written="out/zarr.json"),
    ("atlas", "output"): Use("atlas data/reanalysis.nc -o {}", "atlas.nc", "data/reanalysis.nc"),
    ("series", "output"): Use(f"{SERIES} -o {{}}", "series.csv", "data/qnse/balle.d02.TS.gz"),
    ("series", "duration"): Use("series case.yaml --model QNSE -o s.csv --duration {}", "d.csv", STATION),
    ("export", "output"): Use("export made.nc -o {}", "export.nc", "made.nc"),
    ("validate", "output"): Use("validate case.yaml -o {}", "scores.csv", STATION),
    ("compare", "output"): Use(
        f"compare {STATION} data/reanalysis.nc --lat 11.7 --lon -72.72 -o {{}}", "page.html", STATION
    ),
    ("inspect", "output"): Use(f"inspect {STATION} -o {{}}", "clean.csv", STATION),
    ("site", "output"): Use(f"site {STATION} -o {{}}", "site.html", STATION),
    ("site", "figures"): Use(
        f"site {STATION} --format png --figures {{}}", "out", written="out/site-rose.png"
    ),
    ("site", "write_losses"): Use(f"site {STATION} --write-losses {{}}", "losses.yaml", STATION, again=False),
    ("site", "tab"): Use(f"site {STATION} --tab {{}}", "site.tab", STATION),
    ("site", "reference_year"): Use(f"{SITE} --reference-year {{}}", "year.csv", "years.csv"),
    ("site", "reference_case"): Use(f"{SITE} --reference-case {{}}", "year.yaml", "years.csv", again=False),
    ("weeks", "output"): Use(
        "weeks years.csv --lat 12 --lon -72 --speed-unit m/s --utc-offset 0 -o {}",
        "weeks.yaml",
        "years.csv",
        again=False,
    ),
    ("report", "output"): Use("report case.yaml -o {}", "report.html", STATION),
    ("figures", "output"): Use(
        "figures case.yaml --kind records --format png --dpi 30 -o {}", "out", written="out/records.png"
    ),
}
# Options that name what is read, and the cache, where every file has a name made from a digest.
READ = {"case", "files", "inputs", "tiles", "atlas", "minus", "era5", "base_case", "wrf_python", "keep"}
READ |= {"namelist_input", "from_namelists", "observed", "reference", "long_term", "losses"}


def test_every_option_that_takes_a_path_is_known_to_be_read_or_written():
    commands = typer.main.get_command(app).commands
    options = {(name, option.name): option for name, command in commands.items() for option in command.params}
    paths = {
        (name, parameter.name)
        for name, command in commands.items()
        for parameter in inspect.signature(command.callback).parameters.values()
        if "pathlib" in str(parameter.annotation)
    }
    paths |= {key for key, option in options.items() if "-o" in option.opts}
    assert {key for key in paths if key in OUTPUTS or key[1] not in READ} == set(OUTPUTS)
    assert {name for name, _ in OUTPUTS if (name, "force") not in options} == set()


@pytest.fixture(scope="module")
def inputs(demo_folder, tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    shutil.copytree(demo_folder / "data", folder / "data")
    shutil.copy(demo_folder / "case.yaml", folder)
    shutil.copy(demo_folder / "atlas.nc", folder / "made.nc")
    write_hgt(folder, 11, -73)
    write_station(folder / "years.csv", weather("2011", "2014"))
    return folder


@pytest.fixture(scope="module")
def networks():
    with Services() as running, pytest.MonkeyPatch.context() as patch:
        for name, address in running.environment.items():
            patch.setenv(name, address)
        yield


@pytest.fixture
def run(cli, inputs, networks, tmp_path, monkeypatch):
    shutil.copytree(inputs, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return lambda use, output, *more: cli(*use.command.format(output).split(), *more)


def contents():
    return {path: path.stat().st_mtime_ns for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("option", OUTPUTS, ids=" ".join)
def test_a_users_file_is_kept_until_forced_and_a_product_can_be_made_again(run, option):
    use = OUTPUTS[option]
    target = Path(use.written or use.output)
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(MINE)
    before = contents()
    refused = run(use, use.output)
    assert (refused.returncode, "--force" in refused.stderr) == (2, True), refused.stderr
    assert contents() == before  # no other output was written first
    forced = run(use, use.output, "--force")
    assert forced.returncode == 0, forced.stderr
    assert target.read_bytes() != MINE
    assert run(use, use.output).returncode == (0 if use.again else 2)


@pytest.mark.parametrize("option", [key for key, use in OUTPUTS.items() if use.an_input], ids=" ".join)
def test_an_input_is_never_replaced(run, option):
    use, before = OUTPUTS[option], contents()
    refused = run(use, use.an_input, "--force")
    assert (refused.returncode, "one of the inputs" in refused.stderr) == (2, True), refused.stderr
    assert contents() == before


@pytest.mark.parametrize(
    "command", [f"{SERIES} -o a.csv --duration a.csv", f"{SITE} --tab a.txt --reference-year ./a.txt"]
)
def test_two_outputs_cannot_share_a_name(run, command):
    before = contents()
    assert run(Use(command, ""), "", "--force").returncode == 2
    assert contents() == before
