"""Reading the simulated design from inside a cocotb test."""

from typing import Any, Protocol

import cocotb
from cocotb.handle import LogicObject

from .job import Job
from .packing import unpack_llr
from .waves import MONITOR, SHOWN_LLRS


class Dut(Protocol):
    """The top module in the simulator, with its pins by name."""

    def __getattr__(self, pin: str) -> LogicObject: ...

    def __getitem__(self, pin: str) -> LogicObject: ...


def known(text: str) -> int | None:
    """The value of a string of bits, or None if any is X or Z."""
    return None if text.strip("01") else int(text, 2)


def wrong_bit(text: str, expected: int) -> tuple[int, str] | None:
    """The lowest bit of a sampled bus that is not as expected, and how it differs."""
    wanted = f"{expected:0{len(text)}b}"
    if text == wanted:
        return None
    place = next(i for i in range(len(text)) if text[~i] != wanted[~i])
    return place, f"expected {wanted[~place]}, got {text[~place]}"


class Sampler:
    """The design's probes, and the monitor that shows expected values in the waves."""

    def __init__(self, dut: Any, job: Job) -> None:
        self._q = job.spec.q
        self._probes = {
            name: [(_find(dut, net), low, width) for net, low, width in reversed(pieces)]
            for name, pieces in job.probes.items()
        }
        self._monitor = _root(MONITOR) if job.waves else None

    def text(self, probe: str) -> str:
        pieces = []
        for handle, low, width in self._probes[probe]:
            text = str(handle.value)
            pieces.append(text[len(text) - low - width : len(text) - low])
        return "".join(pieces)

    @property
    def showing(self) -> bool:
        return self._monitor is not None

    def llrs(self, probe: str, first: int = 0, count: int | None = None) -> list[Any]:
        text = self.text(probe)
        ends = range(len(text), 0, -self._q)[first:][:count]
        words = (known(text[end - self._q : end]) for end in ends)
        return ["X" if word is None else unpack_llr(word, self._q) for word in words]

    def show(self, name: str, value: Any) -> None:
        if self._monitor is not None:
            handle = self._monitor[name]
            handle.value = (
                value % (1 << len(handle)) if isinstance(value, int) else "X" * len(handle)
            )

    def show_llrs(self, name: str, values: list[Any]) -> None:
        for i in range(SHOWN_LLRS):
            self.show(f"{name}_{i}", values[i] if i < len(values) else 0)


def _root(name: str) -> Any:
    if hasattr(cocotb, "tops"):
        return cocotb.tops[name]
    # cocotb 2.0 has no public way to a second root module.
    root = cocotb.simulator.get_root_handle(name)
    return root and cocotb.handle._make_sim_object(root)


def _find(dut: Any, path: str) -> Any:
    for name in path.split("."):
        dut = dut[name]
    return dut


def first_difference(expected: list[Any], actual: list[Any]) -> str | None:
    if len(expected) != len(actual):
        return f": expected {len(expected)} values, got {len(actual)}"
    for i, (wanted, got) in enumerate(zip(expected, actual, strict=True)):
        if wanted != got:
            return f"[{i}]: expected {wanted}, got {got}"
    return None
