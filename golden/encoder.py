"""The polar transform x = u·F^⊗n, and the orders its output may take."""

from math import prod
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common.errors import InputError

Bits = NDArray[np.uint8]
Mask = NDArray[np.bool_]
_T = TypeVar("_T", bound=np.generic)
_I = TypeVar("_I", np.uint8, np.int64)
_CACHE_LINE = 64


def as_bits(what: str, values: ArrayLike, width: int | None = None) -> Bits:
    """Check that the values are 0 or 1, `width` of them along the last axis."""
    array = np.asarray(values)
    if array.ndim == 0 or (width is not None and array.shape[-1] != width):
        raise InputError(f"{what} must have {width or 'N'} bits a frame, not shape {array.shape}")
    if not ((array == 0) | (array == 1)).all():
        raise InputError(f"{what} must hold only 0 and 1")
    return array.astype(np.uint8)


def transposed(matrix: NDArray[_T]) -> NDArray[_T]:
    """A C-contiguous copy of the transpose.

    Rows that lie a power of two apart evict each other from the cache, so a copy with a little
    padding comes first. That is up to three times faster in all.
    """
    rows, columns = matrix.shape
    if min(rows, columns) >= _CACHE_LINE:
        padded = np.empty((rows, columns + _CACHE_LINE // matrix.itemsize), matrix.dtype)
        padded[:, :columns] = matrix
        matrix = padded[:, :columns]
    return np.array(matrix.T, order="C")


def as_columns(frames: NDArray[_T]) -> NDArray[_T]:
    """One frame a column, so that even a leaf of the tree is a contiguous run for NumPy."""
    return transposed(frames.reshape(prod(frames.shape[:-1]), frames.shape[-1]))


def transform_columns(bits: NDArray[_I]) -> NDArray[_I]:
    """Transform each column of a C-contiguous array, in place."""
    size = 1
    while size < len(bits):
        halves = bits.reshape(len(bits) // (2 * size), 2, size, *bits.shape[1:])
        halves[:, 0] ^= halves[:, 1]
        size *= 2
    return bits


def transform(bits: Bits) -> Bits:
    """Transform along the last axis. The transform is its own inverse."""
    return transposed(transform_columns(as_columns(bits))).reshape(bits.shape)


def bit_reversal(n: int) -> NDArray[np.intp]:
    """The permutation between natural order and the paper's order, in either direction."""
    order = np.zeros(1, dtype=np.intp)
    while order.size < n:
        order = np.concatenate([2 * order, 2 * order + 1])
    return order


def systematic_codeword(wanted: Bits, frozen: Mask) -> Bits:
    """The codeword whose x equals `wanted` at information bits and whose u does at frozen bits.

    Encoding twice does this only for masks that follow the partial order. Solving the second half
    first does it for any mask.
    """
    if not frozen.any():
        return wanted
    if frozen.all():
        return transform(wanted)
    half = frozen.size // 2
    second = systematic_codeword(wanted[..., half:], frozen[half:])
    first = systematic_codeword(wanted[..., :half] ^ (second & ~frozen[:half]), frozen[:half])
    return np.concatenate([first ^ second, second], axis=-1)
