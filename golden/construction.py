"""Reliability orders of the N bit channels, least reliable first."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..common.errors import InputError
from .nr_sequence import NR_SEQUENCE

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

NR_MAX_LENGTH = len(NR_SEQUENCE)
_LOG2 = float(np.log(2))


def nr_order(n: int) -> Indices:
    if n > NR_MAX_LENGTH:
        raise InputError(f"the 5G NR sequence ends at N = {NR_MAX_LENGTH}; use the ga construction")
    sequence = np.array(NR_SEQUENCE, dtype=np.intp)
    return sequence[sequence < n]


def ga_order(n: int, esn0: float) -> Indices:
    """Gaussian approximation at a linear Es/N0.

    The state is the logarithm of each channel's mean LLR, which neither overflows nor underflows.
    """
    log_mean = np.array([np.log(4 * esn0)])
    while log_mean.size < n:
        log_mean = _interleave(_check_node(log_mean), log_mean + _LOG2)
    return _rank(log_mean)


def bec_order(n: int, esn0: float) -> Indices:
    """Bhattacharyya parameters of an erasure channel with Z = exp(-Es/N0).

    Both log Z and log(1 - Z) are kept, as each alone rounds to 0 at one end of the range.
    """
    erased = np.array([-esn0])
    clear = np.log(-np.expm1(erased))
    while erased.size < n:
        erased, clear = (
            _interleave(erased + np.log1p(np.exp(clear)), 2 * erased),
            _interleave(2 * clear, clear + np.log1p(np.exp(erased))),
        )
    return _rank(clear - erased)


def _interleave(worse: Floats, better: Floats) -> Floats:
    return np.stack([worse, better], axis=1).ravel()


def _rank(quality: Floats) -> Indices:
    """Sort by quality. Where rounding makes a tie, the polarisation weight breaks it."""
    weight = np.zeros(1)
    while weight.size < quality.size:
        weight = _interleave(weight * 2**0.25, weight * 2**0.25 + 1)
    return np.lexsort((weight, quality))


def _check_node(log_mean: Floats) -> Floats:
    """Solve 1 - phi(out) = (1 - phi(in))^2, with series beyond both ends of the table."""
    grid, level = _phi_table()
    out = np.interp(np.interp(log_mean, grid, level) - _LOG2, level, grid)
    low, high = log_mean < -12, log_mean > 7
    out[low] = 2 * log_mean[low] - _LOG2
    out[high] = log_mean[high] + np.log1p(-4 * _LOG2 / (np.exp(log_mean[high]) + 2))
    return out


@cache
def _phi_table() -> tuple[Floats, Floats]:
    """log m against -log(-log(1 - phi(m))), where 1 - phi(m) = E tanh(u/2) and u ~ N(m, 2m).

    The integral is taken numerically: the usual curve fits exceed 1 near m = 0, which stops weak
    channels from polarising in long codes.
    """
    grid = np.linspace(-26, 7.1, 6000)
    mean = np.exp(grid)[:, None]
    weak = grid < 0
    nodes, weights = np.polynomial.hermite.hermgauss(80)
    tanh = np.tanh((mean[weak] + 2 * np.sqrt(mean[weak]) * nodes) / 2)
    log_weak = np.log(tanh**2 @ weights / np.sqrt(np.pi))  # E tanh = E tanh^2 for an LLR
    step = 0.25
    u = np.arange(-80, 80, step)
    strong = mean[~weak]
    density = np.exp(-strong / 4 - u**2 / (4 * strong)) / np.sqrt(4 * np.pi * strong)
    log_strong = np.log1p(-step * (density / np.cosh(u / 2)).sum(axis=1))
    return grid, -np.log(-np.concatenate([log_weak, log_strong]))
