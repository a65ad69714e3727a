"""The 2-parallel look-ahead decoder (Fig. 12): two frames in N cycles on N/2 merged PEs.

Stage 1 takes all the PEs, for one lane and then the other. From stage 2 on each lane has half of
them, and its deeper stages sit on disjoint groups, so a PE has at most three sources.
"""

from typing import Any

from ..core import Core
from ..stage import MERGED_PE, merge_sources, operands, pe_groups, pick_candidate
from ..storage import keep
from ..wiring import Bus, constant, halves, part

LANES = (0, 1)


def datapath(core: Core) -> list[tuple[Any, ...]]:
    clk, half = core.clk, core.spec.n // 2
    groups = [(lane * half // 2 + at, size) for lane in LANES for at, size in pe_groups(half // 2)]
    f, g0, g1 = (core.grouped(result, groups) for result in ("f", "g0", "g1"))
    # An f is used in the very next cycle, so one register behind each PE serves every stage. Only
    # lane 0's first f waits longer, while lane 1 has the PEs.
    last_f = keep("last_f", clk, constant(1), f)
    waiting_f = keep("waiting_f", clk, core.load(0), f)

    sides = core.sides()
    leaves = []
    for lane in LANES:
        outputs = {}
        for pes in core.sizes():
            enable = core.load(lane) if pes == half else core.active(pes)
            own_f, own_g0, own_g1, kept_f = (
                _share(core, bus, lane, pes) for bus in (f, g0, g1, last_f)
            )
            core.expose(lane, pes, enable, f=own_f, g0=own_g0, g1=own_g1)
            if pes > 1:
                name = f"lane{lane}_{core.name(pes)}"
                kept = waiting_f if (lane, pes) == (0, half) else kept_f
                choice = core.sums(lane, pes), *sides[pes]
                outputs[pes] = pick_candidate(name, clk, enable, kept, own_g0, own_g1, *choice)
        leaves.append((own_f, own_g0, own_g1))
        _place_pes(core, lane, outputs, (f, g0, g1))
    return leaves


def _share(core: Core, bus: Any, lane: int, pes: int) -> Bus:
    """The part of a bus with a word for each PE that belongs to one stage of one lane."""
    q, quarter = core.spec.q, core.spec.n // 4
    first = 0 if pes > quarter else lane * quarter + pes % quarter
    return part(bus, first * q, pes * q)


def _place_pes(core: Core, lane: int, outputs: dict[int, Any], results: tuple[Any, ...]) -> None:
    q, quarter = core.spec.q, core.spec.n // 4
    for first, count in pe_groups(quarter):
        place = lane * quarter + first
        chosen = core.llrs(f"pe{place}_operands", 2 * count)
        merge_sources(
            f"pe{place}_source",
            use_first=core.in_ready,
            first=operands(core.channel, place, count, q),
            second=operands(outputs[2 * quarter], first, count, q),
            third=outputs[2 * count] if first else None,
            chosen=chosen,
        )
        own = (part(bus, place * q, count * q) for bus in results)
        MERGED_PE[core.spec.pe].array(f"pe{place}", count, *halves(chosen), *own)
