"""The 2-parallel look-ahead decoder (Fig. 12): two frames in N cycles on M = N/2 merged PEs.

Stage 1 takes all the PEs, for one lane and then the other. From there on, a stage of m PEs begins
at PE M - 2m for lane 0, and at PE m for lane 1. LLRs are in bit-reversed order. So at any stage,
PE i finds its f operands behind PEs 2i and 2i + 1, modulo M, and it has one stage beyond stage 2.
"""

from ..blocks.storage import keep
from ..convert.definition import waive_unused
from ..convert.logic import wire
from ..convert.nets import Net, bit, constant, log2, part
from .datapath import Datapath, Leaf
from .operands import f_register, gated, operand, pe_of_pair, sum_register
from .pe_words import Candidates
from .reversal import reversed_order
from .stage import grouped, pe_groups

LANES = (0, 1)


def parallel(core: Datapath) -> list[Leaf]:
    clock, q, half = core.clock, core.spec.q, core.spec.n // 2
    lower = pe_groups(half // 2)
    groups = [*lower, *((half - first - count, count) for first, count in reversed(lower))]
    results = Candidates(**{name: grouped(name, groups, q) for name in Candidates.pins()})
    on_right = keep("on_right", clock, constant(1), core.walk.branch)
    waive_unused("the lanes steer by on_right", core.walk.beat)

    def stage(lane: int, pes: int) -> Candidates:
        return results.of(0 if pes == half else pes if lane else half - 2 * pes, pes, q)

    # What each lane's stages leave for their right children: g0, g1, and in time the partial sums.
    g0, g1, sums = (dict[tuple[int, int], Net]() for _ in range(3))
    for lane in LANES:
        for pes in core.sizes():
            name, own = f"lane{lane}_{core.name(pes)}", stage(lane, pes)
            enable = bit(core.load, lane) if pes == half else core.active(pes)
            core.expose(lane, pes, enable, own)
            if pes > 1:
                g0[lane, pes] = keep(f"{name}_kept_g0", clock, enable, own.g0)
                g1[lane, pes] = keep(f"{name}_kept_g1", clock, enable, own.g1)
                due, turn = wire(f"{name}_due", pes), bit(core.walk.branch, log2(pes) - 1)
                gated(f"{name}_pick_sums", turn, core.ending(lane, pes), due)
                sums[lane, pes] = reversed_order(f"{name}_partial", due, pes)

    last_f = {}
    for first, count in groups:
        name, size, lane = f"pe{first}", 2 * count, 2 * first // half
        at, parent, deep = 2 * first % half, (1 - lane, size), 0 < first < half - 1
        f, odd = wire(f"{name}_left", size * q), wire(f"{name}_partial", size)
        f_register(
            f"keep_{name}_left", clock, core.in_ready, core.active(size) if deep else constant(0),
            hold=constant(0) if lane else bit(core.load, 1), d=part(results.f, at * q, size * q),
            q=f,
        )  # fmt: skip
        if deep or parent not in last_f:
            last_f[parent] = f
        deeper = sums[parent] if deep else constant(0, size)
        sum_register(f"{name}_source_sums", clock, part(sums[lane, half], at, size), deeper, odd)
        chosen = wire(f"{name}_operands", size * q)
        operand.array(
            f"{name}_source", size, core.in_ready, part(core.channel, 2 * first * q, size * q), f,
            partial_sum=odd, from_root=bit(on_right, log2(half) - 1),
            root_g0=part(g0[lane, half], at * q, size * q),
            root_g1=part(g1[lane, half], at * q, size * q),
            from_deep=bit(on_right, log2(count)) if deep else None,
            deep_g0=g0[parent] if deep else None, deep_g1=g1[parent] if deep else None, llr=chosen,
        )  # fmt: skip
        pe_of_pair.array(name, count, chosen, results.of(first, count, q), style=core.spec.pe)
    return [
        Leaf(stage(lane, 1), Candidates(f=last_f[lane, 2], g0=g0[lane, 2], g1=g1[lane, 2]))
        for lane in LANES
    ]
