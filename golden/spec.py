"""The parameters of a decoder, and the registry of architectures."""

import re
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError
from . import checks
from .channel import DEFAULT_Q
from .code import Code
from .keywords import RESERVED


@dataclass(frozen=True)
class Architecture:
    """What the models and benches need to know. The hardware is `hdl/cores/<name>.py`."""

    summary: str
    lanes: int = 1
    look_ahead: bool = False
    pruned: bool = False
    max_n: int = 16384

    @property
    def beat_bits(self) -> int:
        return 2 if self.look_ahead else 1


ARCHITECTURES = {
    "tree": Architecture("conventional pipelined tree"),
    "line": Architecture("conventional line"),
    "lookahead": Architecture("pipelined look-ahead tree", look_ahead=True),
    "parallel": Architecture("2-parallel look-ahead", lanes=2, look_ahead=True),
    "fast": Architecture("pruned look-ahead", look_ahead=True, pruned=True, max_n=131072),
}
PE_STYLES = ("words", "gates")
IGC_STORES = ("ff", "ram")
DEFAULT_NAME = "polar_decoder"
MAX_NAME = 100
SHORTEST_CODE = 32
CONFIG_BITS = 32
_STREAM_DEFAULTS = {"llrs_per_beat": 8, "out_bytes": 4, "tag_bits": 8}
_S = TypeVar("_S", bound="Spec")


@dataclass(frozen=True, kw_only=True)
class Spec:
    """One decoder. An option left at None takes its default, if it applies."""

    n: int
    arch: str = "parallel"
    q: int = DEFAULT_Q
    name: str = DEFAULT_NAME
    bit_reversed: bool = False
    frozen_values: bool = False
    pe: str = "words"
    igc: str = "ff"
    axi: bool = False
    llrs_per_beat: Any = None
    out_bytes: Any = None
    tag_bits: Any = None
    pes: Any = None
    code: Any = None

    def __post_init__(self) -> None:
        checks.choice("the architecture", self.arch, tuple(ARCHITECTURES))
        self._set("n", checks.power_of_two("N", self.n, 4, self.architecture.max_n))
        self._set("q", checks.llr_width(self.q))
        checks.choice("the PE style", self.pe, PE_STYLES)
        checks.choice("the IGC storage", self.igc, IGC_STORES)
        _check_name(self.name)
        if self.architecture.pruned:
            self._settle_pruned()
        elif self.pes is not None:
            raise InputError(f"--pes is for --arch fast; N fixes the PEs of {self.arch}")
        if self.axi:
            self._settle_streams()
        else:
            for option in (*_STREAM_DEFAULTS, "code"):
                if getattr(self, option) is not None:
                    flag = "a built-in code" if option == "code" else _flag(option)
                    raise InputError(f"{flag} needs --axi")

    def _set(self, field: str, value: object) -> None:
        object.__setattr__(self, field, value)

    def _settle_pruned(self) -> None:
        self._set("axi", True)
        if self.bit_reversed:
            raise InputError("--arch fast takes LLRs in natural order; drop --bit-reversed")
        if self.igc != "ff":
            raise InputError("--igc is for the paper's cores; --arch fast chooses its own storage")
        pes = max(8, min(64, self.n // 2)) if self.pes is None else self.pes
        self._set("pes", checks.power_of_two("--pes", pes, 8, 256))

    def _settle_streams(self) -> None:
        if self.frozen_values:
            raise InputError("the stream interface has no port for --frozen-values")
        widest = min(self.n, SHORTEST_CODE, self.pes or self.n)
        for option, default in _STREAM_DEFAULTS.items():
            if getattr(self, option) is None:
                self._set(option, min(default, widest) if option == "llrs_per_beat" else default)
        self._set(
            "llrs_per_beat", checks.power_of_two("--llrs-per-beat", self.llrs_per_beat, 1, widest)
        )
        self._set("out_bytes", checks.power_of_two("--out-bytes", self.out_bytes, 1, 16))
        self._set("tag_bits", checks.integer("--tag-bits", self.tag_bits, 1, 32))
        if self.code is None:
            self._set("code", Code.construct(self.n, self.n // 2))
        if not isinstance(self.code, Code):
            raise InputError(f"the built-in code must be a Code, not {type(self.code).__name__}")
        self.check_length(self.code.n)

    def check_length(self, n: int) -> None:
        """Refuse a code that this decoder cannot be set to."""
        if not self.shortest <= n <= self.n:
            span = f"{self.shortest} to {self.n}" if self.shortest < self.n else str(self.n)
            raise InputError(f"this decoder takes codes of length {span}, not {n}")

    @property
    def architecture(self) -> Architecture:
        return ARCHITECTURES[self.arch]

    @property
    def stages(self) -> int:
        return self.n.bit_length() - 1

    @property
    def shortest(self) -> int:
        return min(self.n, SHORTEST_CODE) if self.axi else self.n

    @property
    def bytes_per_llr(self) -> int:
        return 1 if self.q <= 8 else 2

    def as_dict(self) -> dict[str, Any]:
        """The parameters as JSON values; `from_dict` reads them back."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        if self.code is not None:
            values["code"] = "".join("01"[bit] for bit in self.code.frozen.tolist())
        return values

    @classmethod
    def from_dict(cls: type[_S], values: dict[str, Any]) -> _S:
        mask = values.get("code")
        code = Code(np.array(list(mask)) == "1") if mask else None
        return cls(**{**values, "code": code})

    def flags(self) -> list[str]:
        """The command-line options that describe this decoder, bar its built-in code."""
        words = ["--arch", self.arch, "-n", str(self.n), "-q", str(self.q)]
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name not in ("arch", "n", "q", "code") and value != field.default:
                words += [_flag(field.name)] if value is True else [_flag(field.name), str(value)]
        return words


def _flag(field: str) -> str:
    return "--" + field.replace("_", "-")


def _check_name(name: object) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        raise InputError(
            f"the name {name!r} is no plain Verilog identifier: "
            "use letters, digits and _, and no digit first"
        )
    if len(name) > MAX_NAME:
        raise InputError(f"the name has {len(name)} characters; the limit is {MAX_NAME}")
    if name in RESERVED:
        raise InputError(f"the name {name!r} is a Verilog or SystemVerilog keyword")
