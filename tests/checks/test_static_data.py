"""`check` says which static data a case needs, and where to get it."""

import subprocess

import pytest

from tests.support import write_case
from wrfwind import check_case

TABLE = """
name = HGT_M
  rel_path = default:topo_gmted2010_30s/
  rel_path = 5m:topo_gmted2010_5m/
=====
name = CON
  rel_path = default:orogwd_10m/con/
=====
name = VAR
  rel_path = default:orogwd_10m/var/
=====
name = LAKE_DEPTH
  optional = yes
  rel_path = default:lake_depth/
"""


def test_without_wps_it_lists_the_defaults_and_the_archive(cli, tmp_path):
    result = cli("check", write_case(tmp_path))
    assert "geogrid needs the static data topo_gmted2010_30s, modis_landuse" in result.stdout
    assert (
        "Unpack https://www2.mmm.ucar.edu/wrf/src/wps_files/geog_high_res_mandatory.tar.gz" in result.stdout
    )


def test_with_wps_it_follows_the_table_the_resolution_and_the_physics(cli, tmp_path):
    for path in ("WPS/geogrid/GEOGRID.TBL", "geog/topo_gmted2010_30s/index", "geog/orogwd_10m/con/index"):
        (tmp_path / path).parent.mkdir(parents=True)
        (tmp_path / path).write_text(TABLE)
    namelist = {
        "wps": {"geogrid": {"geog_data_res": ["5m", "default"]}},
        "input": {"physics": {"sf_lake_physics": 1}},
    }
    case = write_case(tmp_path, cluster={"wps_dir": "WPS", "geog_dir": "geog"}, namelist=namelist)
    found = cli("check", case, "--json").json
    assert {one["name"]: (one["present"], one["url"].rpartition(".")[2]) for one in found["static_data"]} == {
        "topo_gmted2010_5m": (False, "html"),
        "topo_gmted2010_30s": (True, "gz"),
        "orogwd_10m": (False, "gz"),
        "lake_depth": (False, "html"),
    }


@pytest.mark.real_wrf
def test_the_defaults_are_those_of_real_wps(real_builds, guajira, tmp_path):
    subprocess.run(["tar", "-xf", guajira / "inputs/geog.tar.gz", "-C", tmp_path], check=True)
    assumed = check_case(write_case(tmp_path)).static_data
    read = check_case(
        write_case(tmp_path, cluster={"wps_dir": real_builds[1], "geog_dir": "geog"})
    ).static_data
    assert [(one.name, one.present) for one in read] == [(one.name, True) for one in assumed]
