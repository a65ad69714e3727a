"""The schedule inside a block of 2P bits, worked out from the mask one cycle ahead of the PEs.

There is one `walker` for each node size, as there is one stage of LLRs. Just one is active.
"""

from myhdl import always, always_comb, concat

from ..module import In, Logic, Out, module, suffix, wire
from ..wiring import bits, flag


@module
def classify(mask: In, leaf: Out, kind: Out) -> Logic:
    """Whether a node is decided at once, and how (see `nodes.py`)."""
    size = len(mask)
    suffix(f"x{size}")
    ones = (1 << size) - 1
    if size == 2:

        @always_comb
        def pair() -> None:
            leaf.next = 1
            kind.next = mask

        return pair
    if len(kind) == 1:

        @always_comb
        def large() -> None:
            leaf.next = mask == 0 or mask == ones
            kind.next = mask == 0

        return large
    hard, single, double, repeated = flag(), flag(), flag(), flag()
    all_but_last = ones >> 1

    @always_comb
    def patterns() -> None:
        hard.next = mask == 0 or mask == 1 or mask == 3
        single.next = mask == 1
        double.next = mask == 3
        repeated.next = mask == all_but_last

    @always_comb
    def collect() -> None:
        leaf.next = hard or repeated or mask == ones
        kind.next = concat(repeated, double, single, hard)

    return patterns, collect


@module
def walker(
    clk: In, rst: In, parent_mask: In, enter: In, child_done: In,
    mask: Out, split: Out, done: Out,
    use_f: Out, use_g: Out, do_split: Out, do_store: Out, do_kind: Out,
) -> Logic:  # fmt: skip
    """Visits the two children of a node that has been split. A frozen left child is skipped.

    enter       the parent is split in this cycle
    child_done  the walker below has finished the node that this one split
    done        the right child is finished, and with it the parent
    The other outputs are registered, and steer the datapath in the next cycle.
    """
    size = len(mask)
    suffix(f"x{size}")
    ones = (1 << size) - 1
    both, active, right, finished = bits(2 * size), flag(), flag(), flag()
    leaf, kind = wire("leaf"), wire("kind", len(do_kind))
    classify("classify", mask, leaf, kind)

    @always_comb
    def current() -> None:
        mask.next = both[2 * size : size] if right else both[size:]
        split.next = active and not leaf
        finished.next = (active and leaf) or child_done

    @always_comb
    def climb() -> None:
        done.next = finished and right

    @always(clk.posedge)
    def advance() -> None:
        active.next = enter or (finished and not right)
        if enter:
            both.next = parent_mask
            right.next = parent_mask[size:] == ones
        elif finished:
            right.next = 1
        use_f.next = active and not right
        use_g.next = active and right
        do_split.next = split
        do_store.next = finished and not right
        do_kind.next = kind
        if rst:
            active.next = 0
            use_f.next = 0
            use_g.next = 0

    return current, climb, advance
