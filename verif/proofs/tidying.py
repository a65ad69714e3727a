"""The tidied text of each module's processes, against the text that MyHDL wrote."""

import re
from collections.abc import Iterable
from pathlib import Path

from ...common import yosys
from ...hdl.convert.definition import Definition
from ...hdl.convert.verilog import declaration, modules_of


def both_texts(tops: Iterable[Definition]) -> str:
    """Two modules for each, with no instances: every net of its processes is a port."""
    modules = []
    for number, each in enumerate(dict.fromkeys(d for t in tops for d in modules_of(t) if d.raw)):
        ports = ", ".join(
            f"{'output' if net.driven else 'input'} {declaration(name, net)}"
            for name, net in each.nets.items()
        )
        for side, logic in (("raw", each.raw), ("tidy", each.logic)):
            modules.append(f"module {side}_{each.kind}_{number} ({ports});\n{logic}\nendmodule\n")
    return "".join(modules)


def texts_agree(folder: Path) -> bool:
    """Signals of the same name are equal, by induction."""
    names = re.findall(r"^module raw_(\w+)", (folder / "claim.v").read_text(), re.M)
    steps = ["read_verilog claim.v", "proc -norom", "memory_collect", "memory_map"]
    steps += [f"equiv_make raw_{name} tidy_{name} both_{name}" for name in names]
    steps += [
        "delete raw_* tidy_*",
        "opt_merge",
        "equiv_simple",
        "equiv_induct -seq 1",
        "equiv_status",
    ]
    yosys.run(folder, "prove", steps)
    log = (folder / "prove.log").read_text()
    return log.count("Equivalence successfully proven!") == len(names)
