"""Partial sums of the pruned decoder. Combining them never takes a cycle.

The slowest logic decides nodes of up to 8 bits. So that it need not also fan out to every wider
stage, those stages store their sums without the newest 8 bits, and add them in the next cycle: the
transform is linear.
"""

from typing import Any

from myhdl import always, always_comb, concat

from ..module import In, Logic, Out, module, suffix, wire
from ..storage import ram
from ..wiring import bit, bits, flag, part


@module
def finish_node(use_f: In, use_g: In, decided: In, left: In, right: In, codeword: Out) -> Logic:
    """A node's codeword: decided at once if it is the active node, else made of its children's."""
    suffix(f"x{len(codeword)}")
    mixed = bits(len(left))

    @always_comb
    def xor() -> None:
        mixed.next = left ^ right

    @always_comb
    def choose() -> None:
        codeword.next = decided if use_f or use_g else concat(right, mixed)

    return xor, choose


@module
def sum_store(
    clk: In, load: In, initial_sums: In, store: In, codeword: In, late: In, sums: Out
) -> Logic:
    """A left child's codeword. `late`, if any, is the part that comes a cycle after `store`."""
    suffix(f"x{len(sums)}")
    if late is None:

        @always(clk.posedge)
        def keep() -> None:
            if load:
                sums.next = initial_sums
            elif store:
                sums.next = codeword

        return keep
    held, fresh = bits(len(sums)), flag()

    @always_comb
    def complete() -> None:
        sums.next = held ^ late if fresh else held

    @always(clk.posedge)
    def keep_early() -> None:
        held.next = initial_sums if load else (codeword if store else sums)
        fresh.next = store and not load

    return complete, keep_early


@module
def newest_byte(clk: In, busy: In, codeword: In, newest: Out) -> Logic:
    """The codeword of the latest 8 bits; 0 after a larger node, whose bits are not late."""

    @always(clk.posedge)
    def keep() -> None:
        newest.next = codeword if busy else 0

    return keep


@module
def add_row(earlier: In, wanted: In, row: In, total: Out) -> Logic:
    """Adds one stored row to a row of wide partial sums, if it belongs there."""

    @always_comb
    def xor() -> None:
        total.next = earlier ^ row if wanted else earlier

    return xor


@module
def block_half(block: In, wanted: In, upper: In, row: Out) -> Logic:
    """The latest block's share of a row of wide partial sums."""
    size = len(row)
    half = bits(size)

    @always_comb
    def select() -> None:
        half.next = block[2 * size : size] if upper else block[size:]

    @always_comb
    def gate() -> None:
        row.next = half if wanted else 0

    return select, gate


def wide_sums(clk: Any, block: Any, row: Any, terms: Any, keep_at: Any) -> Any:
    """The partial sums of one row of a wide g, combined as they are needed.

    Store k has the left sibling of 2^k blocks. `terms` says which of the latest block (bit 0) and
    the stores add to this row; `keep_at`, which store takes the result.
    """
    size = len(block) // 2
    total = wire("wide_sums0", size)
    block_half("block_half", block, bit(terms, 0), bit(row, 0), total)
    stores = [wire(f"left_row{k}", size) for k in range(len(terms) - 1)]
    for k, stored in enumerate(stores):
        earlier, total = total, wire(f"wide_sums{k + 1}", size)
        add_row(f"add_left{k}", earlier, bit(terms, k + 1), stored, total)
    for k, stored in enumerate(stores):
        at = part(row, 0, k + 1)
        ram(f"left{k}", clk, bit(keep_at, k), at, total, at, stored)
    return total
