"""The pipelined look-ahead tree (Fig. 11): N-1 merged PEs, N-1 cycles."""

from typing import Any

from ..core import Core
from ..stage import MERGED_PE, candidates
from ..storage import register
from ..wiring import halves


def datapath(core: Core) -> list[tuple[Any, ...]]:
    clk, llrs = core.clk, core.channel
    for pes in core.sizes():
        name = core.name(pes)
        enable = core.load(0) if llrs is core.channel else core.active(pes)
        f, g0, g1 = (core.llrs(f"{name}_{result}", pes) for result in ("f", "g0", "g1"))
        MERGED_PE[core.spec.pe].array(f"{name}_pe", pes, *halves(llrs), f, g0, g1)
        core.expose(0, pes, enable, f=f, g0=g0, g1=g1)
        if pes > 1:
            kept_f, llrs = core.llrs(f"{name}_kept_f", pes), core.llrs(f"{name}_llrs", pes)
            register(f"{name}_keep_f", clk, enable, f, kept_f)
            candidates(name, clk, enable, g0, g1, kept_f, core.right(pes), core.sums(0, pes), llrs)
    return [(f, g0, g1)]
