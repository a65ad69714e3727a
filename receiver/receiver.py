"""Real-valued frames through the golden model, or through the Verilog and checked against it."""

import shutil
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ..common.errors import CheckError, InputError
from ..families.design import Design
from ..golden import checks
from ..golden.arithmetic import Llrs
from ..golden.channel import DEFAULT_Q, DEFAULT_SCALE, quantise
from ..golden.code import Code
from ..golden.encoder import Bits, bit_reversal
from ..golden.paper.cycles import Frame
from ..golden.sc import sc_decode

ENGINES = ("golden", "icarus", "verilator")


@dataclass(frozen=True, eq=False)
class Receiver:
    """A code, its conventions, a number format and an engine. With no `q` it is floating-point.

    `spec` is needed where the architecture matters: for a simulator, or a model of its own.
    """

    code: Code
    q: int | None = DEFAULT_Q
    scale: float = DEFAULT_SCALE
    exact: bool = False
    systematic: bool = False
    bit_reversed: bool = False
    frozen_values: Bits | None = None
    engine: str = "golden"
    spec: Design | None = None

    def __post_init__(self) -> None:
        checks.choice("the engine", self.engine, ENGINES)
        checks.positive("the scale", self.scale)
        if self.q is not None:
            checks.llr_width(self.q)
        elif self.spec is not None:
            raise InputError("the hardware is fixed-point: --float needs the plain golden model")

    def prepare(self) -> None:
        """Find the simulator and compile for it, so that trouble shows before the first frame."""
        if self.engine == "verilator":
            from ..verif.simulators.verilator import build

            build(self.spec)
        elif self.engine == "icarus":
            from ..verif.simulators.icarus import require_icarus

            require_icarus()

    def encode(self, messages: Bits) -> Bits:
        return self.code.encode(
            messages,
            systematic=self.systematic,
            bit_reversed=self.bit_reversed,
            frozen_values=self.frozen_values,
        )

    def at_the_pins(self, llrs: Llrs) -> Llrs:
        """The LLRs as the decoder takes them."""
        values = llrs if self.q is None else quantise(llrs, self.q, self.scale)
        if self.spec is not None and self.bit_reversed != self.spec.bit_reversed:
            return values[:, bit_reversal(self.code.n)]
        return values

    def decode(self, llrs: Llrs) -> tuple[Bits, int]:
        """The messages, and the number of frames on which the Verilog and the model differ."""
        values, code, order = self.at_the_pins(llrs), self.code, self.bit_reversed
        plain = partial(sc_decode, q=self.q, exact=self.exact, bit_reversed=order)
        model = self.spec.decode if self.spec else plain
        u = model(values, code, frozen_values=self.frozen_values)
        mismatches = 0
        if self.spec is not None and self.engine != "golden":
            expected, u = u, u.copy()
            u[:, code.info if self.spec.axi else slice(None)] = self._simulate(self.spec, values)
            mismatches = int((u != expected).any(axis=1).sum())
        return code.message(u, systematic=self.systematic), mismatches

    def _simulate(self, spec: Design, values: Llrs) -> Bits:
        if self.engine == "verilator":
            from ..verif.simulators import verilator

            return verilator.run(verilator.build(spec), spec, values, self.code, self.frozen_values)
        from ..verif.benches.simulate import run_offers
        from ..verif.benches.stimulus import Offer

        offers = [Offer(Frame(row, self.code.frozen, self.frozen_values)) for row in values]
        folder = Path(tempfile.mkdtemp(prefix="polarsc_"))
        report = run_offers(spec, offers, folder, probed=False)
        if report.mismatches:
            raise CheckError(f"{report.failure} (files: {folder})")
        shutil.rmtree(folder)
        return np.array(report.findings.decoded, dtype=np.uint8)
