"""The pruned look-ahead decoder: P merged PEs, with a schedule that follows the mask.

It has no wide port, so it is an engine of the stream shell and not a `datapath`.
"""

from myhdl import always_comb

from ...golden.spec import CONFIG_BITS, Spec
from ..fast.blocks import block_list
from ..fast.memory import channel_memory, wide_operands
from ..fast.scheduler import scheduler, wide_control
from ..fast.sums import wide_sums
from ..fast.tree import delay, place_decisions, place_stages, place_walkers
from ..fast.unloader import BEAT_BITS, unloader
from ..module import In, Logic, Out, module, probe, waive_unused, wire
from ..stage import any_of
from ..storage import ram, write_first_ram
from ..stream.engine import Link, Shape, Taps
from ..stream.fifo import fifo
from ..wiring import constant, halves, join, log2, part


def shape(spec: Spec) -> Shape:
    block = 2 * spec.pes
    padded, capacity = max(block, CONFIG_BITS), max(spec.n, 2 * block)
    return Shape(padded, capacity, BEAT_BITS, frames=8, depth=16, paced=block < CONFIG_BITS)


@module
def fast_core(
    clk: In, rst: In, mask_write: In, mask_word: In, mask_done: In,
    write: In, chunk: In, column: In, llrs: In, done: In, load_span: In, credit: In, room: Out,
    drain: In, valid: Out, last: Out, decided: Out, frozen: Out, *, spec: Spec,
) -> Logic:  # fmt: skip
    """Three stages of pipeline: schedule, compute, and for wide nodes write back."""
    waive_unused("the root's partial sums are never stored, so the top bit of keep_at is not read")
    q, pes, depth = spec.q, spec.pes, len(load_span)

    # The frames that are loaded, each with its length and its list of blocks.
    bank, frame_bank, frame_span = wire("bank"), wire("frame_bank"), wire("frame_span", depth)
    pending, slot_free, release = wire("pending"), wire("slot_free"), wire("release_frame")
    frames = done, join(load_span, bank), release, join(frame_span, frame_bank), pending, slot_free
    fifo("frames", clk, rst, *frames, depth=2)
    list_at, target = wire("list_at", depth + 1), wire("target", depth)
    mask, last_block = wire("block_mask", 2 * pes), wire("last_block")
    block_list(
        "block_list",
        *(clk, rst, mask_write, mask_word, mask_done, done),
        *(bank, list_at, target, mask, last_block),
    )

    # Schedule.
    span, row, previous = (wire(name, depth) for name in ("span", "row", "previous"))
    enter, passing, resumed, at_root, space, paused, block_done = (
        wire(name)
        for name in ("enter", "passing", "resumed", "at_root", "space", "paused", "block_done")
    )
    scheduler(
        "scheduler",
        *(clk, rst, pending, frame_span, frame_bank, target, last_block, space, block_done),
        *(list_at, enter, release, passing, paused, span, row, previous, resumed, at_root),
    )
    levels = place_walkers(clk, rst, enter, mask, block_done)
    from_channel, from_nodes, write_low, write_high, top_right = (
        wire(name)
        for name in ("from_channel", "from_nodes", "write_low", "write_high", "top_right")
    )
    node_at, sums_row, terms, keep_at, write_at = (
        wire(name, depth) for name in ("node_at", "sums_row", "terms", "keep_at", "write_at")
    )
    channel_at = wire("channel_at", depth + 1)
    wide_control(
        "wide_control",
        *(clk, rst, passing, enter, release, at_root, span, row, target, previous, resumed),
        *(levels[pes].use_g, from_channel, from_nodes, channel_at, node_at, sums_row, terms),
        *(keep_at, write_low, write_high, write_at, top_right),
    )

    # Compute.
    channel, node, wide_row = (
        wire(f"{name}_row", 2 * pes * q) for name in ("channel", "node", "wide")
    )
    channel_memory(
        "channel", clk, rst, write, chunk, column, llrs, done, load_span, channel_at, channel, q=q
    )
    wide_operands("wide_source", from_channel, channel, from_nodes, node, wide_row)
    wide = any_of("wide", from_channel, from_nodes)
    sums = {size: wire(f"node{size}_sums", size) for size in levels}
    nodes = place_stages(clk, levels, sums, wide_row, wide, top_right, q=q, style=spec.pe)
    block, block_ends, finished = wire("block", 2 * pes), wire("block_ends"), wire("finished")
    delay("block_computed", clk, rst, block_done, block_ends)
    delay("block_stored", clk, rst, block_ends, finished)
    row_sums = wide_sums(clk, block, sums_row, terms, keep_at)
    place_decisions(clk, levels, nodes, sums, wide, row_sums, block_ends, block, q=q)
    probe("wide", wide)
    probe("paused", paused)

    # Write back, and unload.
    # The last rows of a short pass go to the high half, and are read on the edge that writes them.
    low, high = halves(node)
    ram("nodes_low", clk, write_low, write_at, nodes[pes], node_at, low)
    write_first_ram("nodes_high", clk, write_high, write_at, nodes[pes], node_at, high)
    unloader(
        "unloader",
        *(clk, rst, enter, mask, last_block, space, finished, block, drain),
        *(valid, last, decided, frozen),
    )

    @always_comb
    def admit() -> None:
        room.next = slot_free and credit

    return admit


def build(link: Link) -> Taps:
    spec = link.spec
    block, depth = 2 * spec.pes, log2(shape(spec).capacity // (2 * spec.pes))
    if block >= CONFIG_BITS:
        load_span = part(link.span, log2(block // CONFIG_BITS), depth)
    else:
        load_span = part(join(constant(1), link.span), 0, depth)
    column_bits = log2(spec.pes // spec.llrs_per_beat)
    column = part(link.place, 0, column_bits) if column_bits else constant(0, 1)
    taps = Taps(
        launch=link.done,
        label=link.label,
        drain=wire("drain"),
    )
    fast_core(
        "core",
        *(link.clk, link.rst, link.mask_write, link.mask_word, link.mask_done),
        *(link.write, part(link.place, column_bits, depth + 1), column, link.llrs, link.done),
        *(load_span, link.credit, link.room, taps.drain),
        *(link.valid, link.last, link.decided, link.frozen),
        spec=spec,
    )
    return taps
