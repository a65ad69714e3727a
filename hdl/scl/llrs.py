"""A path's LLRs: its memories, its operands from any path's memories, and its PEs."""

from dataclasses import replace

from ..blocks.bundles import Clock, Write
from ..blocks.select import pick, picked
from ..blocks.storage import block_ram
from ..convert.definition import waive_unused
from ..convert.logic import always, always_comb, bits, concat, flag, localparam, wire, wires
from ..convert.module import module
from ..convert.nets import halves, join, log2, part
from ..convert.ports import In, InBit, InBus, Out, OutBus, Takes
from .orders import Fetch, Work


@module
def list_pe(a: In, b: In, use_g: InBit, partial_sum: InBit, out: Out) -> None:
    """f(a, b), or g = b + (-1)^partial_sum * a, in sign and magnitude. A zero may be negative."""
    top = len(a) - 1
    LARGEST = localparam(-1, top)
    total, a_minus_b, b_minus_a = bits(top + 1), bits(top + 1), bits(top)
    added, subtracted, smaller, g = bits(top), bits(top), bits(top), bits(top)
    a_sign, f_sign, g_sign = flag(), flag(), flag()

    @always_comb
    def result() -> None:
        total.next = a[top:] + b[top:]
        a_minus_b.next = a[top:] - b[top:]
        b_minus_a.next = b[top:] - a[top:]
        added.next = LARGEST if total[top] else total[top:]
        subtracted.next = b_minus_a if a_minus_b[top] else a_minus_b[top:]
        smaller.next = a[top:] if a_minus_b[top] else b[top:]
        a_sign.next = a[top] ^ partial_sum
        g.next = added if a_sign == b[top] else subtracted
        f_sign.next = a[top] ^ b[top]
        g_sign.next = b[top] if a_minus_b[top] else a_sign
        out.next = concat(g_sign, g) if use_g else concat(f_sign, smaller)


@module
def operand_register(
    clock: Takes[Clock], fetch: Takes[Fetch], stored: In, channel: In, fresh: In, operands: Out
) -> None:
    """Of `stored` and `channel`, the one that is not wanted is 0."""

    @always(clock.clk.posedge)
    def load() -> None:
        if not fetch.reuse:
            operands.next = fresh if fetch.bypass else stored | channel


@module
def result_lane(clock: Takes[Clock], enable: InBit, used: InBit, d: In, q: Out) -> None:
    """One PE's latest result, or 0 if the node had no LLR for it."""

    @always(clock.clk.posedge)
    def keep() -> None:
        if enable and not used:
            q.next = 0
        elif enable:
            q.next = d


@module
def second_half(narrow: InBit, folded: In, unfolded: In, half: Out) -> None:
    """The second half of a node."""

    @always_comb
    def choose() -> None:
        half.next = folded if narrow else unfolded


@module
def path_llrs(
    clock: Takes[Clock], fetch: Takes[Fetch], work: Takes[Work], at: InBus, source: InBus,
    rows: InBus, channel: InBus, sums: InBus, row: OutBus, result: OutBus,
) -> None:  # fmt: skip
    """A path writes only its own memories. It reads the `row` of the path that `source` names.

    A node of up to 2P LLRs goes straight back to the PEs as well.
    """
    pes, size = len(sums), len(result)
    width = size // pes
    stored, operands = wires("stored operands", 2 * size)
    out, (kept, fresh) = wire("out", size), wires("kept fresh", size // 2)
    pick("crossbar", source, rows, stored)
    list_pe.array("pe", pes, *halves(operands), use_g=work.use_g, partial_sum=sums, out=out)
    result_lane.array("keep_result", pes, clock, work.valid, used=work.lanes, d=out, q=result)

    waive_unused("only a narrow node is folded", work.level)
    folds = []
    for level in range(log2(pes)):
        first = (1 << level) // 2
        count, offsets = (1 << level) - first, [1 << k for k in range(level, log2(pes))]
        words = (part(out, (first + offset) * width, count * width) for offset in offsets)
        select = part(work.level, level, len(offsets))
        folds.append(picked(f"folded{first}", select, join(*words)) if offsets[1:] else next(words))
    (out_low, out_high), (result_low, result_high) = halves(out), halves(result)
    second_half("to_keep", work.narrow, join(*folds), unfolded=out_low, half=kept)
    second_half("to_pes", work.narrow, join(*folds), unfolded=result_low, half=fresh)
    operand_register(
        "keep_operands", clock, fetch, stored=stored, channel=channel,
        fresh=join(out, fresh, result_high), operands=operands,
    )  # fmt: skip

    low, high = halves(row)
    write = Write(enable=work.write_low, at=work.write_at, data=out)
    block_ram("low", clock, write, at=at, q=low)
    write = replace(write, enable=work.write_high, data=join(kept, out_high))
    block_ram("high", clock, write, at=at, q=high)


@module
def channel_operand(wanted: InBit, llr: InBus, operand: OutBus) -> None:
    """A channel LLR at the inner width, or 0."""
    top = len(llr) - 1

    @always_comb
    def widen() -> None:
        operand.next = concat(llr[top], "0", llr[top:]) if wanted else 0
