"""A large file is scanned once, and what was found is kept in the cache."""

import contextlib
import hashlib
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from wrfwind.base.files import write_text

_WORTH_KEEPING_BYTES = 1 << 20
T = TypeVar("T")


class KeptIndex(NamedTuple, Generic[T]):
    format: int
    to_json: Callable[[T], Any]
    from_json: Callable[[Any], T]

    def summary(self, path: Path, folder: Path, summarise: Callable[[Path], T], manner: str = "") -> T:
        """`manner` tells apart the summaries of one file that was read in several ways."""
        status = path.stat()
        if status.st_size < _WORTH_KEEPING_BYTES:
            return summarise(path)
        name = hashlib.sha256(os.fsencode(path.resolve()) + manner.encode()).hexdigest()[:32]
        index, stamp = folder / f"{name}.json", [status.st_size, status.st_mtime_ns]
        # The index only saves time: one that is stale, foreign or unwritable is no error.
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
            kept = json.loads(index.read_bytes())
            if kept["format"] == self.format and kept["stamp"] == stamp:
                return self.from_json(kept["contents"])
        summary = summarise(path)
        with contextlib.suppress(OSError):
            kept = {"format": self.format, "stamp": stamp, "contents": self.to_json(summary)}
            write_text(index, json.dumps(kept))
        return summary
