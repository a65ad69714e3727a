"""What the tree and line decoders share: every stage keeps the one result that it computes."""

from typing import Any

from myhdl import always_comb

from .core import Core
from .module import In, Logic, Out, module, wire
from .storage import register


@module
def either(a: In, b: In, y: Out) -> Logic:
    """a or b."""

    @always_comb
    def gate() -> None:
        y.next = a or b

    return gate


def keep_results(core: Core, results: dict[int, Any]) -> dict[int, Any]:
    """Register the channel and each stage's results. Both dicts go by the number of LLRs."""
    n = core.spec.n
    kept = {n: core.llrs("kept_channel", n)}
    register("keep_channel", core.clk, core.load(0), core.channel, kept[n])
    first_stage = wire("stage1_active")
    either("stage1_f_or_g", core.load(0), core.active(n // 2), first_stage)
    for pes, result in results.items():
        enable = first_stage if pes == n // 2 else core.active(pes)
        core.expose(0, pes, enable, out=result)
        if pes > 1:
            kept[pes] = core.llrs(f"{core.name(pes)}_llrs", pes)
            register(core.name(pes), core.clk, enable, result, kept[pes])
    return kept
