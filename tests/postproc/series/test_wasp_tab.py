import numpy as np
import pandas as pd
import pytest
import windkit

from wrfwind.base.errors import InputError
from wrfwind.postproc.series.wasp_tab import tab_table, write_tab

PLACE = {"lat": 12.26, "lon": 288.03, "height": 80}


def test_windkit_reads_the_climate_that_it_would_bin_itself(tmp_path):
    random = np.random.default_rng(6)
    speed, degrees = 9 * random.weibull(2.4, 20_000), random.normal(60, 80, 20_000) % 360
    path = write_tab(tmp_path / "site.tab", *tab_table(speed, degrees), title="Bolívar\nsecond line", **PLACE)
    ours = windkit.read_bwc(path).squeeze()
    frame = pd.DataFrame({"ws": speed, "wd": degrees}, pd.date_range("2014", periods=speed.size, freq="h"))
    series = windkit.tswc_from_dataframe(frame, -71.97, 12.26, crs=4326, height_to_columns={80: ("ws", "wd")})
    theirs = windkit.bwc_from_tswc(series, n_wsbins=ours.sizes["wsbin"]).squeeze()
    assert [float(ours[name]) for name in ("south_north", "west_east", "height")] == [12.26, -71.97, 80]
    for name in ("wsceil", "sector", "wdfreq", "wsfreq"):
        np.testing.assert_allclose(ours[name], theirs[name].transpose(*ours[name].dims), atol=1e-5)


def test_empty_sectors_are_zeros_and_a_speed_on_the_top_edge_is_kept(tmp_path):
    path = write_tab(tmp_path / "a.tab", *tab_table([0.5, 2.0], [90, 90], sectors=4), title="", **PLACE)
    rows = [[float(cell) for cell in line.split()] for line in path.read_text().splitlines()[2:]]
    assert rows == [[4, 1, 0], [0, 100, 0, 0], [1, 0, 500, 0, 0], [2, 0, 0, 0, 0], [3, 0, 500, 0, 0]]


def test_no_directions_no_file(tmp_path):
    with pytest.raises(InputError, match="direction"):
        write_tab(tmp_path / "a.tab", *tab_table([5.0], [np.nan]), title="", **PLACE)
    assert not list(tmp_path.iterdir())
