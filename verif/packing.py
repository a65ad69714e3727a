"""Between arrays and the integers that stand for buses."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def pack(values: ArrayLike, width: int = 1) -> int:
    """Value i, in two's complement, goes to bits [width*i +: width]."""
    digits = (np.asarray(values).astype(np.int64)[:, None] >> np.arange(width)) & 1
    return int.from_bytes(np.packbits(digits.ravel(), bitorder="little").tobytes(), "little")


def unpack_llrs(word: int, count: int, q: int) -> list[Any]:
    """The hardware's sign-and-magnitude LLRs. A negative zero, which it must not make, is "-0"."""
    limit = (1 << (q - 1)) - 1
    fields = [word >> (q * i) for i in range(count)]
    return [(-(x & limit) or "-0") if x >> (q - 1) & 1 else x & limit for x in fields]


def bytes_to_bits(data: bytes | NDArray[np.uint8]) -> NDArray[np.uint8]:
    return np.unpackbits(np.frombuffer(data, dtype=np.uint8), bitorder="little")
