"""The conventional line decoder: N/2 PEs, 2(N-1) cycles.

Stage 1 takes all the PEs. The deeper stages sit on disjoint groups, so a PE has at most three
sources, as in the parallel core.
"""

from typing import Any

from ..conventional import keep_results
from ..core import Core
from ..module import wire
from ..stage import CONVENTIONAL_PE, choose_source, operands, pe_groups
from ..wiring import bit, constant, halves, join, part, shared


def datapath(core: Core) -> list[tuple[Any, ...]]:
    n, q, half = core.spec.n, core.spec.q, core.spec.n // 2
    out = core.grouped("out", pe_groups(half))
    results = {pes: part(out, pes % half * q, pes * q) for pes in core.sizes()}
    kept = keep_results(core, results)
    for first, count in pe_groups(half):
        # A source is the operands, their partial sums, and the choice of g over f.
        width = 2 * count * q
        chosen = wire(f"pe{first}_inputs", width + count + 1)
        root_sums = part(core.sums(0, half), first, count)
        choose_source(
            f"pe{first}_source",
            use_first=core.in_ready,
            first=join(operands(core.channel, first, count, q), root_sums, constant(0)),
            use_second=core.active(half) if first else None,
            second=join(operands(kept[n], first, count, q), root_sums, core.right(half)),
            third=join(kept[2 * count], core.sums(0, count), core.right(count)) if first else None,
            chosen=chosen,
        )
        a, b = halves(part(chosen, 0, width))
        control = shared(bit(chosen, width + count)), part(chosen, width, count)
        own = part(out, first * q, count * q)
        CONVENTIONAL_PE[core.spec.pe].array(f"pe{first}", count, a, b, *control, own)
    return [(results[1],)]
