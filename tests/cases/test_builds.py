"""The layouts are those of WRF 4.2.2 after ./compile, and of WRF 4.7.1 and WPS 4.6.0 after CMake."""

import pytest

from tests.support import write_case
from wrfwind.base.errors import InputError
from wrfwind.cases.builds import executable, program, registry_files, release, wrf_tables
from wrfwind.cases.cluster import Cluster
from wrfwind.cases.loading import load_case
from wrfwind.forcing.tables import geogrid_table, metgrid_table

WRF_SOURCE = {
    "README": "WRF Model Version 4.2.2\n",
    "CMakeLists.txt": "",
    "run/LANDUSE.TBL": "",
    "Registry/Registry.EM": "include registry.io_boilerplate\n#include registry.chem\n",
    "Registry/Registry.EM_CHEM": "include registry.chem\n",
    "Registry/registry.chem": "",
    "Registry/registry.io_boilerplate": "include io_boilerplate_temporary.inc\ninclude Registry.EM\n",
}
COMPILED = {"main/wrf.exe": "", "Registry/io_boilerplate_temporary.inc": ""}
INSTALLED = {
    "install/bin/wrf": "",
    "install/run/LANDUSE.TBL": "",
    "install/lib/cmake/WRF/WRFConfig.cmake": "set( WRF_ENABLE_CHEM OFF )",
    "install/lib/cmake/WRF/WRFConfigVersion.cmake": 'set(PACKAGE_VERSION "4.7.1")',
    "_build/Registry/io_boilerplate_temporary.inc": "",
}
WPS = {
    "README": "WRF Pre-Processing System Version 4.6.0\n",
    "CMakeLists.txt": "",
    "geogrid/GEOGRID.TBL.ARW": "name = HGT_M\n",
    "metgrid/METGRID.TBL.ARW": "name=TT\n",
    "install/bin/geogrid": "",
    "install/bin/calc_ecmwf_p": "",
}


def tree(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.mark.parametrize(
    ("files", "named", "wrf", "tables", "number", "streams"),
    [
        (COMPILED, "", "main/wrf.exe", "run", "4.2.2", "Registry"),
        (INSTALLED, "", "install/bin/wrf", "install/run", "4.7.1", "_build/Registry"),
        (INSTALLED, "install", "install/bin/wrf", "install/run", "4.7.1", "_build/Registry"),
        (COMPILED | INSTALLED, "", "main/wrf.exe", "run", "4.2.2", "Registry"),
    ],
)
def test_programs_tables_and_release_come_from_one_build(
    tmp_path, files, named, wrf, tables, number, streams
):
    build = tree(tmp_path, WRF_SOURCE | files) / named
    cluster = Cluster(wrf_dir=build)
    assert (executable(cluster, "wrf"), wrf_tables(cluster)) == (tmp_path / wrf, tmp_path / tables)
    assert str(release(build)) == number
    assert registry_files(build) == [
        tmp_path / "Registry/Registry.EM",
        tmp_path / "Registry/registry.io_boilerplate",
        tmp_path / streams / "io_boilerplate_temporary.inc",
    ]


def test_a_build_with_chemistry_has_its_own_registry(tmp_path):
    chemistry = {"install/lib/cmake/WRF/WRFConfig.cmake": "set( WRF_ENABLE_CHEM ON )"}
    found = registry_files(tree(tmp_path, WRF_SOURCE | INSTALLED | chemistry))
    assert [path.name for path in found] == ["Registry.EM_CHEM", "registry.chem"]


@pytest.mark.parametrize("named", ["WPS", "WPS/install", "link"])
def test_wpss_tables_are_found_in_its_source(tmp_path, named):
    (tmp_path / "link").symlink_to(tree(tmp_path / "WPS", WPS) / "install")
    case, build = load_case(write_case(tmp_path)), tmp_path / named
    assert program(build, "calc_ecmwf_p").resolve() == tmp_path / "WPS/install/bin/calc_ecmwf_p"
    assert "HGT_M" in geogrid_table(case, build)
    assert "name=TT" in metgrid_table(case, build)
    assert (release(build), str(release(build))) == ((4, 6, 0), "4.6")


def test_an_installation_without_its_source_says_how_to_get_the_tables(tmp_path):
    build = tree(tmp_path / "WPS", WPS).joinpath("install").rename(tmp_path / "wps-4.6")
    assert (release(build), registry_files(build), release(None)) == (None, [], None)
    with pytest.raises(InputError, match=r"set namelist\.wps\.geogrid\.opt_geogrid_tbl_path"):
        geogrid_table(load_case(write_case(tmp_path)), build)
    cured = write_case(tmp_path, namelist={"wps": {"geogrid": {"opt_geogrid_tbl_path": "WPS/geogrid"}}})
    assert "HGT_M" in geogrid_table(load_case(cured), build)


@pytest.mark.real_wrf
def test_the_real_builds(real_builds):
    assert min(map(release, real_builds)) >= (4, 0)
    text = "".join(path.read_text(encoding="latin-1") for path in registry_files(real_builds[0]))
    assert "io_form_auxinput4" in text
    assert "bl_pbl_physics" in text
