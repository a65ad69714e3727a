"""The pipelined look-ahead tree (Fig. 11): N-1 merged PEs, N-1 cycles."""

from typing import Any

from ..core import Core
from ..stage import MERGED_PE, pick_candidate
from ..storage import keep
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
            kept_f = keep(f"{name}_kept_f", clk, enable, f)
            choice = core.sums(0, pes), core.right(pes)
            llrs = pick_candidate(name, clk, enable, kept_f, g0, g1, *choice)
    return [(f, g0, g1)]
