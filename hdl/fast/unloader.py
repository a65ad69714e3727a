"""From the codewords of finished blocks to decided bits, a byte a cycle."""

from myhdl import always, always_comb

from ..igc import xor_pass
from ..module import In, Logic, Out, module, wire
from ..stream.fifo import fifo
from ..wiring import bit, halves, join, log2

BEAT_BITS = 8
_QUEUED_BLOCKS = 16


@module
def descend(upper: In, codeword: In, mask: In, child_codeword: Out, child_mask: Out) -> Logic:
    """The codeword and the mask of one child of a node."""
    size = len(child_mask)

    @always_comb
    def choose() -> None:
        child_codeword.next = (
            codeword[2 * size : size] if upper else codeword[2 * size : size] ^ codeword[size:]
        )
        child_mask.next = mask[2 * size : size] if upper else mask[size:]

    return choose


@module
def transform(codeword: In, word: Out) -> None:
    """The polar transform, which is its own inverse."""
    inner = codeword
    if len(word) > 2:
        inner = wire("inner", len(word))
        transform.array("half", 2, codeword, inner)
    xor_pass("combine", *halves(inner), word)


@module
def unloader(
    clk: In, rst: In, enter: In, block_mask: In, block_last: In, space: Out,
    finished: In, block_codeword: In, drain: In,
    valid: Out, last: Out, decided: Out, frozen: Out,
) -> Logic:  # fmt: skip
    """Queues each block's mask when it is begun, and its codeword when it is finished.

    It rests for two cycles after a frame, as the packer needs.
    """
    size = len(block_mask)
    count = wire("count", log2(size // BEAT_BITS))
    final = size // BEAT_BITS - 1
    mask, codeword = wire("mask", size), wire("codeword", size)
    ends_frame, filled, pop = wire("ends_frame"), wire("filled"), wire("pop")
    masks = enter, join(block_mask, block_last), pop, join(mask, ends_frame)
    fifo("masks", clk, rst, *masks, wire("unused_filled"), space, depth=_QUEUED_BLOCKS)
    codewords = finished, block_codeword, pop, codeword, filled, wire("unused_spare")
    fifo("codewords", clk, rst, *codewords, depth=_QUEUED_BLOCKS)
    for level in reversed(range(len(count))):
        size //= 2
        children = wire(f"codeword{size}", size), wire(f"mask{size}", size)
        descend(f"descend{size}", bit(count, level), codeword, mask, *children)
        codeword, mask = children
    held, resting, step = wire("held", BEAT_BITS), wire("resting"), wire("step")
    transform("transform", held, decided)

    @always_comb
    def pace() -> None:
        step.next = filled and drain and not last and not resting

    @always_comb
    def end_of_block() -> None:
        pop.next = step and count == final

    @always(clk.posedge)
    def advance() -> None:
        held.next = codeword
        frozen.next = mask
        valid.next = step
        last.next = pop and ends_frame
        resting.next = last
        if step:
            count.next = count + 1
        if rst:
            count.next = 0
            valid.next = 0
            last.next = 0

    return pace, end_of_block, advance
