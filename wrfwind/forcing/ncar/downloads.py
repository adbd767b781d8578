"""Ask NCAR for a few parts at once, and put each piece in the cache when its last part has come."""

import threading
from collections import Counter
from collections.abc import Callable
from functools import partial
from multiprocessing.pool import ThreadPool

from wrfwind.base.downloading import DownloadError, NotOnServerError, Patience, UnsoundFileError, download
from wrfwind.base.errors import RunError
from wrfwind.base.words import describe_bytes
from wrfwind.forcing.cache import remove_abandoned
from wrfwind.forcing.ncar.cache import NcarCache
from wrfwind.forcing.ncar.pieces import Part, Piece
from wrfwind.forcing.ncar.replies import assemble, verify_reply
from wrfwind.postproc.readers.plain import LIBRARY

MOST_AT_ONCE = 8
# The server is silent while it unpacks a day of the whole globe, for which its users report 20 to 100 s.
PATIENCE = Patience(tries=6, silence=300)
_MOST_FAILURES_IN_A_ROW = 4
_SPARE_BYTES = 1 << 20
_RESUME = "Run wrfwind fetch again. What has arrived is not downloaded twice."
_LATE = "NCAR adds a month about three months after it ends. For later dates, set forcing.source to cds."

Job = tuple[NcarCache, Part]


def download_pieces(
    pieces: list[tuple[NcarCache, Piece]], parallel: int, report: Callable[[str], None]
) -> None:
    """A part that fails does not stop the others, unless the server seems to be down."""
    jobs = [(cache, part) for cache, piece in pieces for part in piece.parts]
    awaited = Counter((cache, part.piece) for cache, part in jobs)
    if parallel > MOST_AT_ONCE:
        report(f"NCAR's server is shared, so it gets only {MOST_AT_ONCE} requests at once.")
    for folder in {cache.part_file(part).parent for cache, part in jobs}:
        remove_abandoned([*folder.glob(".*.part.nc"), *folder.parent.glob(".*.part.nc")])
    stop, done, in_a_row = threading.Event(), 0, 0
    failures: list[str] = []
    # Unlike an executor's, these threads do not keep an interrupted program waiting for a silent server.
    with ThreadPool(min(parallel, MOST_AT_ONCE)) as pool:
        try:
            for (cache, part), failure in pool.imap_unordered(partial(_receive, stop), jobs):
                done, in_a_row = (done, in_a_row + 1) if failure else (done + 1, 0)
                news = f"failed: {failure}" if failure else f"verified, {describe_bytes(part.size_bytes)}"
                report(f"[{done} of {len(jobs)} done] {part.label}: {news}")
                awaited[cache, part.piece] -= not failure
                if (
                    failure := failure
                    or (not awaited[cache, part.piece] and _collect(cache, part.piece))
                    or ""
                ):
                    failures.append(f"{part.label}: {failure}")
                if in_a_row == _MOST_FAILURES_IN_A_ROW:
                    break
        finally:
            with LIBRARY:  # no thread is left inside the netCDF library
                stop.set()
    if failures:
        raise RunError("\n".join([f"Only {done} of {len(jobs)} requests succeeded.", *failures[:5], _RESUME]))


def _receive(stop: threading.Event, job: Job) -> tuple[Job, str]:
    """Returns why it failed, or nothing."""
    cache, part = job
    file = cache.part_file(part)
    if stop.is_set() or file.exists() or cache.target(part.piece).exists():
        return job, ""
    limit = 2 * part.size_bytes * part.piece.step_hours + _SPARE_BYTES  # a server may ignore the stride
    verify = partial(verify_reply, part=part)
    try:
        download(
            part.url, file, limit_bytes=limit, verify=verify, retry_missing=True, patience=PATIENCE, stop=stop
        )
    except NotOnServerError as error:
        return job, f"{error} {_LATE}"
    except DownloadError as error:
        return job, str(error)
    return job, ""


def _collect(cache: NcarCache, piece: Piece) -> str:
    """Another fetch may be doing the same, and may have taken the parts away."""
    replies, target = {part: cache.part_file(part) for part in piece.parts}, cache.target(piece)
    failure = ""
    try:
        if not target.exists():
            assemble(piece, replies, target)
    except UnsoundFileError as error:
        failure = "" if target.exists() else f"A part of {target.name} was damaged in the cache: {error}."
    for path in replies.values():
        path.unlink(missing_ok=True)
    return failure
