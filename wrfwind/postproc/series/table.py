"""Series from several models and places, joined into one table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from wrfwind.postproc import clock
from wrfwind.postproc.columns import series_names, series_table
from wrfwind.postproc.point_series import Series


def tidy(parts: Sequence[Series], heights: Sequence[float], notes: Sequence[str] = ()) -> pd.DataFrame:
    """One table, with the notes, gaps and cells in its attrs."""
    order = ["time", "model", "station", "domain", *series_names(heights), "source"]
    tables = [part.table.assign(**part.labels, source=part.source) for part in parts if len(part.table)]
    empty = series_table(np.empty(0, int), {height: np.empty((5, 0)) for height in heights})
    table = pd.concat(tables or [empty.assign(model="", station="", domain="", source="")], ignore_index=True)
    table = (
        table.drop_duplicates(order[:4])
        .reindex(columns=order)
        .sort_values([*order[1:4], "time"], ignore_index=True)
    )
    found = [*notes, *(note for part in parts for note in part.notes)]
    for part in parts:
        if part.gaps:
            what = "intervals" if part.source == "tslist" else "frames"
            found.append(
                f"{' '.join(filter(None, part.labels.values()))} has {clock.describe_gaps(part.gaps, what)}."
            )
    table.attrs = {
        "notes": list(dict.fromkeys(found)),
        "gaps": [
            part.labels | {"start": clock.to_moment(first), "end": clock.to_moment(last), "missing": count}
            for part in parts
            for first, last, count in part.gaps
        ],
        "cells": list({tuple(part.labels.values()): part.labels | part.cell for part in parts}.values()),
    }
    return table
