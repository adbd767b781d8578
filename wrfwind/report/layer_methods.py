"""The definitions of the layers that a report shows."""

from collections.abc import Sequence

from wrfwind.report.atlas_view import AtlasView
from wrfwind.wind.jets import JET_BOTTOM, JET_FALL, JET_TOP
from wrfwind.wind.stability import OBUKHOV_LIMITS


def layer_methods(views: Sequence[AtlasView]) -> dict[str, str]:
    """By title."""
    held = {name: view.monthly[name] for view in views for name in view.monthly.data_vars}
    found = {}
    if "neutral_frequency" in held:
        found["Stability"] = (
            "The classes come from the Obukhov length L. The air is neutral where |L| is over {2} m, and "
            "very stable or very unstable where it is under {3} m.".format(*OBUKHOV_LIMITS)
        )
    if "jet_frequency" in held:
        found["Low-level jets"] = (
            f"There is a jet if the highest speed between {JET_BOTTOM:g} and {JET_TOP:g} m falls to "
            f"{JET_FALL:.0%} of itself both below and above. Its height and speed are means over those times."
        )
    if "rotor_diameter" in held:
        found["Veer"] = (
            f"It is the direction at the top of a rotor of {float(held['rotor_diameter']):g} m minus that "
            "at its bottom, with the hub at the chosen height."
        )
    if "extreme_years" in held:
        found["50-year wind"] = (
            f"Gumbel's distribution is fitted to the maxima of {int(held['extreme_years'])} years. A model's "
            "winds are smoother than 10-minute means, so the result is too low for a turbine's class."
        )
    return found
