"""A frame's frozen mask, or its frozen values, handed out beat by beat."""

from ..blocks.bundles import Clock
from ..convert.definition import waive_unused
from ..convert.logic import always, always_comb, bits, concat, wire
from ..convert.module import module
from ..convert.nets import Net, bit, halves
from ..convert.ports import InBit, InBus, OutBus, Takes
from .datapath import Datapath


@module
def bit_queue(clock: Takes[Clock], load: InBit, advance: InBit, word: InBus, head: OutBus) -> None:
    """Takes one bit for each u_i, and shows those of this beat and the next."""
    step = len(head) // 2
    queue = bits(len(word))

    @always(clock.clk.posedge)
    def shift() -> None:
        if load:
            queue.next = word
        elif advance:
            queue.next = queue >> step

    @always_comb
    def front() -> None:
        head.next = queue[2 * step :]


@module
def two_queues(
    clock: Takes[Clock], load: InBit, advance: InBit, odd: InBit, word: InBus, head: OutBus
) -> None:
    """Two lanes' queues, with the multiplexers of one: they change places on every beat.

    Each passes the shifter once in two beats. On an `odd` beat, only that beat's bits are shown.
    """
    n, rest = len(word), len(word) - 4
    older, newer, turned = bits(n), bits(n), bits(n)
    first, second = bits(2), bits(2)

    @always(clock.clk.posedge)
    def swap() -> None:
        if load or advance:
            older.next = newer
            newer.next = word if load else turned

    @always_comb
    def front() -> None:
        turned.next = older >> 4 | older << rest
        first.next = newer[n : n - 2] if odd else older[2:]
        second.next = older[4:2] if odd else newer[2:]
        head.next = concat(newer[4:2], second, older[4:2], first)


def heads(name: str, core: Datapath, word: Net) -> list[Net]:
    """For each lane, the bits of `word` for this beat and the next."""
    shape, walk = core.spec.architecture, core.walk
    head = wire(f"{name}_head", 2 * shape.beat_bits * shape.lanes)
    if len(word) == 2 * shape.beat_bits:
        waive_unused("a code this short foresees nothing", head)
    if shape.lanes == 1:
        bit_queue(name, core.clock, core.in_ready, walk.leaf, word=word, head=head)
        return [head]
    two_queues(name, core.clock, core.in_ready, walk.leaf, bit(walk.beat, 0), word=word, head=head)
    return list(halves(head))
