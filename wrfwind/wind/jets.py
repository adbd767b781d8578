"""Low-level jets, after Aird et al. (2021): the speed falls to 80% of its maximum both below and above."""

import numpy as np

JET_BOTTOM, JET_TOP = 20.0, 500.0  # m: where a jet is sought
JET_FALL = 0.8


def start_search(speed: np.ndarray) -> np.ndarray:
    """From the speed at JET_BOTTOM, the rows that `climb` updates.

    They are the highest speed so far, its height, the least speeds below and above it, and the least of all.
    """
    return np.array([speed, np.full_like(speed, JET_BOTTOM), speed, speed, speed])


def climb(search: np.ndarray, z: np.ndarray, u: np.ndarray, v: np.ndarray) -> None:
    """Take in the next level up, in the columns where it is in range. The loop is meant to be compiled."""
    peak, height, below, above, least = search[0], search[1], search[2], search[3], search[4]
    for i in range(len(z)):
        speed = np.sqrt(u[i] * u[i] + v[i] * v[i])
        inside = (z[i] > JET_BOTTOM) & (z[i] <= JET_TOP)
        is_peak = inside & (speed > peak[i])
        peak[i] = speed if is_peak else peak[i]
        height[i] = z[i] if is_peak else height[i]
        below[i] = least[i] if is_peak else below[i]
        above[i] = speed if is_peak | (inside & (speed < above[i])) else above[i]
        least[i] = speed if inside & (speed < least[i]) else least[i]


def found_jets(search: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Whether each column has a jet, and the height and speed of its maximum."""
    peak, height, below, above, _ = search
    return (np.maximum(below, above) <= JET_FALL * peak) & (peak > 0), height, peak
