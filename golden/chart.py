"""Time charts as tables: the schedule that the cycle models follow."""

from collections import Counter
from typing import Any

import numpy as np

from .code import Code
from .cycles import lane_charts
from .pruned_cycles import operations
from .spec import Spec

_LINE = 100


def chart(spec: Spec, code: Code | None = None) -> dict[str, Any]:
    """`lanes` has, for each lane, one entry a cycle: what is worked on, or None."""
    if not spec.architecture.pruned:
        lanes = [[step and vars(step) for step in lane] for lane in lane_charts(spec)]
        return {"arch": spec.arch, "n": spec.n, "cycles": len(lanes[0]), "lanes": lanes}
    code = code or spec.code
    steps = operations(np.zeros(code.n, dtype=int), code.frozen, spec.q, spec.pes)
    lane = [{"kind": s.kind, "start": s.start, "size": s.size, "pes": s.pes} for s in steps]
    return {
        "arch": spec.arch,
        "n": code.n,
        "k": code.k,
        "cycles": len(steps),
        "cycles_by_kind": dict(Counter(step.kind for step in steps).most_common()),
        "lanes": [lane],
    }


def chart_rows(table: dict[str, Any]) -> list[list[str]]:
    """Rows of cells, each with its heading first. With two lanes these are the paper's Table I."""
    lanes = table["lanes"]
    rows = [["Clock cycle", *(str(cycle + 1) for cycle in range(table["cycles"]))]]
    if len(lanes) > 1:
        return rows + [
            [f"C{number}", *(str(step["pes"]) if step else "" for step in lane)]
            for number, lane in enumerate(lanes, 1)
        ]
    for stage in range(1, table["n"].bit_length()):
        cells = (f"{step['pes']}{step['kind']}" * (step["stage"] == stage) for step in lanes[0])
        rows.append([f"Stage {stage}", *cells])
    return rows


def chart_text(table: dict[str, Any]) -> str:
    if "cycles_by_kind" in table:
        lines = ["cycle  first bit   size  PEs  operation"]
        for cycle, step in enumerate(table["lanes"][0], 1):
            lines.append(
                f"{cycle:5}  {step['start']:9} {step['size']:6} {step['pes']:4}  {step['kind']}"
            )
        kinds = ", ".join(f"{count} {kind}" for kind, count in table["cycles_by_kind"].items())
        return "\n".join([*lines, "", f"{table['cycles']} cycles: {kinds}"])
    rows = chart_rows(table)
    heading = max(len(row[0]) for row in rows)
    cell = 2 + max(len(text) for row in rows for text in row[1:])
    fit = (_LINE - heading) // cell
    blocks = [
        "\n".join(
            (
                row[0].ljust(heading) + "".join(text.rjust(cell) for text in row[at : at + fit])
            ).rstrip()
            for row in rows
        )
        for at in range(1, len(rows[0]), fit)
    ]
    merged = "merged " * (len(table["lanes"]) > 1)
    title = f"Number of active {merged}PEs in each clock cycle ({table['arch']}, N = {table['n']})"
    return "\n\n".join([title, *blocks, f"{table['cycles']} cycles"])
