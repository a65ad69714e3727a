"""What the paper's four cores have in common: ports, control, partial sums and decisions."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from ..golden.spec import Spec
from .controller import admit_one, admit_two, sequencer, side_flags
from .decision import bit_queue, decide_one, decide_two, output_register
from .igc import igc, sums_of
from .module import In, Out, module, probe, waive_unused, wire
from .pe import sign_magnitude
from .storage import register
from .wiring import Bus, bit, constant, join, log2, part


@dataclass(frozen=True)
class Core:
    """What an architecture's `datapath` has to work with. A stage is known by its number of PEs.

    `datapath` returns each lane's last-stage results: (f, g0, g1), or a conventional PE's (out,).
    """

    spec: Spec
    clk: Any
    in_ready: Any
    channel: Any
    _rst: Any
    _start: Any
    _branch: Any
    _load: Any
    _stage: Any
    _beat: Any
    _sums: list[Any]
    _deciding: Any

    def load(self, lane: int) -> Bus:
        """High while the lane may take a frame, which stage 1 then works on."""
        return bit(self._load, lane)

    def active(self, pes: int) -> Bus:
        """High while a stage works, bar stage 1's work on `channel`."""
        return bit(self._stage, log2(pes))

    def right(self, pes: int) -> Bus:
        """High while a stage's results belong to a right child: g, not f."""
        return bit(self._beat, log2(pes // self.spec.architecture.beat_bits))

    def sides(self) -> dict[int, tuple[Bus, Bus]]:
        """For each look-ahead stage: high while its f, and while its g, is being worked on."""
        left, right = wire("on_left", len(self._stage)), wire("on_right", len(self._stage))
        side_flags(
            "sides", self.clk, self._rst, self._start, self._stage, self._branch, left, right
        )
        return {2 << k: (bit(left, k), bit(right, k)) for k in range(len(left))}

    def sums(self, lane: int, pes: int) -> Bus:
        return sums_of(self._sums[lane], pes, self.spec.architecture.beat_bits)

    def sizes(self) -> list[int]:
        """The number of PEs of each stage, from the channel on."""
        return [self.spec.n >> stage for stage in range(1, self.spec.stages + 1)]

    def name(self, pes: int) -> str:
        return f"stage{self.spec.stages - log2(pes)}"

    def llrs(self, name: str, count: int) -> Any:
        return wire(name, count * self.spec.q)

    def grouped(self, name: str, groups: list[tuple[int, int]]) -> Bus:
        """One result of every PE, on a net for each group: Icarus is slow on a shared one."""
        return join(*(self.llrs(f"pe{first}_{name}", size) for first, size in groups))

    def expose(self, lane: int, pes: int, enable: Any, **results: Any) -> None:
        """Show the bench a stage's PE outputs, and the signal on which they are taken."""
        prefix = f"lane{lane}.{self.name(pes)}"
        probe(f"{prefix}.enable", bit(self._deciding, lane) if pes == 1 else enable)
        for name, source in results.items():
            probe(f"{prefix}.{name}", source)


@module
def core(
    clk: In, rst: In, in_valid: In, in_ready: Out, in_llr: In, in_frozen: In, in_frozen_values: In,
    out_valid: Out, out_last: Out, out_bits: Out, out_frozen: Out, *, spec: Spec,
) -> None:  # fmt: skip
    """A successive-cancellation decoder. Stage 1 works on `in_llr` in the accepting cycle."""
    lanes, width = spec.architecture.lanes, spec.architecture.beat_bits
    levels = log2(spec.n // width)
    stage, branch = wire("stage", levels), wire("branch", levels)
    beat = wire("beat", levels)
    if lanes > 1:
        waive_unused("the lanes steer by on_left and on_right; only a RAM store reads beat")
    start, last = wire("start"), wire("last")
    load, deciding = (wire(name, lanes if lanes > 1 else None) for name in ("load", "deciding"))
    admit = admit_two if lanes == 2 else admit_one
    admit("handshake", clk, rst, in_valid, bit(stage, 0), last, in_ready, load, start, deciding)
    sequencer("controller", clk, rst, start, stage, beat, branch, last, first=spec.stages - 2)

    probe("active_stage", stage)
    channel = wire("channel", len(in_llr))
    sign_magnitude.array("entry", spec.n, _natural_order(in_llr, spec), channel)
    sums = [wire(f"lane{lane}_sums", spec.n - width) for lane in range(lanes)]
    parts = Core(
        spec, clk, in_ready, channel, rst, start, branch, load, stage, beat, sums, deciding
    )
    leaves = import_module(f".cores.{spec.arch}", __package__).datapath(parts)

    bank = part(beat, 1, levels - 1) if spec.igc == "ram" and levels > 1 else None
    for lane, leaf in enumerate(leaves):
        name = f"lane{lane}"
        frozen, decided = wire(f"{name}_frozen", width), wire(f"{name}_decided", width)
        codeword = wire(f"{name}_codeword", width)
        queue = (clk, bit(load, lane), bit(stage, 0))
        bit_queue(f"{name}_mask", *queue, in_frozen, frozen)
        value = constant(0, width)
        if in_frozen_values is not None:
            value = wire(f"{name}_value", width)
            bit_queue(f"{name}_values", *queue, in_frozen_values, value)
        decide = decide_two if width == 2 else decide_one
        decide(f"{name}_decide", *leaf, frozen, value, decided, codeword)
        igc(f"{name}_igc", clk, codeword, branch, bank, sums[lane], None)
        pins = bit(out_valid, lane), bit(out_last, lane), part(out_bits, lane * width, width)
        output_register(f"{name}_output", clk, rst, bit(deciding, lane), last, decided, *pins)
        if out_frozen is not None:
            shown = part(out_frozen, lane * width, width)
            register(f"{name}_output_frozen", clk, bit(stage, 0), frozen, shown)
        probe(f"{name}.sums", sums[lane])
        probe(f"{name}.decided", decided)


def _natural_order(in_llr: Any, spec: Spec) -> Any:
    if not spec.bit_reversed:
        return in_llr
    places = (int(f"{i:0{spec.stages}b}"[::-1], 2) for i in range(spec.n))
    return join(*(part(in_llr, place * spec.q, spec.q) for place in places))
