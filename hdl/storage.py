"""Registers and memories."""

from typing import Any

from myhdl import always, always_comb

from .module import In, Logic, Out, attribute, module, wire
from .wiring import Bus, as_bus, bits, flag, join

# The words of one distributed RAM cell. Up to here a bypass would cost more than it could save.
_SHALLOW = 16
# Yosys reads `ram_block` first, and so stays free to map the memory on a device with no distributed
# RAM. That is safe: it keeps the behaviour of a collision whatever it chooses.
_DISTRIBUTED = 'ram_style = "distributed", ram_block = "auto"'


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
def ram(
    clk: In, write: In, write_at: In, d: In, read_at: In, q: Out, *, pinned: bool = False
) -> Logic:
    """A memory with one write port and one asynchronous read port.

    Where `read_at` comes straight from a register, synthesis may make it a block RAM. So unless it
    is pinned to distributed RAM, `q` is never used in the cycle after its word was written.
    """
    words = [bits(len(d)) for _ in range(1 << len(write_at))]
    if pinned:
        attribute("words", _DISTRIBUTED)

    @always(clk.posedge)
    def store() -> None:
        if write:
            words[write_at].next = d

    @always_comb
    def fetch() -> None:
        q.next = words[read_at]

    return store, fetch


@module
def bypass(clk: In, write: In, write_at: In, d: In, read_at: In, stored: In, q: Out) -> Logic:
    """Gives the word just written, where a block RAM's output would be undefined."""
    wrote, wrote_at, written = flag(), bits(len(write_at)), bits(len(d))

    @always(clk.posedge)
    def remember() -> None:
        wrote.next = write
        wrote_at.next = write_at
        written.next = d

    @always_comb
    def choose() -> None:
        q.next = written if wrote and wrote_at == read_at else stored

    return remember, choose


@module
def write_first_ram(clk: In, write: In, write_at: In, d: In, read_at: In, q: Out) -> None:
    """A memory whose words can be read in the cycle after they are written."""
    if 1 << len(write_at) <= _SHALLOW:
        ram("memory", clk, write, write_at, d, read_at, q, pinned=True)
    else:
        stored = wire("stored", len(q))
        ram("memory", clk, write, write_at, d, read_at, stored)
        bypass("bypass", clk, write, write_at, d, read_at, stored, q)
