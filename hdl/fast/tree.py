"""The P merged PEs, and the look-ahead stages that decode a block of 2P bits on them.

A wide node takes all the PEs. Inside a block, the stage with m PEs sits on PEs m to 2m-1, and keeps
f and both g candidates as in the paper.
"""

from dataclasses import dataclass
from typing import Any

from myhdl import always

from ..igc import xor_pass
from ..module import In, Logic, Out, module, probe, wire
from ..stage import MERGED_PE, any_of, merge_sources, operands, pe_groups, pick_candidate
from ..storage import keep
from ..wiring import Bus, constant, halves, join, part
from .nodes import large_node, pair_node, small_node
from .sums import finish_node, newest_byte, sum_store
from .walker import walker

_BYTE = 8


@dataclass(frozen=True)
class Level:
    """The orders, from its walker, for the nodes of one size."""

    use_f: Any
    use_g: Any
    split: Any
    store: Any
    kind: Any


@module
def delay(clk: In, rst: In, d: In, q: Out) -> Logic:
    """One cycle."""

    @always(clk.posedge)
    def tick() -> None:
        q.next = d and not rst

    return tick


def sizes_of(pes: int) -> list[int]:
    return [pes >> k for k in range(pes.bit_length() - 1)]


def place_walkers(clk: Any, rst: Any, enter: Any, mask: Any, block_done: Any) -> dict[int, Level]:
    levels, done = {}, block_done
    for size in sizes_of(len(mask) // 2):
        name = f"node{size}"
        lowest = "unused_" if size == 2 else ""
        kind = wire(f"{name}_kind", 2 if size == 2 else 4 if size <= _BYTE else 1)
        flags = (wire(f"{name}_{what}") for what in ("use_f", "use_g", f"{lowest}split", "store"))
        level = levels[size] = Level(*flags, kind)  # type: ignore[call-arg]
        own_mask, split = wire(f"{name}_{lowest}mask", size), wire(f"{name}_{lowest}splits")
        below = wire(f"{name}_child_done") if size > 2 else constant(0)
        orders = level.use_f, level.use_g, level.split, level.store, level.kind
        walker(f"{name}_walker", clk, rst, mask, enter, below, own_mask, split, done, *orders)
        mask, enter, done = own_mask, split, below
    probe("visited", join(*(join(level.use_f, level.use_g) for level in levels.values())))
    probe("splits", join(*(level.split for level in levels.values())))
    return levels


def place_stages(
    clk: Any, levels: dict[int, Level], sums: dict[int, Any], row: Any, wide: Any, top_right: Any,
    *, q: int, style: str,
) -> dict[int, Any]:  # fmt: skip
    """The PEs and the stages. Returns the LLRs of the current node of each size."""
    pes = max(levels)
    groups = pe_groups(pes)
    results = {
        name: join(*(wire(f"pe{first}_{name}", count * q) for first, count in groups))
        for name in ("f", "g0", "g1")
    }
    for name, bus in results.items():
        probe(f"pe.{name}", bus)

    llrs = {}
    for size, level in levels.items():
        f, g0, g1 = (part(bus, size % pes * q, size * q) for bus in results.values())
        enable = wide if size == pes else levels[2 * size].split
        # The top stage also carries the results of wide passes on their way to the RAM.
        select = (top_right,) if size == pes else (level.use_f, level.use_g)
        kept_f = keep(f"node{size}_kept_f", clk, enable, f)
        llrs[size] = pick_candidate(f"node{size}", clk, enable, kept_f, g0, g1, sums[size], *select)

    for first, count in groups:
        chosen: Any = operands(row, first, count, q)
        if count > 1:
            use = levels[pes].split if 2 * count == pes else constant(1)
            own, chosen = chosen, wire(f"pe{first}_operands", 2 * count * q)
            merge_sources(f"pe{first}_source", use, llrs[2 * count], own, None, chosen)
        outputs = (part(bus, first * q, count * q) for bus in results.values())
        MERGED_PE[style].array(f"pe{first}", count, *halves(chosen), *outputs)
    return llrs


def place_decisions(
    clk: Any, levels: dict[int, Level], llrs: dict[int, Any], sums: dict[int, Any],
    wide: Any, row_sums: Any, block_ends: Any, block: Any, *, q: int,
) -> None:  # fmt: skip
    """The nodes that are decided at once, and the partial sums up to the block's codeword."""
    pes, newest = max(levels), wire("newest", _BYTE)

    def late(size: int) -> Bus | None:
        return join(*[newest] * (size // _BYTE)) if size > _BYTE else None

    below: Any = None
    for size, level in reversed(levels.items()):
        name = f"node{size}"
        codeword = decided = wire(f"{name}_decided", size)
        node = pair_node if size == 2 else small_node if size <= _BYTE else large_node
        node(f"{name}_decide", llrs[size], level.kind, decided, q=q)
        if size > 2:
            codeword = wire(f"{name}_codeword", size)
            sides = level.use_f, level.use_g
            finish_node(f"{name}_finish", *sides, decided, sums[size // 2], below, codeword)
        start = (wide, row_sums) if size == pes else (levels[2 * size].split, constant(0, size))
        sum_store(f"{name}_store_sums", clk, *start, level.store, codeword, late(size), sums[size])
        below = codeword
        if size == _BYTE:
            small = (use for s in (2, 4, 8) for use in (levels[s].use_f, levels[s].use_g))
            newest_byte("keep_newest", clk, any_of("small_node", *small), codeword, newest)
            below = constant(0, _BYTE)
    whole, zero = wire("block_early", 2 * pes), constant(0, 2 * pes)
    xor_pass("block_finish", sums[pes], below, whole)
    sum_store("block_store_sums", clk, constant(0), zero, block_ends, whole, late(2 * pes), block)
