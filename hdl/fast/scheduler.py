"""The schedule above the blocks: the f and g passes that lead from one listed block to the next.

A node of R blocks is R rows of P pairs of LLRs, and a pass over it takes R cycles. R is one-hot.
"""

from myhdl import always, always_comb, concat

from ..module import In, Logic, Out, module, wire
from ..wiring import bits, flag


@module
def smear(value: In, below: Out) -> Logic:
    """Sets the highest set bit and every bit under it, in up to 16 bits."""
    near = bits(len(value))

    @always_comb
    def spread_near() -> None:
        near.next = value | value >> 1 | value >> 2 | value >> 3

    @always_comb
    def spread_far() -> None:
        below.next = near | near >> 4 | near >> 8 | near >> 12

    return spread_near, spread_far


@module
def scheduler(
    clk: In, rst: In, pending: In, frame_span: In, frame_bank: In,
    target: In, last_block: In, space: In, block_done: In,
    list_at: Out, enter: Out, release_frame: Out, passing: Out, paused: Out,
    span: Out, row: Out, previous: Out, resumed: Out, at_root: Out,
) -> Logic:  # fmt: skip
    """Goes from block to block of each pending frame.

    list_at  the block's entry; one register, so that a long list can be a block RAM
    span     R - 1 for the node being worked on; 0 for a block
    passing  a row of that node is worked on; else, with `enter`, the block is split
    resumed  this is the first pass after the block `previous`, a g with partial sums
    The cycle before `enter` lets the block's last row reach the RAM; it repeats until there is
    `space` for the block's result.
    """
    width = len(span)
    second_list = 1 << width
    idle, waiting, final_block, begin_frame = flag(), flag(), flag(), flag()
    root_span, differing, climb = bits(width), wire("differing", width), wire("climb", width)
    smear("nearest_ancestor", differing, climb)

    @always_comb
    def status() -> None:
        differing.next = previous ^ target
        release_frame.next = enter and last_block
        begin_frame.next = pending and (idle or (block_done and final_block))
        at_root.next = span == root_span
        paused.next = waiting and not space

    @always(clk.posedge)
    def advance() -> None:
        enter.next = waiting and space
        waiting.next = paused
        if passing:
            row.next = row + 1
            if row == span:
                row.next = 0
                span.next = span >> 1
                resumed.next = 0
                passing.next = span != 1
                waiting.next = span == 1
        if enter:
            previous.next = target
            final_block.next = last_block
            list_at.next = list_at + 1
        if block_done:
            idle.next = final_block
            passing.next = not final_block
            resumed.next = not final_block
            span.next = climb
        if begin_frame:
            idle.next = 0
            list_at.next = second_list if frame_bank else 0
            span.next = frame_span
            root_span.next = frame_span
            passing.next = frame_span != 0
            waiting.next = frame_span == 0
        if rst:
            idle.next = 1
            passing.next = 0
            waiting.next = 0
            enter.next = 0
            resumed.next = 0
            row.next = 0

    return status, advance


@module
def wide_control(
    clk: In, rst: In, passing: In, enter: In, release_frame: In, at_root: In,
    span: In, row: In, target: In, previous: In, resumed: In, top_use_g: In,
    from_channel: Out, from_nodes: Out, channel_at: Out, node_at: Out, sums_row: Out,
    terms: Out, keep_at: Out, write_low: Out, write_high: Out, write_at: Out, top_right: Out,
) -> Logic:  # fmt: skip
    """Steers a wide operation: the PEs work in the next cycle, and write in the one after.

    The node of R rows lies at addresses R to 2R-1; its two halves are in two RAMs.
    """
    width = len(span)
    half, inner, slot, is_g = bits(width), bits(width), flag(), flag()
    block, wanted = bits(width), bits(width)
    cut, cut_below = wire("cut", width), wire("cut_below", width)
    was_pass, was_g, was_high, was_at, wrote_g = flag(), flag(), flag(), bits(width), flag()
    smear("cuts", cut, cut_below)

    @always_comb
    def geometry() -> None:
        inner.next = span >> 1
        half.next = span ^ (span >> 1)
        block.next = row >> 1

    @always_comb
    def direction() -> None:
        """Where `previous` lay in a left child, the right child was frozen and adds nothing."""
        is_g.next = target & half != 0
        cut.next = block & ~previous
        wanted.next = previous & ~block & inner & ~cut_below
        top_right.next = top_use_g or wrote_g

    @always(clk.posedge)
    def advance() -> None:
        from_channel.next = (passing or enter) and at_root
        from_nodes.next = (passing or enter) and not at_root
        if passing or enter:
            channel_at.next = concat(slot, row)
            node_at.next = (span + 1) | row
            sums_row.next = row
        terms.next = ((wanted << 1) | 1 if cut == 0 else wanted << 1) if resumed else 0
        keep_at.next = half if passing and is_g else 0
        was_pass.next = passing
        was_g.next = is_g
        was_high.next = row & half != 0
        was_at.next = half | row
        write_low.next = was_pass and not was_high
        write_high.next = was_pass and was_high
        write_at.next = was_at
        wrote_g.next = was_pass and was_g
        slot.next = slot != release_frame
        if rst:
            slot.next = 0
            from_channel.next = 0
            from_nodes.next = 0

    return geometry, direction, advance
