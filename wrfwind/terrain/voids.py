"""Points without a height: radar shadows, which are small, and open water, which is not."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rasterio.fill import fillnodata
from scipy import ndimage

Mask = NDArray[np.bool_]

_LARGEST_VOID = 25_000  # points: 200 km2 at 3 arcseconds
_SHORE_M = 10  # a gap whose rim comes down to this may be sea


class Mended(NamedTuple):
    heights: NDArray[np.float32]  # NaN where geogrid is to use its own
    filled: Mask
    sea: Mask


def mend(heights: NDArray[np.float32], covered: Mask, sea: bool) -> Mended:
    """Interpolate across small gaps. With `sea`, the large ones that reach a shore become 0 m.

    `covered` marks the points inside some file. A gap that leaves the window counts as large.
    """
    known = np.isfinite(heights)
    labels, _ = ndimage.label(covered & ~known)
    small = np.bincount(labels.ravel()) <= _LARGEST_VOID
    small[np.concatenate([[0], labels[0], labels[-1], labels[:, 0], labels[:, -1]])] = False
    filled, mended = small[labels], heights.copy()
    if filled.any():
        guesses = fillnodata(heights.copy(), known, max_search_distance=_LARGEST_VOID**0.5)
        filled &= np.isfinite(guesses)  # those with no height in reach stay empty
        mended[filled] = guesses[filled]
    flooded = np.zeros_like(known)
    if sea:
        gaps, _ = ndimage.label(~known & ~filled)
        shore = ndimage.binary_dilation(known & (heights <= _SHORE_M))
        flooded = np.isin(gaps, np.unique(gaps[shore])) & (gaps > 0)
        mended[flooded] = 0
    return Mended(mended, filled, flooded)
