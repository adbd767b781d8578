import ast
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.support import REPOSITORY, SMALL_CASE
from wrfwind import DataWarning, assess_site, load_case
from wrfwind.base.arguments import as_list, as_path
from wrfwind.base.display import Brief, Displayed


@pytest.mark.parametrize(
    "one",
    ["ab", Path("a"), 100, np.float64(1), np.array(1), {"lat": 1}, pd.DataFrame({"a": [1]}), xr.Dataset()],
)
def test_one_value_becomes_a_list_of_one(one):
    (found,) = as_list(one)
    assert found is one


def test_a_case_is_one_value_although_it_can_be_iterated():
    assert len(as_list(load_case(SMALL_CASE))) == 1


@pytest.mark.parametrize("several", [[1, 2], (1, 2), range(1, 3), np.array([1, 2]), pd.Series([1, 2])])
def test_several_values_stay_several(several):
    assert as_list(several) == [1, 2]


def test_a_tilde_is_the_home_folder_only_where_it_can_be(monkeypatch):
    monkeypatch.setenv("HOME", "/home/ana")
    assert (as_path("~/a.nc"), as_path("~$mast.xlsx")) == (Path("/home/ana/a.nc"), Path("~$mast.xlsx"))


class Stations(Displayed):
    def brief(self):
        return Brief("500 stations.", ["name", "speed"], [("<b>", 7.5), *[("a", None)] * 499])


def test_a_long_result_prints_in_a_few_lines():
    lines = repr(Stations()).splitlines()
    assert lines[:3] == ["500 stations.", "name  speed", "<b>   7.5"]
    assert (len(lines), lines[-1]) == (15, "The table shows 12 of 500 rows.")


def test_in_jupyter_a_users_text_stays_text():
    assert "<tr><td>&lt;b&gt;</td><td>7.5</td></tr>" in Stations()._repr_html_()


def test_a_class_name_is_used_once():
    trees = [ast.parse(path.read_text()) for path in (REPOSITORY / "wrfwind").rglob("*.py")]
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_a_warning_points_at_the_callers_line(demo_folder):
    with pytest.warns(DataWarning) as caught:
        assess_site(demo_folder / "data/stations/ballenas_synthetic.csv")
    assert {warning.filename for warning in caught} == {__file__}
