"""Signals, and the slices and concatenations that connect one module to another.

MyHDL's own shadow signals convert wrongly when nested, so a connection is described here and
written straight into the instance's port list.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from myhdl import Signal, modbv


def flag() -> Any:
    """A one-bit signal local to a module's processes."""
    return Signal(False)


def bits(width: int) -> Any:
    """An unsigned, wrapping vector local to a module's processes."""
    return Signal(modbv(0)[width:])


def named(name: str, width: int | None) -> Any:
    """A signal that keeps `name` in Verilog; a scalar if `width` is None."""
    signal = flag() if width is None else bits(width)
    signal._name = name
    return signal


@dataclass(frozen=True)
class Piece:
    """`width` bits of the net `name` from bit `low`; or, with no name, the constant `low`."""

    name: str | None
    low: int
    width: int
    whole: bool = False

    def __str__(self) -> str:
        if self.name is None:
            return f"{self.width}'h{self.low:x}"
        if self.whole:
            return self.name
        high = f"{self.low + self.width - 1}:" if self.width > 1 else ""
        return f"{self.name}[{high}{self.low}]"


@dataclass(frozen=True)
class Bus:
    """Pieces of nets, lowest bits first."""

    pieces: tuple[Piece, ...]
    scalar: bool = False
    shared: bool = False

    def __len__(self) -> int:
        return sum(piece.width for piece in self.pieces)

    def __str__(self) -> str:
        text = ", ".join(str(piece) for piece in reversed(self.pieces))
        return text if len(self.pieces) == 1 else f"{{{text}}}"


def as_bus(source: Any) -> Bus:
    if isinstance(source, Bus):
        return source
    if source._name is None:
        raise TypeError("a signal that connects to an instance must come from wire()")
    return Bus((Piece(source._name, 0, len(source), True),), isinstance(source.val, bool))


def constant(value: int, width: int | None = None) -> Bus:
    return Bus((Piece(None, value, width or 1),), width is None)


def part(source: Any, low: int, width: int) -> Bus:
    """`width` bits from bit `low`."""
    bus = as_bus(source)
    if low < 0 or width < 1 or low + width > len(bus):
        raise IndexError(f"{width} bits from bit {low} are not within {bus}")
    pieces = []
    for piece in bus.pieces:
        start, stop = max(low, 0), min(low + width, piece.width)
        if stop - start == piece.width:
            pieces.append(piece)
        elif start < stop and piece.name is None:
            pieces.append(Piece(None, piece.low >> start & ~(-1 << stop - start), stop - start))
        elif start < stop:
            pieces.append(Piece(piece.name, piece.low + start, stop - start))
        low -= piece.width
    return Bus(tuple(pieces))


def bit(source: Any, index: int) -> Bus:
    return Bus(part(source, index, 1).pieces, scalar=True)


def halves(source: Any) -> tuple[Bus, Bus]:
    """The low half and the high half."""
    half = len(source) // 2
    return part(source, 0, half), part(source, half, half)


def join(*sources: Any) -> Bus:
    """Concatenate, lowest bits first."""
    return Bus(tuple(piece for source in sources for piece in as_bus(source).pieces))


def shared(source: Any) -> Bus:
    """In an array of instances, give every instance this whole signal."""
    bus = as_bus(source)
    return Bus(bus.pieces, bus.scalar, shared=True)


def log2(power: int) -> int:
    return power.bit_length() - 1
