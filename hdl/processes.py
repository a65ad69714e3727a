"""MyHDL's conversion of one module's processes, tidied for a reader."""

import operator
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any

from myhdl import ToVerilogWarning, toVerilog

_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul}


def convert_processes(instance: Any) -> str:
    """The local declarations and processes of a block, without its module header and ports."""
    if not instance.subs:
        return ""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        # MyHDL cannot see the instances, so it takes the ports that only they use for unused.
        warnings.filterwarnings("ignore", "Port is not used", ToVerilogWarning)
        warnings.filterwarnings("error", "Signal is not driven", ToVerilogWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        # Not instance.convert(), which runs the block again and would place its instances twice.
        toVerilog.name, toVerilog.directory, toVerilog.no_testbench = "body", folder, True
        try:
            toVerilog(instance)
        finally:
            toVerilog.directory = None
        text = Path(folder, "body.v").read_text()
    ports = "|".join(instance.argnames)
    *_, last_port = re.finditer(rf"^(input|output|reg|wire) (\[\d+:0\] )?({ports});\n", text, re.M)
    return _tidy(text[last_port.end() : text.rindex("endmodule")])


def _tidy(text: str) -> str:
    # Besides being noise, the order of a sensitivity list follows PYTHONHASHSEED.
    text = re.sub(r"always @\((?!posedge)[^)]*\)", "always @*", text)
    folded = 1
    while folded:
        text, folded = re.subn(
            r"\((\d+) ([-+*]) (\d+)\)",
            lambda m: str(_OPERATORS[m[2]](int(m[1]), int(m[3]))),
            text,
        )
    text = re.sub(r"(?<=[\[:])(\d+)-1(?=[:\]])", lambda m: str(int(m[1]) - 1), text)
    text = re.sub(r"(?<== )(\(.*\))(?=;$)", lambda m: _bare(m[1]), text, flags=re.M)
    text = re.sub(r"(?<=if \()(\(.*\))(?=\) begin$)", lambda m: _bare(m[1]), text, flags=re.M)
    text = re.sub(r"(?<![\w$])\(([!~]\w+(\[\d+\])?)\)(?! begin)", r"\1", text)
    text = re.sub(r"\? (\S+ \? \S+ : \S+) :", r"? (\1) :", text)
    text = re.sub(r"^(//.*)\n\n(?=assign)", r"\1\n", text, flags=re.M)
    text = text.replace(">>>", ">>").replace("<<<", "<<")  # every signal here is unsigned
    text = re.sub(r"\b\d+'h([0-9a-f]{8,})", lambda m: _long_constant(m[1]), text)
    text = re.sub(r" \| 0\b", "", text)
    text = re.sub(r"\bend\n +else", "end else", text)
    text = re.sub(r"[ \t]+$", "", text, flags=re.M)
    return re.sub(r"\n{3,}", "\n\n", text).strip("\n")


def _bare(expression: str) -> str:
    """Drop a pair of brackets that encloses the whole expression."""
    depth = 0
    for character in expression[:-1]:
        depth += (character == "(") - (character == ")")
        if depth == 0:
            return expression
    return expression[1:-1]


def _long_constant(digits: str) -> str:
    """MyHDL sizes these a bit or two too wide. Ours fill whole words, or all but the top bit."""
    length = int(digits, 16).bit_length()
    return f"{length + (length % 32 != 0)}'h{digits}"
