"""Bit-reversed order. It is only wires, built by halves so that its text grows with log N."""

from ..convert.definition import suffix
from ..convert.logic import always_comb, concat, wire
from ..convert.module import gather, module
from ..convert.nets import Net, halves, join, log2, part
from ..convert.ports import In, Out, OutBus

_SPELT_OUT = 16


@module
def side_by_side(low: In, high: In, pair: OutBus) -> None:
    """Two words as one."""

    @always_comb
    def wire_up() -> None:
        pair.next = concat(high, low)


@module
def bit_reversal(words: In, reordered: Out, count: int) -> None:
    """Word i goes to the place whose number has the bits of i in reverse."""
    size = len(words) // count
    suffix(f"x{count}_w{size}")
    if count <= _SPELT_OUT:
        places = (int(f"{i:0{log2(count)}b}"[::-1], 2) for i in range(count))
        gather("wires", join(*(part(words, place * size, size) for place in places)), reordered)
        return
    inner = wire("inner", len(words))
    bit_reversal.array("half", 2, words, inner, count=count // 2)
    side_by_side.array("interleave", count // 2, *halves(inner), reordered)


def reversed_order(name: str, words: Net, count: int) -> Net:
    reordered = wire(name, len(words))
    bit_reversal(f"{name}_order", words, reordered, count=count)
    return reordered
