import numpy as np
import pytest

from tests.postproc import synthetic
from tests.postproc.synthetic import FACES, LEVELS, hours, write_wrfout
from wrfwind.postproc.protocol import HEIGHT_FIELDS, SURFACE_FIELDS, OutputChoice
from wrfwind.postproc.sources import open_sources

HEIGHTS = [30.0, 100.0, 250.0]


def with_physics(fields):
    flat = np.ones_like(fields["T2"])
    fields |= {"PBLH": 700 * flat, "UST": 0.4 * flat, "HFX": 120 * flat}
    fields["TKE_PBL"] = (2 - FACES / 1000)[:, None, None] * flat[:, None]
    fields["QKE"] = (6 - LEVELS / 1000)[:, None, None] * flat[:, None]


def read(path):
    with open_sources([path], OutputChoice()) as (source,):
        grid = source.grid_frames("d01", HEIGHTS)
        return [
            {name: scene.field(name) for name in SURFACE_FIELDS if name in grid.offers}
            | {name: scene.at_heights(name, HEIGHTS) for name in HEIGHT_FIELDS if name in grid.offers}
            for scene in grid.scenes(grid.groups[0][0])
        ]


@pytest.mark.parametrize(
    ("scheme", "tke"),
    [(2, [1.97, 1.9, 1.75]), (5, [2.985, 2.95, 2.875]), (1, [])],
    ids=["MYJ", "MYNN", "YSU"],
)
def test_tke_comes_from_where_the_scheme_keeps_it(tmp_path, scheme, tke):
    path = write_wrfout(
        tmp_path / "wrfout", hours(0, 1), change=with_physics, attributes={"BL_PBL_PHYSICS": scheme}
    )
    (fields,) = read(path)
    assert (list(fields["tke"][:, 5]) if "tke" in fields else []) == pytest.approx(tke, rel=1e-4)


def test_surface_fields_are_missing_only_before_the_first_step(tmp_path):
    first, later = read(write_wrfout(tmp_path / "wrfout", hours(-24, 2), change=with_physics))
    assert np.isnan([first["pblh"], first["inverse_obukhov_length"]]).all() and first["t2"].min() > 280
    assert later["pblh"] == pytest.approx(700)
    heat = later["surface_pressure"] * 3.5  # rho cp T, in dry air
    assert later["inverse_obukhov_length"] == pytest.approx(-0.4 * 9.81 * 120 / (heat * 0.4**3), rel=1e-4)
    pressure, theta, _ = synthetic.air(np.array(HEIGHTS))
    assert later["temperature"][:, 0] == pytest.approx(theta * (pressure / 1e5) ** (2 / 7), abs=0.01)


def test_only_what_the_files_have_is_offered(tmp_path):
    (fields,) = read(write_wrfout(tmp_path / "wrfout", hours(0, 1)))
    assert set(fields) == {"u10", "v10", "t2", "surface_pressure", "temperature"}
