"""A first-in, first-out queue."""

from ..convert.logic import always, always_comb, bits, localparam, wires
from ..convert.module import module
from ..convert.nets import log2
from ..convert.ports import Bundle, Gives, InBit, OutBit, OutBus, Takes
from .bundles import Clock, Write
from .storage import write_first_ram


class Tail(Bundle):
    """Where entries go in. `spare` is high below the queue's limit."""

    push: OutBit
    data: OutBus
    spare: InBit


class Head(Bundle):
    """`data` is the oldest entry while `filled`."""

    filled: OutBit
    data: OutBus
    pop: InBit


@module
def fifo(
    clock: Takes[Clock], tail: Takes[Tail], head: Gives[Head], depth: int, limit: int = 0
) -> None:
    """A queue. It does not guard itself: push only into room, and pop only what is there."""
    write_at, read_at = wires("write_at read_at", log2(depth))
    level, LIMIT = bits(log2(depth) + 1), localparam(limit or depth, log2(depth) + 1)
    write = Write(enable=tail.push, at=write_at, data=tail.data)
    write_first_ram("entries", clock, write, at=read_at, q=head.data)

    @always(clock.clk.posedge)
    def move() -> None:
        if tail.push:
            write_at.next = write_at + 1
        if head.pop:
            read_at.next = read_at + 1
        if tail.push and not head.pop:
            level.next = level + 1
        elif head.pop and not tail.push:
            level.next = level - 1
        if clock.rst:
            write_at.next = 0
            read_at.next = 0
            level.next = 0

    @always_comb
    def status() -> None:
        head.filled.next = level != 0
        tail.spare.next = level < LIMIT
