"""What the tree and line decoders share: every stage keeps the one result that it computes."""

from typing import Any

from .core import Core
from .stage import any_of
from .storage import keep


def keep_results(core: Core, results: dict[int, Any]) -> dict[int, Any]:
    """Register the channel and each stage's results. Both dicts go by the number of LLRs."""
    n = core.spec.n
    kept = {n: keep("root_llrs", core.clk, core.load(0), core.channel)}
    first_stage = any_of("stage1_active", core.load(0), core.active(n // 2))
    for pes, result in results.items():
        enable = first_stage if pes == n // 2 else core.active(pes)
        core.expose(0, pes, enable, out=result)
        if pes > 1:
            kept[pes] = keep(f"{core.name(pes)}_llrs", core.clk, enable, result)
    return kept
