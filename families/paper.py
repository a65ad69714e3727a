"""The paper's two look-ahead decoders, and their two conventional baselines."""

from collections.abc import Mapping

from numpy.typing import ArrayLike

from ..golden.code import Code
from ..golden.paper.chart import chart_text
from ..golden.paper.cycles import lane_charts
from ..golden.sc import sc_decode
from ..golden.scl.parities import Decoded
from ..golden.spec import CONFIG_BITS, Architecture, Spec
from ..hdl.convert.definition import Definition
from .family import MaskFamily, Pace


class Paper(MaskFamily):
    architectures = {
        "tree": Architecture("conventional pipelined tree"),
        "line": Architecture("conventional line"),
        "lookahead": Architecture("pipelined look-ahead tree", look_ahead=True),
        "parallel": Architecture("2-parallel look-ahead", lanes=2, look_ahead=True),
    }
    smallest = {"n": 8, "q": 3}

    def decode(self, spec: Spec, llrs: ArrayLike, code: Code, values: ArrayLike | None) -> Decoded:
        u = sc_decode(llrs, code, q=spec.q, bit_reversed=spec.bit_reversed, frozen_values=values)
        return Decoded.unchecked(u)

    def chart(self, spec: Spec, code: Code | None) -> tuple[dict[str, object], str]:
        lanes = [[step and vars(step) for step in lane] for lane in lane_charts(spec)]
        return {"n": spec.n, "cycles": len(lanes[0]), "lanes": lanes}, chart_text(spec)

    def pace(self, spec: Spec, code: Code) -> Pace:
        load, latency = spec.n // spec.streams.llrs_per_beat + 3, len(lane_charts(spec)[0])
        shared = latency // spec.architecture.lanes
        return Pace(
            load, shared if load <= shared else max(load, latency), -(-spec.n // CONFIG_BITS)
        )

    def hardware(self, spec: Spec, widths: Mapping[str, int]) -> Definition:
        from ..hdl.paper import core, framed
        from ..hdl.stream.shell import stream_decoder

        if spec.axi:
            return stream_decoder.top(widths, spec.name, spec=spec, engine=framed.engine(spec))
        return core.core.top(widths, spec.name, spec=spec)
