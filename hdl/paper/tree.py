"""The conventional pipelined tree (Fig. 3): N-1 PEs, 2(N-1) cycles."""

from ..convert.logic import wire
from ..convert.nets import halves
from .datapath import Datapath, Leaf
from .stage import CONVENTIONAL_PE, either


def tree(core: Datapath) -> list[Leaf]:
    n, q = core.spec.n, core.spec.q
    results = {pes: wire(f"{core.name(pes)}_out", pes * q) for pes in core.sizes()}
    kept = core.keep_results(results)
    kept[n] = either("root", core.in_ready, core.channel, kept[n])
    for pes, out in results.items():
        (a, b), use_g, sums = halves(kept[2 * pes]), core.right(pes), core.sums(0, pes)
        CONVENTIONAL_PE[core.spec.pe].array(
            f"{core.name(pes)}_pe", pes, a=a, b=b, use_g=use_g, partial_sum=sums, out=out
        )
    return [Leaf(results[1], kept[2])]
