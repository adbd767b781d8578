"""NOAA's National Data Buoy Center: buoys, platforms and coastal stations, its own and its partners'."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from wrfwind.base.downloading import UnsoundFileError
from wrfwind.observations.networks.network import Network, Post, Region, is_safe_id, one_line
from wrfwind.observations.networks.service import Service, lines_of, whole_table
from wrfwind.observations.tables.cells import number

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_REALTIME = dt.timedelta(days=45)
_SAME_PLACE_KM = 3  # a buoy swings on its mooring, and is never laid twice on one spot
_BUOY = 4.0, "NDBC gives none, and this is the commonest on its buoys"
_FIXED = 10.0, "NDBC gives none, and this is the standard one"
_HEADINGS = re.compile(r"#?YY(YY)?\s+MM\s+DD\s+hh\s.*WSPD")
_PLAIN = whole_table(_HEADINGS.match, lambda line: len(line.split()))
_PACKED = whole_table(_HEADINGS.match, lambda line: 0)  # gzip itself shows a cut, so rows may be short


def _stations(lines: Iterator[str]) -> ElementTree.Element:
    try:
        root = ElementTree.fromstringlist(list(lines))
    except ElementTree.ParseError:
        raise UnsoundFileError("the table of stations was cut short, or is not XML") from None
    if root.find("station/history") is None:
        raise UnsoundFileError("the table of stations holds no station")
    return root


def _posts(service: Service, region: Region, months: Sequence[pd.Period]) -> list[Post]:
    table = service.catalogue("metadata/stationmetadata.xml", _stations, months[-1].end_time)
    posts = [post for station in _stations(lines_of(table)) for post in _places_of(station)]
    inside = region(np.array([post.lat for post in posts]), np.array([post.lon for post in posts]))
    return [
        post
        for post, is_inside in zip(posts, inside, strict=True)
        if is_inside and any(_stood_in(post, month) for month in months)
    ]


def _places_of(station: ElementTree.Element) -> list[Post]:
    """A station that was moved, or whose anemometer was, is one post for each place and height."""
    found: list[Post] = []
    for history in sorted(station.iter("history"), key=lambda history: history.get("start", "")):
        if not (post := _deployment(station, history)):
            continue
        for index, earlier in enumerate(found):
            is_as_high = (earlier.height, earlier.height_basis) == (post.height, post.height_basis)
            if is_as_high and earlier.km_from(post) < _SAME_PLACE_KM:
                found[index] = replace(earlier, spans=earlier.spans + post.spans)
                break
        else:
            found.append(post)
    return found


def _deployment(station: ElementTree.Element, history: ElementTree.Element) -> Post | None:
    code = station.get("id", "").upper()
    lat, lon, elevation, height = (
        number(history.get(name, "")) for name in ("lat", "lng", "elev", "anemom_height")
    )
    try:
        start = dt.datetime.fromisoformat(history.get("start", ""))
        stop = dt.datetime.fromisoformat(history.get("stop") or "2200-01-01")
    except ValueError:
        return None
    if history.get("met") == "n" or not (is_safe_id(code) and abs(lat) <= 90 and abs(lon) <= 180):
        return None
    kind = station.get("type", "")
    floats = (
        "buoy" in kind or kind == "dart" or (kind == "other" and any(each.get("hull") for each in station))
    )
    metres, basis = (height, None) if 0 < height <= 1000 else _BUOY if floats else _FIXED
    ground = elevation if -500 <= elevation <= 9000 else None
    name = one_line(station.get("name", "")) or code
    return Post("ndbc", code, name, lat, lon, ground, metres, basis, floats, ((start, stop),))


def _stood_in(post: Post, month: pd.Period) -> bool:
    return any(start < month.end_time and month.start_time < stop for start, stop in post.spans)


def _reports(service: Service, post: Post, months: Sequence[pd.Period]) -> Iterator[tuple[pd.Period, str]]:
    read: dict[Path, dict[tuple[int, int], list[str]]] = {}
    for month in (month for month in months if _stood_in(post, month)):
        for path, until in _paths(post.id, month):
            if not (copy := service.file(path, _PACKED if path.endswith(".gz") else _PLAIN, until)):
                continue
            if copy not in read:
                read[copy] = _by_month(copy, post)
            if lines := read[copy].get((month.year, month.month)):
                yield month, "".join(lines)
            if lines or "historical" in path:
                break


def _paths(code: str, month: pd.Period) -> Iterator[tuple[str, dt.datetime]]:
    """Where a month may be, the best checked first, with the time that a cached copy must reach.

    A month passes from the real-time file to a plain monthly one, a packed one, and at last its year's.
    The first two keep their names as their contents move on, so their copies never settle.
    """
    now = dt.datetime.now(dt.UTC).replace(tzinfo=None)
    folder, lower = f"data/stdmet/{_MONTHS[month.month - 1]}", code.lower()
    if month.year < now.year:
        yield f"data/historical/stdmet/{lower}h{month.year}.txt.gz", month.end_time
    if month.year >= now.year - 1 and month.end_time < now:
        yield f"{folder}/{lower}{month.month:x}{month.year}.txt.gz", month.end_time
        yield f"{folder}/{lower}.txt", now
    if month.start_time < now < month.end_time + _REALTIME:
        yield f"data/realtime2/{code}.txt", now


def _by_month(copy: Path, post: Post) -> dict[tuple[int, int], list[str]]:
    """Each month's lines from when the station stood at this post, below the file's headings."""
    headings: list[str] = []
    found: dict[tuple[int, int], list[str]] = defaultdict(lambda: list(headings))
    for line in lines_of(copy):
        try:
            year, month, day = map(int, line.split(None, 3)[:3])
            date = dt.datetime(year + 1900 * (year < 100), month, day)
        except ValueError:
            headings += [] if found or not line.startswith(("#", "YY")) else [line]
            continue
        if any(start <= date < stop for start, stop in post.spans):
            found[date.year, date.month].append(line.rstrip("\n") + "\n")
    return found


# A report is a mean of the last 8 minutes (2 on land), and not of the time since the report before.
NDBC = Network(
    "NDBC", "WRFWIND_NDBC_URL", "https://www.ndbc.noaa.gov", ".txt", _posts, _reports, {"stamp": "instant"}
)
