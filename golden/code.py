"""A polar code: its length and which bits are frozen."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common.errors import InputError
from . import checks
from .construction import NR_MAX_LENGTH, bec_order, ga_order, nr_order
from .crc import Crc, message_length
from .encoder import Bits, Mask, as_bits, bit_reversal, systematic_codeword, transform

CONSTRUCTIONS = ("nr", "ga", "bec")
DEFAULT_DESIGN_EBN0 = 2.5


def default_construction(n: int) -> str:
    return "nr" if n <= NR_MAX_LENGTH else "ga"


class Code:
    """An immutable polar code. `frozen[i]` is true where u_i is frozen."""

    def __init__(self, frozen: ArrayLike) -> None:
        mask = as_bits("a frozen mask", frozen).astype(bool)
        if mask.ndim != 1:
            raise InputError(f"a frozen mask must be one row of bits, not shape {mask.shape}")
        checks.length(mask.size)
        mask.flags.writeable = False
        self._frozen = mask

    @classmethod
    def construct(
        cls, n: int, k: int, construction: str | None = None, design_ebn0: float | None = None
    ) -> Code:
        """The K most reliable bits by `nr` (the default up to N = 1024), `ga` or `bec`."""
        n = checks.length(n)
        k = checks.integer("K", k, 0, n)
        construction = construction or default_construction(n)
        checks.choice("the construction", construction, CONSTRUCTIONS)
        if construction == "nr":
            if design_ebn0 is not None:
                raise InputError("the nr construction has no design Eb/N0; choose ga or bec")
            return cls.from_order(nr_order(n), k)
        design = DEFAULT_DESIGN_EBN0 if design_ebn0 is None else design_ebn0
        esn0 = max(k, 1) / n * 10 ** (checks.decibels("the design Eb/N0", design) / 10)
        return cls.from_order((ga_order if construction == "ga" else bec_order)(n, esn0), k)

    @classmethod
    def from_order(cls, order: ArrayLike, k: int) -> Code:
        """The last K bits of a reliability order that lists the least reliable bit first."""
        indices = np.asarray(order)
        n = indices.size
        if indices.ndim != 1 or not np.array_equal(np.sort(indices), np.arange(n)):
            raise InputError(f"a reliability order must list each of 0 to {n - 1} once")
        frozen = np.ones(n, dtype=bool)
        frozen[indices[n - checks.integer("K", k, 0, n) :].astype(np.intp)] = False
        return cls(frozen)

    @property
    def frozen(self) -> Mask:
        return self._frozen

    @property
    def info(self) -> NDArray[np.intp]:
        """The indices of the information bits, ascending."""
        return np.flatnonzero(~self._frozen)

    @property
    def n(self) -> int:
        return self._frozen.size

    @property
    def k(self) -> int:
        return self.n - int(np.count_nonzero(self._frozen))

    @property
    def rate(self) -> float:
        return self.k / self.n

    def encode(
        self,
        bits: ArrayLike,
        *,
        systematic: bool = False,
        bit_reversed: bool = False,
        frozen_values: ArrayLike | None = None,
        crc: str | None = None,
    ) -> Bits:
        """Codewords (..., N) of messages (..., K). `frozen_values` has N entries.

        A `crc` takes the last of the K bits, so the messages are that much shorter.
        """
        check = None if crc is None else Crc.parse(crc)
        message = as_bits("a message", bits, message_length(self.k, check))
        message = check.attach(message) if check else message
        # Gathering is much faster than scattering; frozen bits fetch a 0 from beyond the message.
        padded = np.concatenate([message, np.zeros((*message.shape[:-1], 1), np.uint8)], axis=-1)
        word = np.take(padded, np.where(self._frozen, self.k, np.cumsum(~self._frozen) - 1), -1)
        if frozen_values is not None:
            word |= as_bits("frozen values", frozen_values, self.n) & self._frozen
        codeword = systematic_codeword(word, self._frozen) if systematic else transform(word)
        return codeword[..., bit_reversal(self.n)] if bit_reversed else codeword

    def message(self, u: ArrayLike, *, systematic: bool = False, crc: str | None = None) -> Bits:
        """The K information bits of decoded words (..., N), less those of a `crc`."""
        places = self.info[: message_length(self.k, None if crc is None else Crc.parse(crc))]
        word = as_bits("a decoded word", u, self.n)
        return np.take(transform(word) if systematic else word, places, axis=-1)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and np.array_equal(self._frozen, other._frozen)

    def __hash__(self) -> int:
        return hash(self._frozen.tobytes())

    def __repr__(self) -> str:
        return f"<Code ({self.n},{self.k})>"
