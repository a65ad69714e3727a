"""The pipelined look-ahead tree (Fig. 11): N-1 merged PEs, N-1 cycles."""

from ..convert.nets import halves
from .datapath import Datapath
from .pe_words import Candidates
from .stage import MERGED_PE, pick_candidate


def lookahead(core: Datapath) -> list[Candidates]:
    llrs = core.channel
    for pes in core.sizes():
        name, (a, b) = core.name(pes), halves(llrs)
        enable = core.load if llrs is core.channel else core.active(pes)
        out = Candidates.wires(name, pes * core.spec.q)
        MERGED_PE[core.spec.pe].array(f"{name}_pe", pes, a=a, b=b, out=out)
        core.expose(0, pes, enable, out)
        if pes > 1:
            sums, right = core.sums(0, pes), core.right(pes)
            llrs = pick_candidate(name, core.clock, out, enable=enable, sums=sums, use_g=right)
    return [out]
