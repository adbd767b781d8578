"""The boundary-layer schemes, and the surface layers that WRF accepts with each."""

import re
from dataclasses import dataclass

from wrfwind.base.errors import suggest


@dataclass(frozen=True)
class Scheme:
    name: str
    bl_pbl_physics: int
    surface_layers: tuple[int, ...]  # values of sf_sfclay_physics, our default first


SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme("YSU", 1, (1, 91)),
        Scheme("MYJ", 2, (2,)),
        Scheme("QNSE", 4, (4,)),
        Scheme("MYNN", 5, (5, 1, 2, 91)),
        Scheme("MYNN3", 6, (5, 1, 2, 91)),
        Scheme("ACM2", 7, (1, 7, 91)),
        Scheme("BouLac", 8, (1, 2, 91)),
        Scheme("Shin-Hong", 11, (1, 91)),
    )
}

_IN_BOTH_SUITES = {"ra_lw_physics": 4, "ra_sw_physics": 4, "sf_surface_physics": 2}
# The options that each physics_suite sets, where the namelist leaves them out or gives -1.
PHYSICS_SUITES = {
    "conus": {"mp_physics": 8, "cu_physics": 6, "bl_pbl_physics": 2, "sf_sfclay_physics": 2}
    | _IN_BOTH_SUITES,
    "tropical": {"mp_physics": 6, "cu_physics": 16, "bl_pbl_physics": 1, "sf_sfclay_physics": 91}
    | _IN_BOTH_SUITES,
}


def scheme_name(text: str) -> str:
    """The scheme's own spelling, whatever the letter case and punctuation."""
    spellings = {name.lower().replace("-", ""): name for name in SCHEMES} | {
        "mynn2": "MYNN",
        "mynn25": "MYNN",
    }
    try:
        return spellings[re.sub(r"[-_. ]", "", text.lower())]
    except KeyError:
        raise ValueError(f"{text!r} is not a scheme. {suggest(text, SCHEMES)}") from None
