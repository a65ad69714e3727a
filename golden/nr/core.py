"""The NR core, bit for bit. docs/nr-core.md gives its rules."""

import numpy as np
from numpy.typing import ArrayLike

from ..arithmetic import FixedPoint, Llrs
from ..channel import DEFAULT_Q, llr_limit, quantise
from ..scl.model import node_decode
from ..scl.parities import Decoded
from .code import NrCode


def at_level(llrs: Llrs, level: float) -> Llrs:
    """Each frame as signed bytes, with about this mean magnitude. Infinities saturate."""
    finite = np.isfinite(llrs)
    sizes = np.where(finite, abs(llrs.astype(np.float64)), 0) / llrs.shape[-1]
    mean = sizes.sum(axis=-1, keepdims=True) / np.maximum(finite.mean(-1, keepdims=True), 1e-9)
    return quantise(llrs / np.where(mean > 0, mean, 1), 8, level)


def byte_sums(llrs: ArrayLike, code: NrCode) -> Llrs:
    """Of frames of signed bytes."""
    FixedPoint(8).admit(llrs)
    return code.sums(np.asarray(llrs).astype(np.int32))


def normalised(sums: Llrs, code: NrCode) -> Llrs:
    """Each segment's LLRs, at the highest gain of 2^i or 1.5 * 2^i that keeps to a mean magnitude.

    Low rates need room for sums to grow, and high rates need resolution.
    """
    present = min(code.block.e, code.n)
    level = 5 if 4 * code.k < present else 7 if 8 * code.k < 5 * present else 12
    totals = 16 * abs(sums).sum(axis=-1, keepdims=True, dtype=np.int64)
    shift = (totals >> np.arange(16) > level * present).sum(axis=-1, keepdims=True)
    scaled = totals >> shift
    halves = 16 * abs(sums) * np.where(scaled + scaled // 2 <= level * present, 3, 2) >> shift
    limit = llr_limit(DEFAULT_Q)
    llrs = np.sign(sums) * np.minimum((halves + 1) // 2, limit)
    return np.where(code.shortened, limit, llrs).astype(np.int8)


def core_decode(llrs: ArrayLike, code: NrCode, size: int) -> Decoded:
    """A downlink frame that fails may have stopped early, so its payload is all zeros."""
    sums = byte_sums(llrs, code)
    found = node_decode(normalised(sums, code), code.block.code, code.parities, size, DEFAULT_Q)
    bits, ok = code.payloads(found, sums)
    return Decoded(bits * (ok[..., None] | code.block.uplink), ok)
