"""A typical year: twelve months, each taken from another year."""

import numpy as np

YEAR = 1990  # any year without a 29 February would do
_LEAP_YEAR = 1992


def in_one_year(days: np.ndarray) -> np.ndarray | None:
    """The rows' days since 1970, moved into one year. None unless they are those of a typical year."""
    dated = np.isfinite(days)
    whole = days[dated].astype(np.int64)
    changes = whole[np.r_[True, np.diff(whole) != 0][: len(whole)]]
    if not 360 <= len(changes) <= 367:
        return None
    months = changes.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    years, months = np.divmod(months[np.r_[True, np.diff(months) != 0]], 12)
    is_one_record = len(set(years)) < 3 and (np.diff(years) >= 0).all()
    if list(months) != list(range(12)) or is_one_record:
        return None
    starts = whole.astype("datetime64[D]").astype("datetime64[M]")
    month, day = starts.astype(np.int64) % 12, whole - starts.astype("datetime64[D]").astype(np.int64)
    year = _LEAP_YEAR if ((month == 1) & (day == 28)).any() else YEAR
    moved = days.copy()
    moved[dated] = (np.datetime64(f"{year}-01") + month).astype("datetime64[D]").astype(np.int64) + day
    return moved
