"""The schedule inside a block of 2P bits, worked out from the mask one cycle ahead of the PEs.

There is one `walker` for each node size, as there is one stage of LLRs. Just one is active.
"""

from ..blocks.bundles import Clock
from ..convert.definition import suffix
from ..convert.logic import always, always_comb, bits, concat, flag, localparam, wire
from ..convert.module import module
from ..convert.ports import Bundle, Gives, InBit, InBus, OutBit, OutBus, Takes


class Visit(Bundle):
    """A node with this mask is split in this cycle; later, both its children are done."""

    enter: OutBit
    mask: OutBus
    done: InBit


class Level(Bundle):
    """The orders for the nodes of one size. They are registered, a cycle behind the visit."""

    use_f: OutBit
    use_g: OutBit
    split: OutBit
    store: OutBit
    kind: OutBus


@module
def classify(mask: InBus, leaf: OutBit, kind: OutBus) -> None:
    """Whether a node is decided at once, and how.

    A pair's kind is its mask. A large node's says that it is all information, and a small node's
    is {repeated, two checks, one check, signs}.
    """
    size = len(mask)
    suffix(f"x{size}")
    ALL_FROZEN = localparam(-1, size)
    if size == 2:

        @always_comb
        def pair() -> None:
            leaf.next = 1
            kind.next = mask

        return
    if len(kind) == 1:

        @always_comb
        def large() -> None:
            leaf.next = mask == 0 or mask == ALL_FROZEN
            kind.next = mask == 0

        return
    hard, one_check, two_checks, repeated = flag(), flag(), flag(), flag()
    FIRST, FIRST_TWO = localparam(1, size), localparam(3, size)
    ALL_BUT_LAST = localparam((1 << size - 1) - 1, size)

    @always_comb
    def collect() -> None:
        hard.next = mask == 0 or mask == FIRST or mask == FIRST_TWO
        one_check.next = mask == FIRST
        two_checks.next = mask == FIRST_TWO
        repeated.next = mask == ALL_BUT_LAST
        leaf.next = hard or repeated or mask == ALL_FROZEN
        kind.next = concat(repeated, two_checks, one_check, hard)


@module
def walker(
    clock: Takes[Clock], parent: Takes[Visit], child: Gives[Visit], level: Gives[Level]
) -> None:
    """Visits the two children of a node that has been split. A frozen left child is skipped."""
    size = len(child.mask)
    suffix(f"x{size}")
    ALL_FROZEN = localparam(-1, size)
    both, active, right, finished = bits(2 * size), flag(), flag(), flag()
    leaf, kind = wire("leaf"), wire("kind", len(level.kind))
    classify("classify", child.mask, leaf=leaf, kind=kind)

    @always_comb
    def climb() -> None:
        child.mask.next = both[2 * size : size] if right else both[size:]
        child.enter.next = active and not leaf
        finished.next = (active and leaf) or child.done
        parent.done.next = finished and right

    @always(clock.clk.posedge)
    def advance() -> None:
        active.next = parent.enter or (finished and not right)
        if parent.enter:
            both.next = parent.mask
            right.next = parent.mask[size:] == ALL_FROZEN
        elif finished:
            right.next = 1
        level.use_f.next = active and not right
        level.use_g.next = active and right
        level.split.next = child.enter
        level.store.next = finished and not right
        level.kind.next = kind
        if clock.rst:
            active.next = 0
            level.use_f.next = 0
            level.use_g.next = 0
