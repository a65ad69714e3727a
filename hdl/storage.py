"""Registers and memories."""

from typing import Any

from myhdl import always, always_comb

from .module import In, Logic, Out, attribute, module, wire
from .wiring import Bus, as_bus, bits, join


@module
def register(clk: In, enable: In, d: In, q: Out) -> Logic:
    """A register with no reset: it is always written before it is used."""

    @always(clk.posedge)
    def store() -> None:
        if enable:
            q.next = d

    return store


def keep(name: str, clk: Any, enable: Any, source: Any) -> Bus:
    """Register a bus. Each piece gets its own register, which spares a simulator joining them."""
    pieces, kept = as_bus(source).pieces, []
    for index, piece in enumerate(pieces):
        label = f"{name}_{index}" if len(pieces) > 1 else name
        kept.append(wire(label, piece.width))
        register(f"keep_{label}", clk, enable, Bus((piece,)), kept[-1])
    return join(*kept)


@module
def ram(clk: In, write: In, write_at: In, d: In, read_at: In, q: Out, *, style: str = "") -> Logic:
    """A memory with one write port and one asynchronous read port.

    Where `read_at` comes straight from a register, synthesis may make it a block RAM.
    """
    words = [bits(len(d)) for _ in range(1 << len(write_at))]
    if style:
        attribute("words", f'ram_style = "{style}"')

    @always(clk.posedge)
    def store() -> None:
        if write:
            words[write_at].next = d

    @always_comb
    def fetch() -> None:
        q.next = words[read_at]

    return store, fetch
