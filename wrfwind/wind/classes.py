"""NREL's wind power classes (Wind Energy Resource Atlas of the United States, 1986).

They are defined at 50 m. Whoever applies them at another height says so.
"""

from wrfwind.wind.air import Values

CLASS_HEIGHT = 50.0
CLASS_BOUNDS = (200.0, 300.0, 400.0, 500.0, 600.0, 800.0)  # W/m2 at which classes 2 to 7 begin
CLASS_NAMES = ("poor", "marginal", "fair", "good", "excellent", "outstanding", "superb")


def nrel_class(mean_power_density: Values) -> Values:
    """NREL's wind power class, from 1 (poor) to 7 (superb).

    Parameters
    ----------
    mean_power_density : number or array
        The mean power density of a year or more, in W/m2. The classes are defined for a height of 50 m.

    Returns
    -------
    int or array
        The class. It is 0 where the power density is missing.

    Notes
    -----
    Classes 2 to 7 begin at 200, 300, 400, 500, 600 and 800 W/m2 (Wind Energy Resource Atlas of the United
    States, 1986).

    Examples
    --------
    >>> wrfwind.wind.nrel_class([150, 450, 900])
    array([1, 4, 7])
    """
    return sum(mean_power_density >= bound for bound in (float("-inf"), *CLASS_BOUNDS))
