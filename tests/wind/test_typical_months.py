import re

import numpy as np
import pytest

from tests.support import SHARED, require
from wrfwind.wind.typical_months import PAPER_WEIGHTS, finkelstein_schafer, prediction_errors, weighted_sum


@pytest.fixture(scope="module")
def tables():
    """Tables 3 to 7 of Ospino-Castro et al. 2024, each on (year, month)."""
    paper = SHARED / "papers/ospino-castro-2024-with-tables.txt"
    require(paper.is_file(), "the papers in ../shared/papers")
    rows = re.findall(r"^20\d\d((?: 0\.\d{4}){12})\s*$", paper.read_text(encoding="utf-8"), re.MULTILINE)
    return np.array([row.split() for row in rows], float).reshape(5, 10, 12)


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        (dict.fromkeys(PAPER_WEIGHTS, 1), "2019 2013 2021 2013 2016 2020 2017 2019 2021 2017 2013 2014"),
        (PAPER_WEIGHTS, "2019 2013 2021 2020 2016 2020 2018 2021 2021 2018 2013 2014"),
    ],
)
def test_the_papers_tables_choose_its_years(tables, weights, expected):
    sums = weighted_sum(dict(zip(PAPER_WEIGHTS, tables, strict=False)), weights)
    assert " ".join(map(str, 2012 + sums.argmin(axis=0))) == expected


def test_its_table_7_is_the_plain_mean(tables):
    sums = weighted_sum(dict(zip(PAPER_WEIGHTS, tables, strict=False)), dict.fromkeys(PAPER_WEIGHTS, 25))
    np.testing.assert_allclose(sums, tables[4], atol=1e-4)


def test_the_statistic_by_hand():
    # F is 1/4 and 3/4 in the candidate, and 1/8 and 3/8 in the long term.
    assert finkelstein_schafer([1, 2], [1, 2, 3, 4]) == 0.25
    assert finkelstein_schafer([3, 4], [1, 2, 3, 4]) == 0.25
    assert finkelstein_schafer([3, 1, 2], [1, 2, 3] * 10) == 0


def test_errors_by_hand():
    found = prediction_errors(np.array([10.0, 4.0]), [11.0, 3.0])
    assert found == pytest.approx({"mae": 1, "rmse": 1, "mpe": -7.5, "mape": 17.5})
