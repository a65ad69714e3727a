"""Writing a hierarchy of converted modules as one Verilog-2005 file."""

import re
import textwrap
from collections import Counter
from typing import Any

from .module import Definition, Instance

_INDENT = "    "


def modules_of(top: Definition) -> list[Definition]:
    """Every module of a design, each before the modules that it uses."""
    return [top, *reversed(top.library.values())]


def module_names(top: Definition, name: str) -> dict[Definition, str]:
    """All names start with the top's, so that two generated files can share a design."""
    names = {top: name}
    sizes = Counter(definition.kind for definition in top.library.values())
    taken: Counter[str] = Counter()
    for definition in top.library.values():
        ending = definition.suffix
        if not ending and sizes[definition.kind] > 1:
            ending = f"w{max(len(signal) for _, signal in definition.ports.values())}"
        stem = "_".join(filter(None, [name, definition.kind, ending]))
        taken[stem] += 1
        names[definition] = stem if taken[stem] == 1 else f"{stem}_v{taken[stem]}"
    return names


def write_verilog(top: Definition, name: str, header: str = "") -> str:
    names = module_names(top, name)
    sections = [
        comment(header),
        "`timescale 1ns / 1ps\n`default_nettype none",
        "// One file holds the whole design, so only the top module is named after it.\n"
        "/* verilator lint_off DECLFILENAME */",
        *(_module(definition, names) for definition in modules_of(top)),
        "/* verilator lint_on DECLFILENAME */\n`default_nettype wire",
    ]
    return "\n\n".join(filter(None, sections)) + "\n"


def comment(text: str) -> str:
    return "\n".join(f"// {line}".rstrip() for line in text.splitlines())


def _declaration(name: str, signal: Any) -> str:
    kind = "reg " if signal.driven == "reg" else "wire"
    span = "" if isinstance(signal.val, bool) else f"[{len(signal) - 1}:0] "
    return f"{kind} {span}{name}"


def _module(definition: Definition, names: dict[Definition, str]) -> str:
    ports = ",\n".join(
        f"{_INDENT}{direction:6} {_declaration(name, signal)}"
        for name, (direction, signal) in definition.ports.items()
    )
    logic = definition.logic
    for memory, text in definition.attributes.items():
        logic = re.sub(rf"^(?=reg .*\b{memory} \[)", f"(* {text} *)\n", logic, flags=re.M)
    body = [
        "\n".join(f"{_declaration(*net)};" for net in definition.wires.items()),
        logic,
        *(_instance(instance, names) for instance in definition.instances),
    ]
    lines = [
        f"module {names[definition]} (\n{ports}\n);",
        textwrap.indent("\n\n".join(filter(None, body)), _INDENT),
        "endmodule",
    ]
    if definition.unused:
        lines.insert(0, f"/* verilator lint_off UNUSED */  // {definition.unused}")
        lines.append("/* verilator lint_on UNUSED */")
    return "\n".join(filter(None, [comment(definition.doc), *lines]))


def _instance(instance: Instance, names: dict[Definition, str]) -> str:
    span = f" [{instance.count - 1}:0]" if instance.count and instance.count > 1 else ""
    connections = ",\n".join(
        textwrap.fill(
            f".{port}({bus})",
            width=92,
            initial_indent=_INDENT,
            subsequent_indent=2 * _INDENT,
            break_long_words=False,
        )
        for port, bus in instance.connections.items()
    )
    return f"{names[instance.definition]} {instance.name}{span} (\n{connections}\n);"
