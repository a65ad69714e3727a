"""Real-valued 5G NR frames through the reference, the core's model or its Verilog."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..common.errors import InputError
from ..families.design import Design
from ..golden import checks
from ..golden.arithmetic import Llrs
from ..golden.channel import quantise
from ..golden.encoder import Bits
from ..golden.nr.code import NrCode
from ..golden.nr.core import at_level
from ..golden.nr.stream import config_bytes, config_word, frame_bytes
from ..golden.scl.parities import Decoded
from ..golden.scl.reference import MAX_LIST_SIZE
from .receiver import ENGINES, Receiver, Reception, on_icarus, prepare

DEFAULT_LEVEL = 32.0
_SAMPLE = 16


@dataclass(frozen=True, eq=False)
class NrReceiver:
    """With no `spec` it is floating-point. Else frames become bytes at a `scale` or a `level`."""

    code: NrCode
    list_size: int
    spec: Design | None = None
    exact: bool = False
    engine: str = "golden"
    scale: float | None = None
    level: float | None = None

    judges = True
    frozen_values = None

    def __post_init__(self) -> None:
        checks.choice("the engine", self.engine, ENGINES)
        checks.power_of_two("--list-size", self.list_size, 1, MAX_LIST_SIZE)
        if self.spec is None and self.engine != "golden":
            raise InputError("the hardware is fixed-point: --float needs the plain golden model")
        if self.level is not None and not 1 <= self.level <= 127:
            raise InputError(f"--level must be from 1 to 127, not {self.level:g}")
        if self.level is not None and self.scale is not None:
            raise InputError("--scale and --level both set the gain; give one")

    @property
    def q(self) -> int | None:
        return self.spec.q if self.spec else None

    @property
    def length(self) -> int:
        return self.code.e

    @property
    def message_bits(self) -> int:
        return self.code.a

    @property
    def rate(self) -> float:
        return self.code.rate

    def settings(self) -> dict[str, object]:
        spec = self.spec and self.spec.as_dict()
        return {**vars(self), "code": config_word(self.code), "spec": spec}

    def scaled_for(self, batches: Iterable[Llrs]) -> "NrReceiver":
        return replace(self, scale=None, level=self.level or DEFAULT_LEVEL)

    def prepare(self) -> None:
        prepare(self.engine, self.spec)

    def encode(self, messages: Bits) -> Bits:
        return self.code.encode(messages)

    def at_the_pins(self, llrs: Llrs) -> Llrs:
        """With neither a scale nor a level, a frame that already is signed bytes stays as it is."""
        if self.scale is not None:
            return quantise(llrs, 8, self.scale)
        levelled = at_level(llrs, self.level or DEFAULT_LEVEL)
        if self.level is None:
            are_bytes = (llrs == np.clip(np.rint(llrs), -128, 127)).all(axis=1)
            levelled[are_bytes] = llrs[are_bytes]
        return levelled

    def decode(self, llrs: Llrs) -> Reception:
        if self.spec is None:
            return Reception(*self.code.decode(llrs, list_size=self.list_size, exact=self.exact))
        values = self.at_the_pins(llrs)
        expected = self.spec.judge(values, self.code)
        bits, ok = expected if self.engine == "golden" else self._simulate(self.spec, values)
        differ = (bits != expected.bits).any(axis=1) | (ok != expected.ok)
        return Reception(bits, ok, int(differ.sum()))

    def _simulate(self, spec: Design, values: Llrs) -> Decoded:
        if self.engine == "icarus":
            from ..verif.benches.nr_stimulus import offer_of

            return on_icarus(spec, (offer_of(config_word(self.code), row) for row in values))
        from ..verif.simulators import verilator

        packets = ((config_bytes(self.code), frame_bytes(spec, row)) for row in values)
        answers = verilator.exchange(verilator.build(spec), spec, packets)
        return verilator.received(answers, len(values), self.code.a)


AnyReceiver = Receiver | NrReceiver


class NrDiagnosis:
    """The CRC says which reading is right. Give it every batch, and then ask for `warnings`."""

    def __init__(self, receiver: NrReceiver, sign: int = 1) -> None:
        self._code, self._sign = receiver.code, sign
        self._sample: Llrs = np.empty((0, receiver.length))

    def add(self, llrs: Llrs) -> None:
        self._sample = np.concatenate([self._sample, llrs[: _SAMPLE - len(self._sample)]])

    def warnings(self) -> list[str]:
        code, llrs = self._code, self._sample
        if not llrs.any():
            return ["every LLR is 0, so the frames say nothing"]
        if np.isin(llrs, (0, 1)).all():
            return ["the values are all 0 or 1: these are bits, not LLRs. Map a bit to 1 - 2*bit"]
        ours, turned = (code.decode(sign * llrs).ok.sum() for sign in (self._sign, -self._sign))
        # A list of 8 takes 3 bits from the CRC. Chance must be under one in a hundred or so.
        if (turned - 2 * ours) * (code.crc.width - 3) > 7 + 2 * np.log2(len(llrs)):
            other = int(self._sign > 0)
            rnti = f", or with --rnti 0x{code.rnti ^ 1:X}" * (code.channel == "dci")
            return [f"frames fail their CRC, but pass with --positive-means {other}{rnti}"]
        return []
