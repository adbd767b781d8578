"""NREL's wind power classes (Wind Energy Resource Atlas of the United States, 1986).

They are defined at 50 m. Whoever applies them at another height says so.
"""

import numpy as np

from wrfwind.wind.air import Values

CLASS_HEIGHT = 50.0
CLASS_BOUNDS = (200.0, 300.0, 400.0, 500.0, 600.0, 800.0)  # W/m2 at which classes 2 to 7 begin
CLASS_NAMES = ("poor", "marginal", "fair", "good", "excellent", "outstanding", "superb")


def nrel_class(mean_power_density: Values) -> Values:
    """The class, 1 to 7, of a power density in W/m2; 0 where that is missing."""
    return np.where(np.isnan(mean_power_density), 0, np.digitize(mean_power_density, CLASS_BOUNDS) + 1)[()]
