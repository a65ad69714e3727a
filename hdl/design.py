"""From a Spec to Verilog and the files that go with it."""

import json
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path

from .. import __version__
from ..errors import InputError
from ..golden.spec import Spec
from ..output import check_writable, write_json, write_text
from .core import core
from .header import command_of, header_of
from .module import Definition
from .ports import ports_of
from .stream.shell import stream_decoder
from .verilog import write_verilog

MANIFEST_VERSION = 1


@lru_cache(maxsize=8)
def elaborate(spec: Spec) -> Definition:
    widths = {port.name: port.width if port.width > 1 else None for port in ports_of(spec)}
    top = (stream_decoder if spec.axi else core).top(widths, spec=spec)
    if spec.name in top.ports or spec.name in top.wires:
        raise InputError(f"the name {spec.name!r} is one of the decoder's own nets; choose another")
    return top


def verilog_of(spec: Spec) -> str:
    return write_verilog(elaborate(spec), spec.name, header_of(spec))


def convert(spec: Spec, folder: Path) -> dict[str, Path]:
    """Write `<name>.v`, its manifest `<name>.json` and its FuseSoC file `<name>.core`."""
    endings = {"verilog": "v", "manifest": "json", "fusesoc": "core"}
    files = {kind: folder / f"{spec.name}.{ending}" for kind, ending in endings.items()}
    verilog = verilog_of(spec)
    for file in files.values():
        check_writable(file)
    write_text(files["verilog"], verilog)
    write_json(
        files["manifest"],
        {
            "format_version": MANIFEST_VERSION,
            "generator": f"polarsc {__version__}",
            "command": command_of(spec),
            "parameters": spec.as_dict(),
            "ports": [asdict(port) for port in ports_of(spec)],
        },
    )
    write_text(files["fusesoc"], _core_file(spec))
    return files


def _core_file(spec: Spec) -> str:
    top = json.dumps(spec.name)  # quoted, or YAML would read a name such as `no` as a truth value
    return f"""CAPI=2:
# Written by polarsc; format version {MANIFEST_VERSION}.
name: "::{spec.name}:{__version__}"
description: "Polar decoder, {spec.architecture.summary}, N = {spec.n}, q = {spec.q}"

filesets:
  rtl:
    files: ["{spec.name}.v"]
    file_type: verilogSource-2005

targets:
  default:
    filesets: [rtl]
  lint:
    filesets: [rtl]
    toplevel: {top}
    flow: lint
    flow_options:
      tool: verilator
      verilator_options: [-Wall]
"""
