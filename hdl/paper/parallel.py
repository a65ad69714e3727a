"""The 2-parallel look-ahead decoder (Fig. 12): two frames in N cycles on N/2 merged PEs.

Stage 1 takes all the PEs, for one lane and then the other. From stage 2 on each lane has half of
them, and its deeper stages sit on disjoint groups, so a PE has at most three sources.
"""

from ..blocks.storage import keep
from ..convert.definition import waive_unused
from ..convert.logic import wire, wires
from ..convert.nets import bit, constant, halves, log2, part
from .controller import side_flags
from .datapath import Datapath
from .pe_words import Candidates
from .stage import MERGED_PE, grouped, merge_sources, operands, pe_groups, pick_candidate

LANES = (0, 1)


def parallel(core: Datapath) -> list[Candidates]:
    clock, q, half, quarter = core.clock, core.spec.q, core.spec.n // 2, core.spec.n // 4
    groups = [(lane * quarter + at, size) for lane in LANES for at, size in pe_groups(quarter)]
    results = Candidates(**{name: grouped(name, groups, q) for name in Candidates.pins()})
    # An f is used in the very next cycle, so one register behind each PE serves every stage. Only
    # lane 0's first f waits longer, while lane 1 has the PEs.
    last_f = keep("last_f", clock, constant(1), results.f)
    waiting_f = keep("waiting_f", clock, bit(core.load, 0), results.f)
    on_left, on_right = wires("on_left on_right", len(core.walk.stage))
    side_flags("sides", clock, core.walk, on_left=on_left, on_right=on_right)
    waive_unused("the lanes steer by on_left and on_right", core.walk.beat)

    leaves = []
    for lane in LANES:
        outputs = {}
        for pes in core.sizes():
            first = 0 if pes == half else lane * quarter + pes % quarter
            enable = bit(core.load, lane) if pes == half else core.active(pes)
            own = results.of(first, pes, q)
            core.expose(lane, pes, enable, own)
            if pes > 1:
                kept_f = waiting_f if (lane, pes) == (0, half) else part(last_f, first * q, pes * q)
                outputs[pes] = pick_candidate(
                    f"lane{lane}_{core.name(pes)}", clock, own, enable=enable, kept_f=kept_f,
                    use_f=bit(on_left, log2(pes) - 1), use_g=bit(on_right, log2(pes) - 1),
                    sums=core.sums(lane, pes),
                )  # fmt: skip
        leaves.append(own)
        for first, count in pe_groups(quarter):
            place = lane * quarter + first
            chosen = wire(f"pe{place}_operands", 2 * count * q)
            merge_sources(
                f"pe{place}_source",
                use_first=core.in_ready,
                first=operands(core.channel, place, count, q),
                second=operands(outputs[half], first, count, q),
                third=outputs[2 * count] if first else None,
                chosen=chosen,
            )
            (a, b), out = halves(chosen), results.of(place, count, q)
            MERGED_PE[core.spec.pe].array(f"pe{place}", count, a=a, b=b, out=out)
    return leaves
