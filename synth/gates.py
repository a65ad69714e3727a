"""Technology-free counts: two-input gates and storage bits, block by block."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..golden.spec import Spec
from ..hdl.design import verilog_of
from ..hdl.module import Definition
from ..hdl.verilog import write_verilog
from ..output import make_folder
from . import yosys

KINDS = ("xor", "mux", "and_or", "register_bits", "ram_bits")
_GATES = {"$_XOR_": "xor", "$_MUX_": "mux", "$_AND_": "and_or", "$_OR_": "and_or"}
# The first pattern that an instance path matches names its block.
_BLOCKS = {
    "stream shell": r"^(arbiter|\w+_loader|egress|\w+_buffer|occupancy|launcher|keep_held)",
    "PEs": r"(^|\.)(pe\d+|stage\d+_pe)(\[|\.|$)",
    "partial sums": r"_igc|_sums|(^|\.)(left\d|add_left|block_half|keep_newest|\w+_finish)",
    "masks": r"_mask|_values|block_list",
    "LLR storage": r"(^|\.)(keep_|channel\.(low|high)|nodes_)",
    "LLR multiplexers": r"_pick|_source",
    "entry conversion": r"(^|\.)entry",
    "decisions and output": r"_decide|_output|unloader",
    "control": "",
}


def xor_equivalents(counts: dict[str, int]) -> int:
    """An XOR or a 2:1 multiplexer counts 1, an AND or an OR one half, and an inverter nothing."""
    return counts["xor"] + counts["mux"] + counts["and_or"] // 2


def _netlist(folder: Path, verilog: str, top: str, steps: list[str]) -> dict[str, Any]:
    make_folder(folder)
    (folder / "gates.v").write_text(verilog)
    start = ["read_verilog gates.v", f"hierarchy -check -top {top}", "proc"]
    yosys.run(folder, "gates", [*start, *steps, "opt_clean", "write_json gates.json"])
    modules: dict[str, Any] = json.loads((folder / "gates.json").read_text())["modules"]
    return modules


def _own_counts(module: dict[str, Any]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for cell in module["cells"].values():
        if cell["type"] in _GATES:
            counts[_GATES[cell["type"]]] += 1
        elif "DFF" in cell["type"]:
            counts["register_bits"] += 1
        elif cell["type"].startswith("$mem"):
            counts["ram_bits"] += int(cell["parameters"]["SIZE"], 2) * int(
                cell["parameters"]["WIDTH"], 2
            )
    return counts


def count_gates(spec: Spec, folder: Path) -> dict[str, Any]:
    """Each module counts as written or as ABC maps it, whichever is smaller.

    ABC is far better at arithmetic, but it breaks plain multiplexers into ANDs and ORs.
    """
    written = [
        "opt -mux_undef",
        "memory -nomap -nordff",
        "techmap",
        "opt -fast",
        "opt_expr -mux_bool -fine",
    ]
    mapped = [*written, "abc -g AND,OR,XOR,MUX -script +strash;dc2;dch;amap,-m"]
    verilog = verilog_of(spec)
    modules, remapped = (_netlist(folder, verilog, spec.name, steps) for steps in (written, mapped))
    own = {
        name: min(_own_counts(module), _own_counts(remapped[name]), key=xor_equivalents)
        for name, module in modules.items()
    }

    def walk(kind: str, path: str) -> Iterator[tuple[str, str]]:
        yield kind, path
        for name, cell in modules[kind]["cells"].items():
            if cell["type"] in modules:
                yield from walk(cell["type"], f"{path}.{name}".lstrip("."))

    blocks: dict[str, Counter[str]] = {}
    instances: Counter[str] = Counter()
    for kind, path in walk(spec.name, ""):
        block = next(name for name, pattern in _BLOCKS.items() if re.search(pattern, path))
        blocks.setdefault(block, Counter()).update(own[kind])
        if block == "PEs":
            instances[kind.removeprefix(f"{spec.name}_")] += 1
        instances["igc"] += path.endswith("_igc")
    total: Counter[str] = sum(blocks.values(), Counter())
    return {
        **{kind: total[kind] for kind in KINDS},
        "merged_pes": instances["merged_pe"],
        "conventional_pes": instances["conventional_pe"],
        "igcs": instances["igc"],
        "blocks": {name: {k: blocks[name][k] for k in KINDS} for name in _BLOCKS if name in blocks},
    }


def gates_as_drawn(top: Definition, folder: Path, changes: list[str]) -> int:
    """Two-input gates, with equal ones merged and unused ones gone, but not optimised."""
    steps = [
        "flatten",
        "hierarchy -top cell_count",
        "cd cell_count",
        *changes,
        "cd",
        "techmap",
        "opt",
    ]
    modules = _netlist(folder, write_verilog(top, "cell_count"), "cell_count", steps)
    return sum(_own_counts(modules["cell_count"]).values())
