"""The Climate Data Store through ECMWF's client, with its errors sorted by what to do about each.

Left alone, the client would retry for 17 hours and log every reply. Here it tries once, and all that it
says passes through `redacted`.
"""

import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import requests
from ecmwf.datastores import Client
from ecmwf.datastores.processing import DownloadError, LinkError, ProcessingFailedError

from wrfwind.base.errors import InputError, RunError
from wrfwind.forcing.credentials import KEY_CURE, Credentials
from wrfwind.forcing.orders import Order
from wrfwind.forcing.replies import BadReply

_RESUMES = {"maximum_tries": 20, "retry_after": (0.1, 120, 2)}  # of one download, each from where it broke
_LONGEST_WAIT_SECONDS = 3600


class Unavailable(RunError):
    """Worth another try, after `wait` seconds if the service said so."""

    def __init__(self, message: str, wait: float = 0) -> None:
        super().__init__(message)
        self.wait = wait


class TooCostly(RunError):
    """The request must be smaller."""


class Gone(RunError):
    """The request or its result is there no more, and must be made again."""


class RequestRefused(RunError):
    """This request cannot succeed. Others may."""


class DataStore:
    def __init__(self, credentials: Credentials, report: Callable[[str], None]) -> None:
        self._credentials, self._report = credentials, report
        self._notices: set[str] = set()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # it calls the server already, and warns if that fails
            self._client = Client(  # type: ignore[call-arg]
                url=credentials.url,
                key=credentials.key,
                verify=credentials.verify,
                timeout=(15, 120),
                progress=sys.stderr.isatty(),
                maximum_tries=1,
                log_callback=self._log,
            )

    def submit(self, order: Order) -> str:
        with self._translated(order, submitting=True):
            return self._client.submit(order.dataset, order.request()).request_id

    def state(self, order: Order, request_id: str) -> str:
        """accepted, running, successful or rejected."""
        with self._translated(order):
            remote = self._client.get_remote(request_id)
            state = remote.status
            if state in ("dismissed", "deleted"):
                raise Gone(f"the request was {state}")
            if state not in ("accepted", "running", "successful", "rejected"):
                remote.get_results()  # raises, with the service's reason
            return state

    def download(self, order: Order, request_id: str, target: Path) -> None:
        with self._translated(order):
            results = self._client.get_results(request_id)
            results.retry_options = _RESUMES
            try:
                results.download(str(target))
            except (DownloadError, AssertionError):
                if not target.stat().st_size:  # all that the client shows of an HTTP error
                    raise Gone("the result has expired") from None
                raise BadReply("the download has the wrong size") from None

    def _log(self, level: int, message: object, *_: object) -> None:
        notice = self._credentials.redacted(message)
        if level >= logging.WARNING and notice not in self._notices:
            self._notices.add(notice)
            self._report(f"The Climate Data Store says: {notice}")

    @contextmanager
    def _translated(self, order: Order, submitting: bool = False) -> Iterator[None]:
        redacted = self._credentials.redacted
        try:
            yield
        except requests.HTTPError as error:
            raise self._meaning(error, order, submitting) from None
        except requests.exceptions.SSLError as error:
            cure = "If you are behind a proxy, point $REQUESTS_CA_BUNDLE at the proxy's certificate."
            raise RunError(f"The service's certificate is not trusted: {redacted(error)} {cure}") from None
        except ProcessingFailedError as error:
            raise RequestRefused(redacted(error)) from None
        except (requests.JSONDecodeError, LinkError, KeyError, AssertionError):
            raise Unavailable("the answer was not in the expected form") from None
        except requests.RequestException as error:
            raise Unavailable(f"no answer ({type(error).__name__})") from None

    def _meaning(self, error: requests.HTTPError, order: Order, submitting: bool) -> Exception:
        credentials, response = self._credentials, error.response
        assert response is not None
        status, origin = response.status_code, credentials.origin
        # The client's first line is the status and the URL. The service's reason follows, if it gave one.
        reason = credentials.redacted(str(error).partition("\n")[2] or f"HTTP {status}")
        if status == 401:
            return InputError("The Climate Data Store does not accept this key.", KEY_CURE, origin)
        if status in (408, 429) or status >= 500:
            wait = response.headers.get("Retry-After", "")
            return Unavailable(reason, min(int(wait), _LONGEST_WAIT_SECONDS) if wait.isdecimal() else 0)
        if status == 403 and "licen" in reason.lower():
            site = credentials.url.removesuffix("/api")
            page = f"{site}/datasets/{order.dataset}?tab=download#manage-licences"
            cure = f"Log in, accept it at {page} and fetch again."
            return InputError(f"Your account has not accepted the licence of {order.dataset}.", cure)
        if status in (403, 413) and ("cost" in reason.lower() or "too large" in reason.lower()):
            return TooCostly(reason)
        if status not in (403, 404, 410):
            return RequestRefused(reason)
        if not submitting:  # expired, or queued by another user of the cache
            return Gone(reason)
        problem = f"{credentials.redacted(credentials.url)} does not serve {order.dataset}: {reason}."
        return InputError(problem, f"Check the url, and your account. {KEY_CURE}")
