"""Running Yosys scripts. Every file is named relative to a work folder, never by a user's path."""

import json
from collections import Counter
from pathlib import Path

from .. import tools
from ..output import make_folder


def run_script(folder: Path, job: str, commands: list[str]) -> bool:
    """Run `<job>.ys` into `<job>.log`. True if every command succeeded."""
    program = tools.require("yosys")
    make_folder(folder)
    (folder / f"{job}.ys").write_text("\n".join(commands) + "\n")
    return tools.run([program, "-s", f"{job}.ys"], folder / f"{job}.log")


def run(folder: Path, job: str, commands: list[str]) -> None:
    if not run_script(folder, job, commands):
        raise tools.failure("Yosys", folder / f"{job}.log")


def statistics(file: str) -> str:
    """The command whose output `cells` reads."""
    return f"tee -q -o {file} stat -json"


def cells(file: Path, module: str) -> Counter[str]:
    """The number of cells of each type in one module."""
    modules = json.loads(file.read_text())["modules"]
    return Counter(modules[f"\\{module}"]["num_cells_by_type"])
