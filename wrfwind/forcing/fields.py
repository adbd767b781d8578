"""The ERA5 fields that wrfwind uses, under their names in the CDS, in GRIB and in WPS."""

from typing import Literal, NamedTuple

Kind = Literal["single", "pressure", "model"]

MOST_TIMES = 9_999  # of one run: the length of ungrib's list of dates
PRESSURE_LEVELS_HPA = (
    *(1, 2, 3, 5, 7, 10, 20, 30, 50, 70),
    *range(100, 250, 25),
    *range(250, 750, 50),
    *range(750, 1001, 25),
)
LEVELS: dict[Kind, tuple[int, ...]] = {
    "single": (0,),
    "pressure": PRESSURE_LEVELS_HPA,
    "model": tuple(range(1, 138)),
}
GRIB1_LEVEL_TYPES: dict[Kind, int] = {"single": 1, "pressure": 100, "model": 109}
GRIB1_SOIL_LAYER = 112
GRIB2_LEVEL_TYPES: dict[Kind, int] = {"pressure": 100, "model": 105}


class ForcingField(NamedTuple):
    name: str  # as the CDS spells it
    param_id: int  # ECMWF's number: the GRIB1 parameter, plus 1000 times its table unless that is 128
    wps_name: str = ""
    units: str = ""
    grib2: tuple[int, int, int] | None = None  # discipline, category, number
    layer: tuple[int, int] | None = None  # top and bottom in cm; one byte cannot hold 289


_TEMPERATURE = ForcingField("temperature", 130, "TT", "K", (0, 0, 0))
_WINDS = (
    ForcingField("u_component_of_wind", 131, "UU", "m s-1", (0, 2, 2)),
    ForcingField("v_component_of_wind", 132, "VV", "m s-1", (0, 2, 3)),
)
_NEAR_SURFACE = (
    ForcingField("10m_u_component_of_wind", 165, "UU", "m s-1"),
    ForcingField("10m_v_component_of_wind", 166, "VV", "m s-1"),
    ForcingField("2m_temperature", 167, "TT", "K"),
    ForcingField("2m_dewpoint_temperature", 168, "DEWPT", "K"),
    ForcingField("surface_pressure", 134, "PSFC", "Pa"),
)
# They never change, and archives keep them for one date only.
INVARIANT = (
    ForcingField("land_sea_mask", 172, "LANDSEA", "0/1 Flag"),
    ForcingField("geopotential", 129, "SOILGEO", "m2 s-2"),
)
# Without it, ungrib takes snow to weigh 250 kg/m3.
SNOW_DENSITY = ForcingField("snow_density", 33, "SNOW_DEN", "kg m-3")

FORCING: dict[Kind, tuple[ForcingField, ...]] = {
    "single": (
        *_NEAR_SURFACE,
        *INVARIANT,
        ForcingField("mean_sea_level_pressure", 151, "PMSL", "Pa"),
        ForcingField("skin_temperature", 235, "SKINTEMP", "K"),
        ForcingField("sea_ice_cover", 31, "SEAICE", "fraction"),
        ForcingField("sea_surface_temperature", 34, "SST", "K"),
        ForcingField("snow_depth", 141, "SNOW_EC", "m"),
        SNOW_DENSITY,
        ForcingField("soil_temperature_level_1", 139, "ST000007", "K", layer=(0, 7)),
        ForcingField("soil_temperature_level_2", 170, "ST007028", "K", layer=(7, 28)),
        ForcingField("soil_temperature_level_3", 183, "ST028100", "K", layer=(28, 100)),
        ForcingField("soil_temperature_level_4", 236, "ST100289", "K", layer=(100, 255)),
        ForcingField("volumetric_soil_water_layer_1", 39, "SM000007", "m3 m-3", layer=(0, 7)),
        ForcingField("volumetric_soil_water_layer_2", 40, "SM007028", "m3 m-3", layer=(7, 28)),
        ForcingField("volumetric_soil_water_layer_3", 41, "SM028100", "m3 m-3", layer=(28, 100)),
        ForcingField("volumetric_soil_water_layer_4", 42, "SM100289", "m3 m-3", layer=(100, 255)),
    ),
    "pressure": (
        ForcingField("geopotential", 129, "GEOPT", "m2 s-2", (0, 3, 4)),
        _TEMPERATURE,
        *_WINDS,
        ForcingField("relative_humidity", 157, "RH", "%", (0, 1, 1)),
    ),
    "model": (
        _TEMPERATURE,
        *_WINDS,
        ForcingField("specific_humidity", 133, "SPECHUMD", "kg kg-1", (0, 1, 0)),
    ),
}
_WINDS_AT_100_M = (
    ForcingField("100m_u_component_of_wind", 228246),
    ForcingField("100m_v_component_of_wind", 228247),
)
HOURLY = (*_NEAR_SURFACE, *INVARIANT, *_WINDS_AT_100_M)
REFERENCE = (*_NEAR_SURFACE[:2], *_WINDS_AT_100_M)

Slot = tuple[str, int]  # a field's name and its level: hPa, a model level's number, or 0


def required_slots(fields: tuple[ForcingField, ...], levels: tuple[int, ...]) -> frozenset[Slot]:
    return frozenset((field.name, level) for field in fields if field != SNOW_DENSITY for level in levels)
