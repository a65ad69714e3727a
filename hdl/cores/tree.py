"""The conventional pipelined tree (Fig. 3): N-1 PEs, 2(N-1) cycles."""

from typing import Any

from ..conventional import keep_results
from ..core import Core
from ..stage import CONVENTIONAL_PE, choose_source
from ..wiring import halves, shared


def datapath(core: Core) -> list[tuple[Any, ...]]:
    n = core.spec.n
    results = {pes: core.llrs(f"{core.name(pes)}_out", pes) for pes in core.sizes()}
    kept = keep_results(core, results)
    root = core.llrs("root", n)
    choose_source("root_source", core.in_ready, core.channel, None, kept[n], None, root)
    for pes, result in results.items():
        a, b = halves(root if 2 * pes == n else kept[2 * pes])
        control = shared(core.right(pes)), core.sums(0, pes)
        CONVENTIONAL_PE[core.spec.pe].array(f"{core.name(pes)}_pe", pes, a, b, *control, result)
    return [(results[1],)]
