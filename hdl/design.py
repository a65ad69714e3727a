"""From a Spec to Verilog."""

import shlex
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from .. import __version__
from ..errors import InputError
from ..golden.spec import Spec
from ..output import write_json, write_text
from .core import core
from .module import Definition
from .ports import ports_of
from .stream.shell import stream_decoder
from .verilog import write_verilog

MANIFEST_VERSION = 1


@lru_cache(maxsize=8)
def elaborate(spec: Spec) -> Definition:
    widths = {port.name: port.width if port.width > 1 else None for port in ports_of(spec)}
    if spec.name in widths:
        raise InputError(f"the name {spec.name!r} is one of the decoder's ports; choose another")
    return (stream_decoder if spec.axi else core).top(widths, spec=spec)


def verilog_of(spec: Spec) -> str:
    return write_verilog(elaborate(spec), spec.name, _header(spec))


def _header(spec: Spec) -> str:
    return spec.name
