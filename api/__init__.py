"""Polar-code decoder hardware. The names in `__all__` are the public API."""

__version__ = "1.0.0"

from .decoder import Decoder
from .errors import CheckError, InputError, PolarscError, ToolError
from .golden.channel import awgn, quantise
from .golden.code import Code
from .golden.sc import sc_decode

__all__ = [
    "CheckError",
    "Code",
    "Decoder",
    "InputError",
    "PolarscError",
    "ToolError",
    "awgn",
    "quantise",
    "sc_decode",
]
