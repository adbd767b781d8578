"""Is a downloaded file what was ordered?"""

from collections import defaultdict
from pathlib import Path

from wrfwind.base.errors import InputError, RunError
from wrfwind.forcing.codes import decode_all
from wrfwind.forcing.coverage import describe_slots, describe_times
from wrfwind.forcing.inventory import slots_of, summarise
from wrfwind.forcing.orders import PRODUCTS, Order


class BadReply(RunError):
    """A download that must not enter the cache."""


def verify_reply(path: Path, order: Order) -> None:
    """Every time, field and level is there, over the whole area, and ecCodes can unpack every message."""
    product = PRODUCTS[order.product]
    try:
        summary = summarise(path)
        decode_all(path)
    except InputError as error:
        raise BadReply(f"the reply is unusable ({error.problem})") from None
    held = defaultdict(list)
    for content, times in summary.items():
        grid = content.encoding.grid
        if grid is None or not grid.area.contains(order.area):
            raise BadReply(f"the reply is not a regular grid over {order.area}")
        if content.encoding.nature:
            raise BadReply(f"the reply holds {content.encoding.nature} instead of the hourly reanalysis")
        for time in times if content.kind == product.kind else ():
            held[time].append(content)
    gaps = {time: missing for time in order.times if (missing := product.slots - slots_of(held[time]))}
    if gaps:
        missing = frozenset().union(*gaps.values())
        what = "everything" if missing == product.slots else describe_slots(missing, product.kind)
        raise BadReply(f"the reply lacks {what} at {describe_times(list(gaps))}")
