"""Arrays as text that a browser can unpack with no library. `data.js` is the other half."""

import base64
import zlib

import numpy as np

from dpc_fast._arrays.types import Array

Packed = dict[str, object]


def pack(values: Array) -> Packed:
    """Lose nothing. All first bytes go together, then all second ones: like compresses with like.

    Whole numbers count from the least, and leave out the high bytes that none of them needs.
    """
    low, width = None, 8
    if values.dtype.kind == "f":
        words = values.astype("<f8")
    else:
        low = int(values.min(initial=0))
        words = values.astype("<i8") - low
        width = (int(words.max(initial=1)).bit_length() + 7) // 8
    planes = words.view(np.uint8).reshape(-1, 8)[:, :width].T
    text = base64.b64encode(zlib.compress(planes.tobytes())).decode()
    return {"low": low, "width": width, "deflated": text}
