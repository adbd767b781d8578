"""Python packs and the page's own script unpacks, so the two are tested together."""

from importlib.resources import files

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from wrfwind.report.viewer.grids import middles
from wrfwind.report.viewer.packing import pack

UNPACK = (files("wrfwind.report") / "assets/unpack.js").read_text()


@pytest.fixture(scope="module")
def unpack(browser):
    browser.driver.get("about:blank")
    script = UNPACK + "unpack(arguments[0]).then((values) => arguments[1](Array.from(values, String)));"
    return lambda packed: np.array(browser.driver.execute_async_script(script, packed), float)


@given(
    arrays(float, array_shapes(max_dims=3, max_side=9), elements=st.floats(-6e4, 6e4) | st.just(np.nan)),
    st.sampled_from([0.001, 0.01, 0.1, 1, 5]),
)
def test_any_array_comes_back_within_half_a_step(unpack, values, step):
    np.testing.assert_allclose(unpack(pack(values, step)), values.ravel(), rtol=0, atol=step * 0.500001)


def test_a_smooth_field_is_differenced_along_every_axis_and_comes_back(unpack):
    hour, y, x = np.meshgrid(np.arange(24), np.arange(30), np.arange(40), indexing="ij")
    values = 900 + 800 * np.sin(hour / 4) * np.cos(y / 9) * np.sin(x / 7)
    packed = pack(values, 0.01)
    assert sorted(packed["axes"]) == [0, 1, 2]
    np.testing.assert_allclose(unpack(packed), values.ravel(), rtol=0, atol=0.00501)


def test_what_cannot_be_stored_is_missing_and_never_wrong(unpack):
    np.testing.assert_array_equal(unpack(pack([1, np.inf, 1e30, 2], 1)), [1, np.nan, np.nan, 2])


@given(st.integers(1, 300), st.integers(1, 13))
def test_every_cell_has_a_charted_one_within_half_a_step(count, step):
    kept = middles(count, step)
    assert max(abs(kept[index // step] - index) for index in range(count)) <= step // 2
