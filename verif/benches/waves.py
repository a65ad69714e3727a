"""The waveform dump, and a GTKWave save file that lays it out."""

import subprocess
from pathlib import Path
from typing import NamedTuple

from ...common import tools
from ...families.design import Design
from ...hdl.top.ports import ports_of
from .job import PAYLOAD, Probes

MONITOR = "polarsc_monitor"
SHOWN_LLRS = 2
DUMP, LAYOUT, SOURCE = "waves.fst", "waves.gtkw", f"{MONITOR}.v"
_PERIOD_PS = 10_000
_CYCLES_BEFORE = 28

# GTKWave's trace flags.
_BINARY, _HEX, _DECIMAL, _SIGNED = "@28", "@22", "@24", "@420"
_OPEN_GROUP, _CLOSE_GROUP = "@800200", "@1000200"
_EXPECTED_COLOUR = "[color] 3"


class Trace(NamedTuple):
    net: str
    width: int
    style: str = _HEX


def _monitored(name: str, width: int, style: str) -> Trace:
    return Trace(f"{MONITOR}.{name}", width, style)


def _groups(spec: Design, probes: Probes) -> dict[str, list[Trace]]:
    pins = {
        p.name: Trace(f"{spec.name}.{p.name}", p.width, _HEX if p.width > 4 else _BINARY)
        for p in ports_of(spec)
    }

    def checked(*names: str) -> list[Trace]:
        pairs = ((pins[name], _monitored(f"expected_{name}", *pins[name][1:])) for name in names)
        return [trace for pair in pairs for trace in pair]

    def probed(ending: str, style: str) -> list[Trace]:
        nets = (pieces[0] for name, pieces in probes.items() if name.endswith(ending))
        return [Trace(f"{spec.name}.{net}", width, style) for net, _, width in nets]

    def computed(lane: str, results: tuple[str, ...]) -> list[Trace]:
        return [
            _monitored(f"{lane}{side}{result}_{i}", spec.q + 1, _SIGNED)
            for result in results
            for i in range(SHOWN_LLRS)
            for side in ("_", "_expected_")
        ]

    results = ("f", "g0", "g1") if spec.architecture.look_ahead else ("out",)
    if spec.fixed:
        return {
            "handshake": [pins[name] for name in pins if name.startswith(("a", "s_axis"))],
            "decisions": [pins["m_axis_tvalid"], pins["m_axis_tready"], *checked("m_axis_tdata")],
            "codewords of the leaves": probed(".codeword", _HEX),
        }
    if spec.axi:
        inputs = [name for name in pins if name.startswith("s_axis_t")]
        groups = {
            "handshake": [pins["aclk"], pins["aresetn"], *(pins[name] for name in inputs)],
            "configuration": [pins[name] for name in pins if "config" in name],
            "decisions": [pins["m_axis_tvalid"], pins["m_axis_tready"], *checked(*PAYLOAD)],
        }
        if spec.family.check:
            sides = ("node_size", "expected_node_size")
            groups["stage"] = [_monitored(side, 32, _DECIMAL) for side in sides]
            groups["LLRs computed"] = computed("pe", results)
            if metrics := probes.get("metrics", [])[: spec.list_size]:
                groups["path metrics"] = [
                    _monitored(f"metric_{path}", width, _DECIMAL)
                    for path, (_, _, width) in enumerate(metrics)
                ]
        else:
            inside = {"active_stage": _BINARY, ".decided": _BINARY, ".sums": _HEX}
            groups["inside the core"] = [t for item in inside.items() for t in probed(*item)]
        return groups
    lanes = [f"lane{lane}" for lane in range(spec.architecture.lanes)]
    return {
        "handshake": [pins["clk"], pins["rst"], pins["in_valid"], *checked("in_ready")],
        "stage": [
            _monitored(f"{lane}{side}stage", 8, _DECIMAL)
            for lane in lanes
            for side in ("_", "_expected_")
        ],
        "decisions": [pins["in_frozen"], *checked("out_valid", "out_last", "out_bits")],
        "partial sums": probed(".sums", _BINARY if spec.n <= 8 else _HEX),
        **{f"{lane} LLRs computed": computed(lane, results) for lane in lanes},
    }


def prepare(folder: Path, spec: Design, probes: Probes) -> Path:
    """Write a second root module, which dumps the waves.

    The bench writes into that module what it expects, and the LLRs that it read, as signed numbers.
    """
    groups = _groups(spec, probes)
    registers = [
        f"    reg [{trace.width - 1}:0] {trace.net.partition('.')[2]} = 0;\n"
        for traces in groups.values()
        for trace in traces
        if trace.net.startswith(f"{MONITOR}.")
    ]
    source = folder / SOURCE
    source.write_text(
        f"`timescale 1ns / 1ps\nmodule {MONITOR};\n{''.join(registers)}"
        f'    initial begin\n        $dumpfile("{DUMP}");\n'
        f"        $dumpvars(0, {spec.name}, {MONITOR});\n    end\nendmodule\n"
    )
    return source


def lay_out(folder: Path, spec: Design, probes: Probes, first_output: int) -> None:
    """Write the save file. A core decodes from its first cycle; behind streams, a frame is loaded
    first, so the view shows the cycles that lead up to the first output beat.
    """
    start, zoom = (max(first_output - _CYCLES_BEFORE, 0), -16) if spec.axi else (0, -14.5)
    lines = [
        "[*] polarsc wave layout, format version 1",
        f'[dumpfile] "{DUMP}"',
        f"[timestart] {start * _PERIOD_PS}",
        "[size] 1400 900",
        f"*{zoom} -1",
        "[signals_width] 260",
        "[sst_expanded] 0",
    ]
    for title, traces in _groups(spec, probes).items():
        lines += [_OPEN_GROUP, f"-{title}"]
        for trace in traces:
            span = f"[{trace.width - 1}:0]" if trace.width > 1 else ""
            colour = [_EXPECTED_COLOUR] * ("expected" in trace.net)
            lines += [trace.style, *colour, trace.net + span]
        lines += [_CLOSE_GROUP, f"-{title}"]
    (folder / LAYOUT).write_text("\n".join(lines) + "\n")


def open_viewer(folder: Path) -> None:
    """Start GTKWave, and leave it running."""
    command, quiet = [tools.require("gtkwave"), DUMP, LAYOUT], subprocess.DEVNULL
    subprocess.Popen(
        command, cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
    )
