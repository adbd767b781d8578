"""The fields that are instants of one realisation. Means, spreads and members share their names."""

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.base.words import listed
from wrfwind.postproc import clock
from wrfwind.postproc.averages import DAY, likely_statistic, not_instants
from wrfwind.postproc.era5.field import DOWNLOAD_HOURLY, Era5Field

_AIR = ("sp", "t2m", "d2m")
_IF_INSTANTS = 'If they really are instants, say so: ncatted -a cell_methods,,o,c,"time: point" FILE.'


def instants_among(fields: list[Era5Field]) -> tuple[list[Era5Field], list[str]]:
    """The fields to use, and notes on the others. Refuses if no wind is left."""
    fields = [_judged(field, likely_statistic(field.times)) for field in fields]
    every = np.concatenate([np.empty(0, int), *(field.times for field in fields if not field.statistic)])
    together = likely_statistic(every)  # a file for each day or month shows no step alone
    fields = [_judged(field, together) for field in fields]
    usable = [field for field in fields if not field.statistic]
    winds = [field for field in fields if field.name not in _AIR]
    if winds and all(field.statistic for field in winds):
        kinds = listed(list(dict.fromkeys(field.statistic for field in winds)))
        cure = f"{DOWNLOAD_HOURLY} {_IF_INSTANTS}" if "look like" in kinds else DOWNLOAD_HOURLY
        raise not_instants(winds[0].path, kinds, cure)
    others = {field.statistic: field.path for field in fields if field.statistic}
    notes = [f"{path.name} holds {kind}. Such fields are left out." for kind, path in others.items()]
    members = {field.member: field.path for field in usable}
    if len(members) > 1:
        names = [f"member {number}" if number >= 0 else "the reanalysis" for number in sorted(members)]
        cure = f"{DOWNLOAD_HOURLY} Or give one member alone: grib_copy -w number=0 all.grib one.grib."
        raise InputError(f"The files mix {listed(names, 4)} of ERA5's ensemble.", cure, members[max(members)])
    notes += [
        f"This is member {n} of ERA5's ensemble, which is coarser than the reanalysis."
        for n in members
        if n >= 0
    ]
    if clock.usual_step(clock.distinct(every)) >= DAY:
        notes.append("ERA5's times are a day or more apart, so its means miss the daily cycle of the wind.")
    return usable, notes


def _judged(field: Era5Field, likely: str) -> Era5Field:
    return field if field.statistic or field.surely_instants else field._replace(statistic=likely)
