"""What the paper's four cores do in each clock cycle."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..arithmetic import FixedPoint, Llrs
from ..encoder import Bits, Mask, bit_reversal, transform
from ..spec import Spec
from .time_chart import Step, conventional_chart, lookahead_chart


@dataclass(frozen=True)
class Frame:
    """What a core takes on one edge: N q-bit LLRs, the mask and perhaps frozen values."""

    llrs: Llrs
    frozen: Mask
    frozen_values: Bits | None = None


@dataclass(frozen=True)
class Activity:
    """One lane in one cycle. `llrs` has "f", "g0" and "g1", or a conventional PE's "out"."""

    step: Step
    llrs: dict[str, Llrs]
    bits: tuple[int, ...] = ()
    first_bit: int = 0
    last: bool = False


@dataclass(frozen=True)
class Cycle:
    """Each lane's work before an edge (None if it rests), and the pins after that edge."""

    lanes: tuple[Activity | None, ...]
    pins: dict[str, int] = field(default_factory=dict)


def time_chart(spec: Spec) -> list[Step]:
    return (lookahead_chart if spec.architecture.look_ahead else conventional_chart)(spec.n)


def lane_charts(spec: Spec) -> list[list[Step | None]]:
    """Each lane's steps from the first accepting edge. Lanes take turns at stage 1 (Table I)."""
    first, *rest = time_chart(spec)
    lanes = range(spec.architecture.lanes)
    return [[*(first if turn == lane else None for turn in lanes), *rest] for lane in lanes]


def follow_chart(spec: Spec, chart: list[Step], frame: Frame) -> Iterator[Activity]:
    """Decode one frame by doing just what the chart says."""
    rule = FixedPoint(spec.q)
    channel = rule.admit(frame.llrs)
    results = {0: {"out": channel[bit_reversal(spec.n)] if spec.bit_reversed else channel}}
    u = np.zeros(spec.n, dtype=np.uint8)
    done = 0

    def partial_sums(size: int) -> Bits:
        return transform(u[done - size : done])

    def output_of(stage: int) -> Llrs:
        held, size = results[stage], spec.n >> stage
        if "out" in held:
            return held["out"]
        return np.where(partial_sums(size), held["g1"], held["g0"]) if done & size else held["f"]

    for step in chart:
        source = output_of(step.stage - 1)
        a, b = source[: step.pes], source[step.pes :]
        if step.kind == "fg":
            llrs = {"f": rule.f(a, b), "g0": rule.g(a, b, 0), "g1": rule.g(a, b, 1)}
        elif step.kind == "f":
            llrs = {"out": rule.f(a, b)}
        else:
            llrs = {"out": rule.g(a, b, partial_sums(step.pes))}
        results[step.stage] = llrs
        first = done
        for _ in range(len(step.kind) if step.stage == spec.stages else 0):
            if not frame.frozen[done]:
                u[done] = output_of(spec.stages)[0] < 0
            elif frame.frozen_values is not None:
                u[done] = frame.frozen_values[done]
            done += 1
        yield Activity(step, llrs, tuple(u[first:done].tolist()), first, done == spec.n)


class CycleModel:
    """A core as its pins show it. Call `edge` once for each rising clock edge."""

    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self._chart = time_chart(spec)
        self._lane_charts = lane_charts(spec)
        self._clear()

    def _clear(self) -> None:
        self._time = 0
        self._lanes: list[Iterator[Activity] | None] = [None] * len(self._lane_charts)

    @property
    def idle(self) -> bool:
        return self._time == 0

    @property
    def in_ready(self) -> bool:
        return self._time < len(self._lanes)

    def edge(self, offered: Frame | None = None, *, reset: bool = False) -> Cycle:
        """Advance one cycle. `offered` is None while `in_valid` is low."""
        if reset:
            self._clear()
        elif offered is not None and self.in_ready:
            self._lanes[self._time] = follow_chart(self._spec, self._chart, offered)
        work = tuple(
            next(lane) if lane is not None and chart[self._time] else None
            for lane, chart in zip(self._lanes, self._lane_charts, strict=True)
        )
        if self._lanes[0] is not None:
            self._time += 1
            if self._time == len(self._lane_charts[0]):
                self._clear()
        pins = {"in_ready": int(self.in_ready), "out_valid": 0, "out_last": 0, "out_bits": 0}
        for lane, activity in enumerate(work):
            if activity is not None and activity.bits:
                pins["out_valid"] |= 1 << lane
                pins["out_last"] |= activity.last << lane
                for place, bit in enumerate(activity.bits, lane * len(activity.bits)):
                    pins["out_bits"] |= bit << place
        return Cycle(work, pins)
