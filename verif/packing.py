"""Between arrays and the integers that stand for buses."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def pack_rows(values: ArrayLike, width: int = 1) -> NDArray[np.uint8]:
    """Each row as little-endian bytes; its value i, in two's complement, at [width*i +: width]."""
    rows = np.asarray(values).astype(np.int16)
    digits = ((rows[..., None] >> np.arange(width, dtype=np.int16)) & 1).astype(np.uint8)
    return np.packbits(digits.reshape(*rows.shape[:-1], -1), axis=-1, bitorder="little")


def pack(values: ArrayLike, width: int = 1) -> int:
    return int.from_bytes(pack_rows(values, width).tobytes(), "little")


def unpack_llrs(word: int, count: int, q: int) -> list[Any]:
    """The hardware's sign-and-magnitude LLRs. A negative zero, which it must not make, is "-0"."""
    limit = (1 << (q - 1)) - 1
    fields = [word >> (q * i) for i in range(count)]
    return [(-(x & limit) or "-0") if x >> (q - 1) & 1 else x & limit for x in fields]


def bytes_to_bits(data: bytes | NDArray[np.uint8]) -> NDArray[np.uint8]:
    return np.unpackbits(np.frombuffer(data, dtype=np.uint8), bitorder="little")
