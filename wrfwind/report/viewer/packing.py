"""Arrays as short text, which assets/unpack.js reads back.

Values become whole multiples of a step. Neighbours are alike, so each is replaced by its difference from
the one before, along every axis where that helps. The differences are folded to be positive, split into
planes of bytes, deflated and written in base 64. Only the first stage loses anything.
"""

import base64
import zlib
from typing import Any

import numpy as np

_LARGEST = 2**26  # leaves 32 bits enough room for differences along three axes


def pack(values: np.ndarray, step: float) -> dict[str, Any]:
    multiples = np.rint(np.asarray(values, float) / step)
    known = np.abs(multiples) < _LARGEST
    missing = int(multiples[known].min()) - 1 if known.any() else 0
    codes = np.where(known, multiples, missing).astype(np.int32)
    axes = []
    for axis in reversed(range(codes.ndim)):
        differences = np.diff(codes, axis=axis, prepend=np.int32(0))
        if _bits(differences) < _bits(codes):
            codes = differences
            axes.append(axis)
    folded = ((codes << 1) ^ (codes >> 31)).astype("<u4")
    width = max((int(folded.max()).bit_length() + 7) // 8, 1)
    planes = folded.reshape(-1, 1).view(np.uint8)[:, :width].T
    deflater = zlib.compressobj(strategy=zlib.Z_RLE)  # what is left is noise and runs: faster, and smaller
    deflated = deflater.compress(planes.tobytes()) + deflater.flush()
    text = base64.b64encode(deflated).decode()
    return {"shape": codes.shape, "step": step, "missing": missing, "axes": axes, "bytes": text}


def _bits(codes: np.ndarray) -> float:
    """Roughly what a code costs to store."""
    return float(np.log2(1 + 2 * np.abs(codes.ravel()[::7], dtype=np.float32)).mean())
