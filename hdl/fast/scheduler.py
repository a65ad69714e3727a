"""The schedule above the blocks: the f and g passes that lead from one listed block to the next.

A node of R blocks is R rows of P pairs of LLRs, and a pass over it takes R cycles. R is one-hot.
"""

from ..blocks.bundles import Clock
from ..blocks.fifo import Head
from ..convert.logic import always, always_comb, bits, concat, flag, localparam, wires
from ..convert.module import module
from ..convert.ports import Bundle, Gives, In, InBit, Out, OutBit, OutBus, Takes
from .blocks import Block
from .sums import SumOrders


class Step(Bundle):
    """What is worked on in this cycle; see `scheduler`."""

    enter: OutBit
    passing: OutBit
    resumed: OutBit
    at_root: OutBit
    paused: OutBit
    span: Out
    row: Out
    previous: Out
    space: InBit
    block_done: InBit


class Wide(Bundle):
    """The orders for a wide operation: where its row is read, and where the result goes."""

    from_channel: OutBit
    from_nodes: OutBit
    channel_at: OutBus
    node_at: Out
    write_low: OutBit
    write_high: OutBit
    write_at: Out
    top_right: OutBit


@module
def smear(value: In, below: Out) -> None:
    """Sets the highest set bit and every bit under it, in up to 16 bits."""
    near = bits(len(value))

    @always_comb
    def spread_far() -> None:
        near.next = value | value >> 1 | value >> 2 | value >> 3
        below.next = near | near >> 4 | near >> 8 | near >> 12


@module
def scheduler(
    clock: Takes[Clock], frame: Takes[Head], block: Takes[Block], step: Gives[Step]
) -> None:
    """Goes from block to block of each pending frame, which is given as {its list, its span}.

    block_at the block's entry; one register, so that a long list can be a block RAM
    span     R - 1 for the node being worked on; 0 for a block
    passing  a row of that node is worked on; else, with `enter`, the block is split
    resumed  this is the first pass after the block `previous`, a g with partial sums
    The cycle before `enter` lets the block's last row reach the RAM; it repeats until there is
    `space` for the block's result.
    """
    width = len(step.span)
    SECOND_LIST = localparam(1 << width, width + 1)
    idle, waiting, final_block, begin_frame = flag(), flag(), flag(), flag()
    root_span, differing, climb = bits(width), *wires("differing climb", width)
    smear("nearest_ancestor", differing, climb)

    @always_comb
    def status() -> None:
        differing.next = step.previous ^ block.index
        frame.pop.next = step.enter and block.last
        begin_frame.next = frame.filled and (idle or (step.block_done and final_block))
        step.at_root.next = step.span == root_span
        step.paused.next = waiting and not step.space

    @always(clock.clk.posedge)
    def advance() -> None:
        step.enter.next = waiting and step.space
        waiting.next = step.paused
        if step.passing:
            step.row.next = step.row + 1
            if step.row == step.span:
                step.row.next = 0
                step.span.next = step.span >> 1
                step.resumed.next = 0
                step.passing.next = step.span != 1
                waiting.next = step.span == 1
        if step.enter:
            step.previous.next = block.index
            final_block.next = block.last
            block.at.next = block.at + 1
        if step.block_done:
            idle.next = final_block
            step.passing.next = not final_block
            step.resumed.next = not final_block
            step.span.next = climb
        if begin_frame:
            idle.next = 0
            block.at.next = SECOND_LIST if frame.data[width] else 0
            step.span.next = frame.data[width:]
            root_span.next = frame.data[width:]
            step.passing.next = frame.data[width:] != 0
            waiting.next = frame.data[width:] == 0
        if clock.rst:
            idle.next = 1
            step.passing.next = 0
            waiting.next = 0
            step.enter.next = 0
            step.resumed.next = 0
            step.row.next = 0


@module
def wide_control(
    clock: Takes[Clock], step: Takes[Step], target: In, frame_ends: InBit, top_use_g: InBit,
    wide: Gives[Wide], sums: Gives[SumOrders],
) -> None:  # fmt: skip
    """Steers a wide operation: the PEs work in the next cycle, and write in the one after.

    The node of R rows lies at addresses R to 2R-1; its two halves are in two RAMs.
    """
    width = len(step.span)
    half, inner, slot, is_g = bits(width), bits(width), flag(), flag()
    block, wanted, terms = bits(width), bits(width), bits(width)
    cut, cut_below = wires("cut cut_below", width)
    was_pass, was_g, was_high, was_at, wrote_g = flag(), flag(), flag(), bits(width), flag()
    smear("cuts", cut, cut_below)

    @always_comb
    def geometry() -> None:
        inner.next = step.span >> 1
        half.next = step.span ^ (step.span >> 1)
        block.next = step.row >> 1

    @always_comb
    def add_block() -> None:
        """Where `previous` lay in a left child, the right child was frozen and adds nothing."""
        is_g.next = target & half != 0
        cut.next = block & ~step.previous
        wanted.next = step.previous & ~block & inner & ~cut_below
        wide.top_right.next = top_use_g or wrote_g
        terms.next = (wanted << 1) | 1 if cut == 0 else wanted << 1

    @always(clock.clk.posedge)
    def advance() -> None:
        wide.from_channel.next = (step.passing or step.enter) and step.at_root
        wide.from_nodes.next = (step.passing or step.enter) and not step.at_root
        if step.passing or step.enter:
            wide.channel_at.next = concat(slot, step.row)
            wide.node_at.next = (step.span + 1) | step.row
            sums.row.next = step.row
        sums.terms.next = terms if step.resumed else 0
        sums.keep_at.next = half if step.passing and is_g else 0
        was_pass.next = step.passing
        was_g.next = is_g
        was_high.next = step.row & half != 0
        was_at.next = half | step.row
        wide.write_low.next = was_pass and not was_high
        wide.write_high.next = was_pass and was_high
        wide.write_at.next = was_at
        wrote_g.next = was_pass and was_g
        slot.next = slot != frame_ends
        if clock.rst:
            slot.next = 0
            wide.from_channel.next = 0
            wide.from_nodes.next = 0
