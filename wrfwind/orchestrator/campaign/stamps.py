"""Telling whether a file is still the one that a job used."""

import functools
import hashlib
from pathlib import Path

from pydantic import BaseModel, ConfigDict

_WHOLE_BYTES = 256 * 2**20  # a larger file is sampled
_SAMPLES, _SAMPLE_BYTES = 256, 2**18


class FileStamp(BaseModel):
    model_config = ConfigDict(frozen=True)
    path: Path
    size: int
    modified_ns: int
    digest: str

    @classmethod
    def of(cls, path: Path, sampled: bool = True) -> "FileStamp":
        stat = path.stat()
        digest = _digest(path, stat.st_size, stat.st_ctime_ns, sampled and stat.st_size > _WHOLE_BYTES)
        return cls(path=path, size=stat.st_size, modified_ns=stat.st_mtime_ns, digest=digest)

    def differs_from(self, path: Path) -> bool:
        """A copy with the same content is the same file, and one that is gone has not changed."""
        try:
            stat = path.stat()
            touched = (path, stat.st_mtime_ns) != (self.path, self.modified_ns)
            return stat.st_size != self.size or (touched and FileStamp.of(path).digest != self.digest)
        except OSError:
            return False


@functools.lru_cache(maxsize=1024)
def _digest(path: Path, size: int, changed_ns: int, sampled: bool) -> str:
    with path.open("rb") as file:
        if not sampled:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
        digest = hashlib.sha256(str(size).encode())
        for number in range(_SAMPLES):
            file.seek((size - _SAMPLE_BYTES) * number // (_SAMPLES - 1))
            digest.update(file.read(_SAMPLE_BYTES))
        return digest.hexdigest()[:16]
