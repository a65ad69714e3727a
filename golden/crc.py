"""Cyclic redundancy checks: zero start, highest power first."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..common.errors import InputError
from .encoder import Bits

Words = NDArray[np.int64]
# 3GPP TS 38.212, clause 5.1.
NAMED = {"crc6": 0x61, "crc11": 0xE21, "crc16": 0x11021, "crc24c": 0x1B2B117}
# Others in wide use: CRC-8 of ATM and of LTE, CRC-12, IBM's CRC-16, CRC24A and B, CRC-32 and 32C.
_COMMON = (0x107, 0x19B, 0x180F, 0x18005, 0x1864CFB, 0x1800063, 0x104C11DB7, 0x11EDC6F41)
MAX_WIDTH = 32
PARITY_BIT = "0x3"  # x + 1: the shortest CRC, which fits any code


@dataclass(frozen=True)
class Crc:
    """`polynomial` has its leading term."""

    polynomial: int

    @classmethod
    def parse(cls, name: object) -> Crc:
        text = name.strip().lower() if isinstance(name, str) else ""
        if text in NAMED:
            return cls(NAMED[text])
        if not re.fullmatch(r"0x[0-9a-f]+", text):
            raise InputError(
                f"the CRC must be {', '.join(NAMED)} or a polynomial such as 0xE21, not {name!r}"
            )
        crc = cls(int(text, 16))
        if not 1 <= crc.width <= MAX_WIDTH:
            raise InputError(f"a CRC has 1 to {MAX_WIDTH} bits, but {name} has degree {crc.width}")
        if crc.polynomial % 2 == 0:
            meant = crc.well_known_as() or crc.other_notations()
            ways = " or ".join(f"0x{own.polynomial:X} if it is {way}" for own, way in meant.items())
            raise InputError(f"the polynomial {name} lacks the term 1: give every term, so {ways}")
        return crc

    def __str__(self) -> str:
        names = (name for name, polynomial in NAMED.items() if polynomial == self.polynomial)
        return next(names, f"0x{self.polynomial:X}")

    @property
    def width(self) -> int:
        return max(self.polynomial.bit_length() - 1, 0)

    def other_notations(self) -> dict[Crc, str]:
        """What the same digits mean where a catalogue leaves out a term, or reverses them."""
        digits, size = self.polynomial, self.polynomial.bit_length()
        reflected = int(f"{digits:b}"[::-1], 2)
        meant = {reflected | 1 << size: "reflected", 2 * digits + 1: "in Koopman's notation"}
        if digits % 2:  # leading zeros may be missing too, so the width is open
            widths = {size, 6, 8, 11, 12, 16, 24, 32}
            meant |= {
                digits | 1 << r: "without its leading term" for r in sorted(widths) if r >= size
            }
            meant.setdefault(reflected, "lowest power first")
        found = {Crc(own): way for own, way in meant.items() if own != digits}
        return {own: way for own, way in found.items() if own.width <= MAX_WIDTH}

    def well_known_as(self) -> dict[Crc, str]:
        """Those of its `other_notations` that are in wide use, unless it is itself."""
        known = (*NAMED.values(), *_COMMON)
        others = {} if self.polynomial in known else self.other_notations()
        return {own: way for own, way in others.items() if own.polynomial in known}

    def columns(self, length: int) -> Words:
        """What each bit of a block adds to its remainder. A block that passes leaves 0."""
        powers, power = [], 1
        for _ in range(length):
            powers.append(power)
            power <<= 1
            power ^= self.polynomial * (power >> self.width)
        return np.array(powers[::-1], dtype=np.int64)

    def attach(self, messages: Bits) -> Bits:
        """Each message (..., A), followed by its CRC."""
        size = messages.shape[-1]
        remainder = combine(messages, self.columns(size + self.width)[:size])
        parity = remainder[..., None] >> np.arange(self.width)[::-1] & 1
        return np.concatenate([messages, parity.astype(np.uint8)], axis=-1)


def combine(bits: Bits, columns: Words) -> Words:
    """The XOR of the columns whose bit is set."""
    return np.asarray(np.bitwise_xor.reduce(bits * columns, axis=-1))


def message_length(k: int, crc: Crc | None) -> int:
    """The bits of a message, in a code of K information bits."""
    if crc and k <= crc.width:
        raise InputError(f"K counts the CRC's {crc.width} bits, so K = {k} leaves no message")
    return k - (crc.width if crc else 0)


def message_rate(n: int, k: int, crc: Crc | None) -> float:
    """Eb/N0 is for each bit of the message, so a CRC lowers the rate."""
    return message_length(k, crc) / n
