"""Model checking with ABC."""

import re
import subprocess
from pathlib import Path

from ...common import tools, yosys

_PATIENCE = 900  # seconds


def never_broken(
    folder: Path, setup: list[str], engine: str, seconds: float = _PATIENCE
) -> bool | None:
    """Whether the one output of the flat module `claim` is low in every reachable state.

    None if the engine gave up, or if it or Yosys took over `seconds`.
    """
    to_gates = ["dffunmap", "setundef -zero -undriven -init", "aigmap", "techmap", "aigmap"]
    to_gates += ["setundef -zero"]  # a selection beyond a word's end has only now become X
    log = folder / "abc.log"
    command = [tools.require("yosys-abc"), "-c", f"read claim.aig; strash; {engine}"]
    try:
        yosys.run(folder, "prove", [*setup, *to_gates, "write_aiger claim.aig"], seconds)
        tools.run(command, log, seconds=seconds)
    except subprocess.TimeoutExpired:
        return None
    text = log.read_text()
    if re.search("Property proved|Networks are equivalent|No output asserted in", text):
        return True
    if re.search("was asserted|(?i:not equivalent)", text):
        return False
    if "UNDECIDED" in text:
        return None
    raise tools.failure("ABC", log)
