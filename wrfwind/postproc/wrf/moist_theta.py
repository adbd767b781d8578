"""WRF 4.0 to 4.0.3 wrote moist potential temperature to TH files, if use_theta_m had its default of 1.

WRF 3 writes the same set of files with the dry one, and no header names the version.
"""

import numpy as np

from wrfwind.wind import air

_CLEAR_KELVIN = 3.0  # on windy steps, the lowest level is closer than this to the air at 2 m
_HARMLESS_KELVIN = 0.5


def dry_theta(
    theta: np.ndarray,
    moisture: np.ndarray,
    ground: dict[str, np.ndarray],
    use_theta_m: str | None,
    station: str,
    notes: list[str],
) -> np.ndarray:
    """The dry potential temperature on (level, step).

    The values decide where the two readings are far apart, and elsewhere the namelist if it has the key.
    """
    dried = theta / (1 + moisture / air.WATER_TO_AIR_MASS)
    speed = np.hypot(ground["U10"], ground["V10"])
    windy = speed >= np.median(speed)
    at_2_m = ground["T2"] / air.temperature(1.0, ground["PSFC"])
    # The lower quartile, since stable nights lie far on the warm side.
    excess = np.quantile((theta[0] - at_2_m)[windy], 0.25)
    apart = np.median((theta[0] - dried[0])[windy])
    is_moist, evidence = excess > apart / 2, "its values beside T2"
    if apart < _CLEAR_KELVIN and use_theta_m in ("0", "1"):
        is_moist, evidence = use_theta_m == "1", "use_theta_m in namelist.input"
    if is_moist:
        notes.append(f"By {evidence}, TH of {station} is moist, as WRF 4.0 wrote it. It is converted to dry.")
    if _HARMLESS_KELVIN < apart < _CLEAR_KELVIN and not use_theta_m:
        notes.append(
            f"TH of {station} may be dry (WRF 3) or moist (WRF 4.0), so density may be "
            f"{apart / 300:.1%} off. "
            "To settle it, put a namelist.input that states use_theta_m beside the files."
        )
    return dried if is_moist else theta
