"""The one way to download a file: with retries, and so that only a whole, sound file gets its name."""

import os
import random
import re
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from wrfwind.base.errors import InputError, RunError
from wrfwind.base.files import replacing
from wrfwind.base.version import VERSION
from wrfwind.base.words import describe_bytes

if TYPE_CHECKING:
    import requests

_BLOCK_BYTES = 64 * 1024
_PAGE = re.compile(rb"(?is)(\xef\xbb\xbf)?\s*(<\?xml.*?\?>\s*)?(<!doctype html|<html|<head|<body|<error\b)")
_PASSING = (408, 425, 429)  # and every status from 500


@dataclass(frozen=True)
class Patience:
    """How long to try. Times are in seconds, and each wait is twice the one before."""

    tries: int = 5
    first_wait: float = 1
    longest_wait: float = 120  # also for a server that asks for more
    connect: float = 20
    silence: float = 120


PATIENCE = Patience()


class DownloadError(RunError):
    """A file could not be had."""


class NotOnServerError(DownloadError):
    """The server says that there is no such file."""


class UnsoundFileError(Exception):
    """What arrived is not the file. The message completes "The last try failed because ..."."""

    def __init__(self, reason: str, wait: float = 0) -> None:
        super().__init__(reason)
        self.wait = wait


def service_address(variable: str, default: str) -> str:
    """A service's base address, without a last slash. The environment `variable` can name a mirror."""
    address = os.environ.get(variable, "").strip() or default
    if not re.fullmatch(r"https?://[^\s/?#]+(/[^\s?#]*)?", address):
        raise InputError(f"${variable} is not a web address.", f"Unset it, or write it like {default}.")
    return address.rstrip("/")


def download(
    url: str,
    target: Path,
    *,
    limit_bytes: int,
    verify: Callable[[Path], object] | None = None,
    retry_missing: bool = False,
    patience: Patience | None = None,
    stop: threading.Event | None = None,
) -> Path:
    """Download `url` to `target`, which is left as it was if that fails. Threads may call this at once.

    `verify` gets the temporary file, which it may rewrite, and raises UnsoundFileError to ask for another
    try. Empty answers, error pages and files shorter than announced never reach it. `retry_missing` is for
    servers whose 404s pass. Setting `stop` ends the download at its next block or wait.
    """
    patience, stop = patience or PATIENCE, stop or threading.Event()
    for attempt in range(1, patience.tries + 1):
        try:
            with replacing(target) as temporary:
                _receive(url, temporary, limit_bytes, patience, stop)
                if verify:
                    verify(temporary)
            return target
        except NotOnServerError:
            if not retry_missing or attempt == patience.tries:
                raise
            failure = UnsoundFileError("the server answered 404")
        except UnsoundFileError as error:
            failure = error
        backoff = patience.first_wait * 2 ** (attempt - 1) * random.uniform(1, 1.25)
        if attempt < patience.tries and stop.wait(min(max(backoff, failure.wait), patience.longest_wait)):
            raise _stopped(url)
    raise DownloadError(
        f"{_shown(url)} could not be downloaded in {patience.tries} tries. The last try failed because "
        f"{failure}. Check that this machine reaches the internet (compute nodes often do not), "
        "or run the command again later."
    )


def _receive(url: str, file: Path, limit_bytes: int, patience: Patience, stop: threading.Event) -> None:
    import requests

    headers = {"User-Agent": f"wrfwind/{VERSION}"}
    try:
        timeout = (patience.connect, patience.silence)
        with requests.get(url, headers=headers, stream=True, timeout=timeout) as answer:
            _require_success(url, answer)
            announced = _announced_bytes(answer.headers)
            with file.open("wb") as written:
                _require_within(url, announced or 0, limit_bytes)
                for block in answer.iter_content(_BLOCK_BYTES):
                    if stop.is_set():
                        raise _stopped(url)
                    _require_within(url, written.tell() + len(block), limit_bytes)
                    written.write(block)
    except requests.RequestException as error:
        raise UnsoundFileError(_reason(error)) from None
    with file.open("rb") as received:
        head = received.read(1024)
    if not head or announced not in (None, file.stat().st_size):
        raise UnsoundFileError("the file was cut short" if head else "the answer was empty")
    if _PAGE.match(head):
        raise UnsoundFileError("the server sent an error page in place of the file")


def _require_success(url: str, answer: "requests.Response") -> None:
    status = answer.status_code
    if status in (404, 410):
        raise NotOnServerError(f"The server has no file {_shown(url)}.")
    if status >= 500 or status in _PASSING:
        raise UnsoundFileError(f"the server answered {status}", _asked_wait(answer.headers))
    if status != 200:
        text = next(answer.iter_content(2000), b"").decode(errors="replace")
        words = "".join(filter(str.isprintable, " ".join(re.sub(r"<[^>]*>?", " ", text).split())))[:200]
        raise DownloadError(f"The server refused {_shown(url)} with status {status}. {words}".strip())


def _announced_bytes(headers: Mapping[str, str]) -> int | None:
    """The length of a body that was packed for the journey says nothing of the file's."""
    length = headers.get("Content-Length", "")
    return int(length) if length.isdecimal() and "Content-Encoding" not in headers else None


def _asked_wait(headers: Mapping[str, str]) -> float:
    from email.utils import mktime_tz, parsedate_tz

    asked = headers.get("Retry-After", "").strip()
    if moment := parsedate_tz(asked):
        return mktime_tz(moment) - time.time()
    return float(asked) if asked.isdecimal() else 0


def _require_within(url: str, size: int, limit_bytes: int) -> None:
    if size > limit_bytes:
        limit = describe_bytes(limit_bytes)
        raise DownloadError(f"{_shown(url)} is larger than the limit of {limit} for this kind of file.")


def _reason(error: Exception) -> str:
    from requests import exceptions

    reasons = {
        exceptions.SSLError: "the secure connection failed (see $REQUESTS_CA_BUNDLE)",
        exceptions.ProxyError: "the proxy could not be used (see $HTTPS_PROXY)",
        exceptions.Timeout: "the server did not answer in time",
        exceptions.ConnectionError: "the connection failed or fell silent",
        exceptions.TooManyRedirects: "the server redirects in a circle",
    }
    return next((text for kind, text in reasons.items() if isinstance(error, kind)), "the file was cut short")


def _stopped(url: str) -> DownloadError:
    return DownloadError(f"The download of {_shown(url)} was stopped.")


def _shown(url: str) -> str:
    """Without the password that a mirror's address may hold."""
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
