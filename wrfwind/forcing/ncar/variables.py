"""ERA5's fields under their names at NCAR, and the groups in which they are fetched."""

from typing import Literal, NamedTuple


class NcarVariable(NamedTuple):
    name: str  # in the cache, as in the CDS's netCDF
    code: str  # in the names of NCAR's files: ECMWF's table, parameter and short name
    units: str
    least: float  # the limits are wide of any weather, and catch a wrong unit or a block of zeros
    most: float
    sea_only: bool = False

    @property
    def served_name(self) -> str:
        short = self.code.rpartition("_")[2].upper()
        return f"VAR_{short}" if short[0].isdigit() else short


class NcarProduct(NamedTuple):
    """Variables that share a file in the cache."""

    stream: Literal["an.pl", "an.sfc", "invariant"]  # NCAR's files hold a day, a month and one time
    variables: tuple[NcarVariable, ...]


def _wind(name: str, code: str) -> NcarVariable:
    return NcarVariable(name, code, "m s**-1", -400, 400)


def _temperature(name: str, code: str) -> NcarVariable:
    return NcarVariable(name, code, "K", 100, 400)


_WIND_10 = (_wind("u10", "128_165_10u"), _wind("v10", "128_166_10v"))
_WIND_100 = (_wind("u100", "228_246_100u"), _wind("v100", "228_247_100v"))
_AIR = (
    _temperature("t2m", "128_167_2t"),
    _temperature("d2m", "128_168_2d"),
    NcarVariable("sp", "128_134_sp", "Pa", 2e4, 1.2e5),
)
_GEOPOTENTIAL = NcarVariable("z", "128_129_z", "m**2 s**-2", -2e4, 6e5)
_UPPER_AIR = (
    _GEOPOTENTIAL,
    _temperature("t", "128_130_t"),
    _wind("u", "128_131_u"),
    _wind("v", "128_132_v"),
    NcarVariable("r", "128_157_r", "%", -100, 300),
)
_GROUND = (
    NcarVariable("msl", "128_151_msl", "Pa", 8e4, 1.2e5),
    _temperature("skt", "128_235_skt"),
    NcarVariable("siconc", "128_031_ci", "(0 - 1)", -0.01, 1.01, sea_only=True),
    NcarVariable("sst", "128_034_sstk", "K", 200, 330, sea_only=True),
    NcarVariable("sd", "128_141_sd", "m of water equivalent", -0.01, 100),
    NcarVariable("rsn", "128_033_rsn", "kg m**-3", 10, 1100),
    *(_temperature(f"stl{n}", f"128_{code}_stl{n}") for n, code in enumerate((139, 170, 183, 236), 1)),
    *(NcarVariable(f"swvl{n}", f"128_{38 + n:03}_swvl{n}", "m**3 m**-3", -0.2, 1) for n in (1, 2, 3, 4)),
)

PRODUCTS = {
    "invariant": NcarProduct(
        "invariant", (NcarVariable("lsm", "128_172_lsm", "(0 - 1)", -0.01, 1.01), _GEOPOTENTIAL)
    ),
    "single-levels": NcarProduct("an.sfc", (*_WIND_10, *_AIR, *_GROUND)),
    "pressure-levels": NcarProduct("an.pl", _UPPER_AIR),
    "hourly": NcarProduct("an.sfc", (*_WIND_10, *_WIND_100, *_AIR)),
    "reference": NcarProduct("an.sfc", (*_WIND_10, *_WIND_100)),
}
FORCING_PRODUCTS = ("invariant", "single-levels", "pressure-levels")
