"""One decoder's area and clock. A run is repeated only if the logic, the flow or a tool changed."""

import hashlib
import json
import re
import subprocess
from collections.abc import Callable
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from .. import tools
from ..golden import checks
from ..golden.spec import Spec
from ..hdl.design import verilog_of
from ..hdl.harness import harness_verilog
from ..output import make_folder, write_json
from . import ecp5

Figures = dict[str, Any]
Progress = Callable[[str], None]

FORMAT_VERSION = 1
DEFAULT_DEVICE = "85k"
# What measuring and counting gates leave in a folder.
RUN_FILES = ["design.v", "netlist.json", "area.json", "clock.json", "timing.json", "nextpnr.log"]
RUN_FILES += [
    "gates.v",
    *(f"{job}.{end}" for job in ("ecp5", "gates") for end in ("ys", "log", "json")),
]


@cache
def tool_version(tool: str) -> str:
    flag = "-V" if tool == "yosys" else "--version"
    done = subprocess.run([tools.require(tool), flag], capture_output=True, text=True)
    found = re.search(r"\d+\.\d+[\w.+-]*", done.stdout + done.stderr)
    return found[0] if found else "unknown"


def remembered(file: Path, inputs: list[str], compute: Callable[[], Figures]) -> Figures:
    """The figures in `file` if they came from the same inputs; else new ones, stored there."""
    digest = hashlib.sha256("\0".join(inputs).encode()).hexdigest()
    try:
        saved = json.loads(file.read_text())
        if (saved["format_version"], saved["inputs"]) == (FORMAT_VERSION, digest):
            return dict(saved["figures"])
    except (OSError, ValueError, KeyError, TypeError):
        pass
    make_folder(file.parent)
    file.unlink(missing_ok=True)
    figures = compute()
    write_json(file, {"format_version": FORMAT_VERSION, "inputs": digest, "figures": figures})
    return figures


def case_name(spec: Spec) -> str:
    """A folder name for a decoder."""
    return "_".join(word.strip("-") for word in spec.flags()[1:])


def logic_of(spec: Spec) -> str:
    """A design and its harness, without comments: Yosys names cells by line, and names sway ABC."""
    text = re.sub(r"//.*|/\*.*?\*/", "", verilog_of(spec) + harness_verilog(spec))
    return "".join(f"{line.rstrip()}\n" for line in text.splitlines() if line.strip())


def measure(
    spec: Spec,
    folder: Path,
    *,
    route: bool = False,
    device: str = DEFAULT_DEVICE,
    seed: int = 1,
    progress: Progress = lambda step: None,
) -> Figures:
    """ECP5 cell counts, and with `route` the clock."""
    checks.choice("the device", device, tuple(ecp5.DEVICES))
    checks.integer("the seed", seed, 1, 2**31 - 1)
    router = tool_version("nextpnr-ecp5") if route else ""
    logic = logic_of(spec)
    inputs = [logic, tool_version("yosys"), *ecp5.mapping_script(spec)]

    def mapped() -> Figures:
        progress("mapping to ECP5 cells")
        area = ecp5.map_to_ecp5(spec, logic, folder)
        return {**asdict(area), "lut_equivalents": area.lut_equivalents}

    def routed() -> Figures:
        if not (folder / "netlist.json").exists():
            mapped()
        ecp5.check_fit(figures, device)
        progress(f"placing and routing on an {ecp5.DEVICES[device]}")
        return asdict(ecp5.route(folder, device, seed))

    figures = remembered(folder / "area.json", inputs, mapped)
    if not route:
        return {**figures, "fmax_mhz": None}
    inputs += [router, *ecp5.routing_options(device, seed)]
    timing = remembered(folder / "clock.json", inputs, routed)
    return {**figures, **timing, "device": ecp5.DEVICES[device]}
