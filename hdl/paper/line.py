"""The conventional line decoder: N/2 PEs, 2(N-1) cycles.

Stage 1 takes all the PEs. The deeper stages sit on disjoint groups, so a PE has at most three
sources, as in the parallel core.
"""

from ..convert.nets import bit, constant, halves, join, part
from .datapath import Datapath, Leaf
from .stage import CONVENTIONAL_PE, either, grouped, operands, pe_groups


def line(core: Datapath) -> list[Leaf]:
    n, q, half = core.spec.n, core.spec.q, core.spec.n // 2
    out = grouped("out", pe_groups(half), q)
    results = {pes: part(out, pes % half * q, pes * q) for pes in core.sizes()}
    kept = core.keep_results(results)
    for first, count in pe_groups(half):
        # A source is the operands, their partial sums, and the choice of g over f.
        width, root_sums = 2 * count * q, part(core.sums(0, half), first, count)
        arriving = join(operands(core.channel, first, count, q), root_sums, constant(0))
        stored = join(operands(kept[n], first, count, q), root_sums, core.right(half))
        if first:
            deeper = join(kept[2 * count], core.sums(0, count), core.right(count))
            stored = either(f"pe{first}_stored", core.active(half), stored, deeper)
        chosen = either(f"pe{first}_inputs", core.in_ready, arriving, stored)
        a, b = halves(part(chosen, 0, width))
        CONVENTIONAL_PE[core.spec.pe].array(
            f"pe{first}", count, a=a, b=b, use_g=bit(chosen, width + count),
            partial_sum=part(chosen, width, count), out=part(out, first * q, count * q),
        )  # fmt: skip
    return [Leaf(results[1], kept[2])]
