"""How much the bench catches: mutate a decoder with Yosys, and run the bench on each mutant."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..errors import CheckError
from ..golden.cycles import lane_charts
from ..golden.spec import Spec
from ..hdl.design import verilog_of
from ..hdl.ports import ports_of
from ..hdl.verilog import write_verilog
from ..output import make_folder
from ..synth import yosys
from .formal import ELABORATE, never_broken
from .properties import difference
from .simulate import run_offers
from .stimulus import magnitude_offers, reset_offers, stress_offers


@dataclass
class MutationReport:
    caught: int = 0
    equivalent: int = 0
    escaped: list[str] = field(default_factory=list)


def mutate(
    spec: Spec, count: int, seed: int, folder: Path, progress: Callable[[], object] = lambda: None
) -> MutationReport:
    """A mutant that the bench lets through is proved equivalent at the pins, or has escaped."""
    make_folder(folder)
    (folder / "design.v").write_text(verilog_of(spec))
    flat = ["read_verilog design.v", f"prep -flatten -top {spec.name}", "memory", "opt_clean"]
    listing = f"mutate -list {count} -seed {seed} -o mutations.ys"
    yosys.run(folder, "list", [*flat, "write_rtlil design.il", listing])
    rng = np.random.default_rng(seed)
    resets = reset_offers(spec, len(lane_charts(spec)[0]), rng)
    # A short run catches most mutants; the rest get long ones.
    runs = [
        stress_offers(spec, 30, rng) + magnitude_offers(spec, 60, rng) + resets,
        stress_offers(spec, 300, rng) + magnitude_offers(spec, 3000, rng),
        magnitude_offers(spec, 3000, rng, large=True),
    ]

    def caught(mutation: str) -> bool:
        yosys.run(
            folder, "mutate", ["read_rtlil design.il", mutation, "write_verilog -noattr mutant.v"]
        )
        verilog = "`timescale 1ns / 1ps\n" + (folder / "mutant.v").read_text()
        return any(
            run_offers(spec, run, folder / "bench", verilog=verilog).mismatches for run in runs
        )

    if caught(""):
        raise CheckError("the bench fails on the design before any mutation")
    report = MutationReport()
    for mutation in (folder / "mutations.ys").read_text().splitlines():
        if caught(mutation):
            report.caught += 1
        elif is_equivalent(spec, folder):
            report.equivalent += 1
        else:
            report.escaped.append(mutation)
        progress()
    shutil.rmtree(folder / "bench")
    return report


def is_equivalent(spec: Spec, folder: Path) -> bool:
    """Whether `mutant.v` and `design.il` agree at the pins, for all inputs, from a reset on."""
    free, outputs, used = [], [], 0
    for port in ports_of(spec)[2:]:
        if port.direction == "input":
            free.append(f".{port.name}(inputs[{used} +: {port.width}])")
            used += port.width
        else:
            outputs.append(port)
    width = sum(port.width for port in outputs)
    copies = []
    for copy in ("original", "mutant"):
        lows = np.cumsum([0, *(port.width for port in outputs)])
        pins = [
            f".{p.name}({copy}_pins[{low} +: {p.width}])"
            for p, low in zip(outputs, lows, strict=False)
        ]
        copies.append(f"{copy} {copy}_copy (.clk(clk), .rst(rst), {', '.join(free + pins)});")
    widths = dict.fromkeys(("clk", "reset", "rst", "broken")) | {"a": width, "b": width}
    (folder / "claim.v").write_text(
        write_verilog(difference.top(widths), "difference")
        + f"module claim (input clk, input reset, input [{used - 1}:0] inputs, output broken);\n"
        + f"wire rst; wire [{width - 1}:0] original_pins, mutant_pins;\n"
        + "\n".join(copies)
        + "\ndifference compare (clk, reset, original_pins, mutant_pins, rst, broken);\nendmodule\n"
    )
    setup = ["read_rtlil design.il", f"rename {spec.name} original", "read_verilog mutant.v"]
    setup += [f"rename {spec.name} mutant", "read_verilog claim.v", *ELABORATE]
    return never_broken(folder, setup, "dprove")
