"""Keep a few requests in the service's queue, and collect each as it is ready.

One thread does it all, so that an interruption leaves nothing but tickets and whole files.
"""

import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from wrfwind.base.errors import RunError
from wrfwind.base.files import replacing
from wrfwind.base.words import describe_bytes
from wrfwind.forcing.cache import Cache, remove_abandoned
from wrfwind.forcing.cds import DataStore, Gone, RequestRefused, TooCostly, Unavailable
from wrfwind.forcing.inventory import GribInventory
from wrfwind.forcing.orders import Order
from wrfwind.forcing.replies import BadReply, verify_reply

_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 120.0  # seconds between rounds
_MOST_SETBACKS = 3  # lost results and bad files, for one request
_MOST_REJECTIONS = 40
_MOST_OUTAGES = 40  # about an hour
_MOST_OUTAGES_AT_FIRST = 3  # a wrong address, or a node without a network, should not keep the user waiting
_STATES = {"accepted": "queued", "running": "being prepared", "successful": "downloading"}
_RESUME = "Run wrfwind fetch again. Finished files are not downloaded twice, and requests stay in the queue."


@dataclass
class _Download:
    cache: Cache
    order: Order
    request_id: str | None = None
    state: str = ""
    setbacks: int = 0
    rejections: int = 0
    outages: int = 0


class Downloads:
    def __init__(
        self,
        orders: list[tuple[Cache, Order]],
        store: DataStore,
        parallel: int,
        report: Callable[[str], None],
    ) -> None:
        jobs = [
            _Download(cache, order, cache.tickets(order.product, order.area).get(order))
            for cache, order in orders
        ]
        self._active = [job for job in jobs if job.request_id]
        self._waiting = deque(job for job in jobs if not job.request_id)
        self._store, self._parallel, self._report = store, parallel, report
        self._done: list[tuple[Cache, Order]] = []
        self._failures: list[str] = []
        self._answered = False
        self._pause = _FIRST_PAUSE

    def run(self) -> list[tuple[Cache, Order]]:
        """The orders as they were fetched. One that fails does not stop the others."""
        for job in self._active:
            self._tell(job, f"continuing with request {job.request_id}")
        while self._waiting or self._active:
            wait = self._round()
            if self._active or wait:
                time.sleep(max(wait, self._pause))
                self._pause = min(self._pause * 1.5, _LONGEST_PAUSE)
        if self._failures:
            raise RunError("\n".join(["Some requests failed.", *self._failures, _RESUME]))
        return self._done

    def _round(self) -> float:
        """Move every request on by a step. Returns the seconds that the service should be left alone."""
        while self._waiting and len(self._active) < self._parallel:
            self._active.append(self._waiting.popleft())
        for job in list(self._active):
            try:
                self._advance(job)
                job.outages = 0
            except Unavailable as error:
                self._note_outage(job, error)
                return error.wait
            except TooCostly as error:
                self._halve(job, error)
            except Gone as error:
                self._forget(job)
                self._setback(job, str(error))
            except BadReply as error:
                self._setback(job, str(error))
            except RequestRefused as error:
                self._fail(job, str(error))
        return 0

    def _advance(self, job: _Download) -> None:
        if job.request_id is None:
            job.request_id, self._answered = self._store.submit(job.order), True
            job.cache.keep_ticket(job.order, job.request_id)
            self._tell(job, f"submitted as request {job.request_id}")
            return
        state, self._answered = self._store.state(job.order, job.request_id), True
        if state == "rejected":
            self._step_back(job)
            return
        if state != job.state:
            job.state = state
            self._tell(job, _STATES[state])
        if state == "successful":
            self._collect(job, job.request_id)

    def _collect(self, job: _Download, request_id: str) -> None:
        target = job.cache.target(job.order)
        remove_abandoned(target.parent.glob(f".{target.stem}.*"))
        with replacing(target) as temporary:
            self._store.download(job.order, request_id, temporary)
            verify_reply(temporary, job.order)
        GribInventory([target], job.cache.root)  # indexed now, so that no check waits for it
        self._forget(job)
        self._active.remove(job)
        self._done.append((job.cache, job.order))
        self._pause = _FIRST_PAUSE
        self._tell(job, f"verified, {describe_bytes(target.stat().st_size)}")

    def _halve(self, job: _Download, error: TooCostly) -> None:
        if len(job.order.days) == 1:
            self._fail(job, str(error))
            return
        self._forget(job)
        self._active.remove(job)
        halves = job.order.split(math.ceil(len(job.order.days) / 2))
        self._waiting.extendleft(_Download(job.cache, half) for half in reversed(halves))
        self._tell(job, "too large for the service, so it is split in two")

    def _step_back(self, job: _Download) -> None:
        """Too many are queued: keep fewer there from now on."""
        self._forget(job)
        job.rejections += 1
        if job.rejections >= _MOST_REJECTIONS:
            self._fail(job, "the service's queue stays full")
            return
        self._tell(job, "the service's queue is full; it will be submitted again")
        if len(self._active) > 1:
            self._active.remove(job)
            self._waiting.appendleft(job)
            self._parallel = min(self._parallel, len(self._active))

    def _note_outage(self, job: _Download, error: Unavailable) -> None:
        job.outages += 1
        if job.outages >= (_MOST_OUTAGES if self._answered or error.wait else _MOST_OUTAGES_AT_FIRST):
            cure = "Check the url, and that this machine has a network: compute nodes often have none."
            raise RunError(f"The Climate Data Store cannot be reached: {error}. {cure} {_RESUME}") from None
        self._tell(job, f"{error}; trying again")

    def _setback(self, job: _Download, reason: str) -> None:
        job.setbacks += 1
        if job.setbacks >= _MOST_SETBACKS:
            self._fail(job, reason)
        else:
            self._tell(job, f"{reason}; trying again")

    def _fail(self, job: _Download, reason: str) -> None:
        self._forget(job)
        self._active.remove(job)
        self._failures.append(f"{job.order.label}: {reason}")
        self._tell(job, f"failed: {reason}")

    def _forget(self, job: _Download) -> None:
        job.cache.drop_ticket(job.order)
        job.request_id, job.state = None, ""

    def _tell(self, job: _Download, news: str) -> None:
        total = len(self._done) + len(self._failures) + len(self._active) + len(self._waiting)
        self._report(f"[{len(self._done)} of {total} done] {job.order.label}: {news}")
