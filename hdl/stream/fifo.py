"""A first-in, first-out queue."""

from myhdl import always, always_comb

from ..module import In, Logic, Out, module, wire
from ..storage import write_first_ram
from ..wiring import bits, log2


@module
def fifo(
    clk: In, rst: In, push: In, d: In, pop: In, q: Out, filled: Out, spare: Out,
    *, depth: int, limit: int = 0,
) -> Logic:  # fmt: skip
    """`q` is the oldest entry while `filled`. `spare` is high below `limit` entries.

    It does not guard itself: its user pushes only into room, and pops only what is there.
    """
    tail, head = wire("tail", log2(depth)), wire("head", log2(depth))
    level = bits(log2(depth) + 1)
    limit = limit or depth
    write_first_ram("entries", clk, push, tail, d, head, q)

    @always(clk.posedge)
    def move() -> None:
        if push:
            tail.next = tail + 1
        if pop:
            head.next = head + 1
        if push and not pop:
            level.next = level + 1
        elif pop and not push:
            level.next = level - 1
        if rst:
            tail.next = 0
            head.next = 0
            level.next = 0

    @always_comb
    def status() -> None:
        filled.next = level != 0
        spare.next = level < limit

    return move, status
