"""Running a cocotb bench on Icarus Verilog, through cocotb-test."""

import os
import re
import signal
import threading
from pathlib import Path
from xml.etree import ElementTree

import find_libpython
from cocotb_test.simulator import Icarus

from ...common import tools
from ...common.errors import CheckError, ToolError

_RESULTS = "results.xml"


def require_icarus() -> None:
    tools.require("iverilog")
    tools.require("vvp")
    if not find_libpython.find_libpython():
        raise ToolError("cocotb needs a shared libpython (apt install libpython3-dev)")


class _Simulator(Icarus):
    """cocotb-test's runner, kept from the caller's signal handlers, logging and shell variables."""

    def __init__(self, **arguments: object) -> None:
        super().__init__(**arguments)
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, self.old_sigint_h)
            signal.signal(signal.SIGTERM, self.old_sigterm_h)
        self.waves = False  # else WAVES in the shell would add a second dump

    def environment(self) -> dict[str, str]:
        self.set_env()
        ours = ("COCOTB_TOPLEVEL", "COCOTB_TEST_MODULES")
        foreign = re.compile(r"COCOTB_.*|TESTCASE|MODULE|TOPLEVEL|RANDOM_SEED")
        env = {k: v for k, v in self.env.items() if k in ours or not foreign.fullmatch(k)}
        # The simulator starts in the run folder, where a relative entry would mean something else.
        paths = (os.path.abspath(path) for path in env["PYTHONPATH"].split(os.pathsep))
        return {
            **env,
            "PYTHONPATH": os.pathsep.join(paths),
            "COCOTB_RESULTS_FILE": _RESULTS,
            "COCOTB_RANDOM_SEED": "0",
            "COCOTB_REWRITE_ASSERTION_FILES": "",
        }


def run_bench(folder: Path, sources: list[Path], tops: list[str], bench: str) -> bool:
    """Run the one cocotb test of the module `bench`. True if it passed, False if it failed.

    cocotb-test calls a run good when no test ran, so the results file is judged here.
    """
    require_icarus()
    simulator = _Simulator(
        toplevel=list(tops),
        module=bench,
        verilog_sources=[str(source) for source in sources],
        sim_build=str(folder),
        compile_args=["-g2005"],
        plus_args=["-fst"],
        sim_args=["-n"],
        force_compile=True,
    )
    (folder / _RESULTS).unlink(missing_ok=True)
    env = simulator.environment()
    compile_command, run_command = simulator.build_command()
    # Icarus passes file names through a shell and into its own assembly, so they are kept local.
    local = [word.removeprefix(simulator.sim_dir + os.sep) for word in compile_command]
    if not tools.run(local, folder / "compile.log", env):
        raise tools.failure("iverilog", folder / "compile.log")
    log = folder / "simulate.log"
    tools.run(run_command, log, env)
    try:
        cases = list(ElementTree.parse(folder / _RESULTS).iter("testcase"))
    except (OSError, ElementTree.ParseError):
        cases = []
    ran = [case for case in cases if case.find("skipped") is None]
    if not ran:
        raise CheckError(f"no cocotb test ran: {cause(log)}")
    return not any(child.tag in ("failure", "error") for case in ran for child in case)


def cause(log: Path) -> str:
    """The last Python exception in a simulation log."""
    errors = re.findall(r"\w*(?:Error|Exception)\b.*", log.read_text(errors="replace"))
    return f"{errors[-1].strip() if errors else 'the log names no cause'} (log: {log})"
