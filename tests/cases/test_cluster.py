import pytest

from tests.support import REPOSITORY, write_case
from wrfwind import InputError, load_case
from wrfwind.cases.cluster import load_profile, megabytes, minutes

PROFILE = (
    "account: wind\npartition: long\nwrf_dir: WRF\nstages: {wrf: {ranks: 4, time: 12h}, post: {qos: low}}\n"
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    for place in ("clusters/beside.yaml", "config/wrfwind/clusters/mine.yml"):
        (tmp_path / place).parent.mkdir(parents=True)
        (tmp_path / place).write_text(PROFILE)
    return tmp_path


@pytest.mark.parametrize(
    ("name", "home"),
    [("beside", "clusters"), ("clusters/beside.yaml", "clusters"), ("mine", "config/wrfwind/clusters")],
)
def test_a_profile_is_found_by_name_or_path_and_its_paths_start_from_itself(folder, name, home):
    cluster = load_case(write_case(folder, cluster=name)).cluster
    assert (cluster.account, cluster.wrf_dir) == ("wind", folder / home / "WRF")


def test_keys_beside_a_profile_replace_only_themselves(folder):
    keys = {"profile": "beside", "stages": {"wrf": {"ranks": 6}}}
    cluster = load_case(write_case(folder, cluster=keys)).cluster
    wrf, post = cluster.resources("wrf"), cluster.resources("post")
    assert (wrf.ranks, wrf.time, wrf.partition, wrf.qos, post.qos) == (6, "12h", "long", None, "low")


def test_local_needs_no_file(folder):
    assert load_case(write_case(folder, cluster="local")).cluster.executor == "local"


@pytest.mark.parametrize(
    "path", sorted((REPOSITORY / "cases/clusters").iterdir()), ids=lambda path: path.stem
)
def test_the_example_profiles_load(path):
    assert load_profile(path).resources("wrf").ranks > 1


@pytest.mark.parametrize(
    ("text", "words", "cured"),
    [
        ("acount: x", "Did you mean account?", "account: x"),
        ("stages: {wrf: {time: '12:00'}}", "hours or minutes", "stages: {wrf: {time: 12:00:00}}"),
        ("stages: {wrf: {memory: 64}}", "like 500M or 64G", "stages: {wrf: {memory: 64G}}"),
        ("partition: a; touch b", "not a name that Slurm knows", "partition: a,b"),
        ("options: --job-name=mine", "sets --job-name itself", "options: []"),
        ("options: -C skylake", "like --constraint=skylake", "options: --constraint=skylake"),
        ('options: ["--comment=a\\nb"]', "line break", "options: --comment=a b"),
        ("options: --clusters=a,b", "Name one", "options: --clusters=a"),
        ("options: --clusters=all", "Name one", "options: --clusters=alpha"),
        ("stages: {wrf: {options: --cluster=a}}", "Move --clusters", "options: --cluster=a"),
        ("launcher: srun 'a", "never closed", "launcher: srun 'a'"),
        ("profile: beside.yaml", "starts from itself", "qos: low"),
    ],
)
def test_a_mistake_names_the_profiles_own_file_and_a_cure_that_works(folder, text, words, cured):
    (folder / "clusters/beside.yaml").write_text(text)
    with pytest.raises(InputError, match=r"beside\.yaml") as error:
        load_case(write_case(folder, cluster="beside"))
    assert words in str(error.value)
    (folder / "clusters/beside.yaml").write_text(cured)
    assert load_case(folder / "case.yaml").cluster.model_fields_set == {cured.partition(":")[0]}


def test_an_unknown_profile_suggests_a_known_one(folder):
    with pytest.raises(InputError, match="Did you mean beside"):
        load_case(write_case(folder, cluster="besides"))


def test_units():
    assert [minutes(time) for time in ("2-01:30:00", "48:00:00", "0:00:30", "1.5h")] == [2970, 2880, 1, 90]
    assert [megabytes(size) for size in ("500M", "1.5 GB", "1TiB")] == [500, 1536, 1048576]
