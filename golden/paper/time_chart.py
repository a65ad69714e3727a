"""The paper's two recursive time-chart constructions (section III)."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["f", "g", "fg"]


@dataclass(frozen=True)
class Step:
    """One cycle: `pes` PEs of a stage compute f (Type II), g (Type I) or both (merged)."""

    stage: int
    kind: Kind
    pes: int


def conventional_chart(n: int) -> list[Step]:
    """2(N-1) steps. Stage 1 is next to the channel."""
    stages = n.bit_length() - 1
    chart: list[Step] = []
    for stage in range(stages, 0, -1):
        pes = 1 << (stages - stage)
        chart = 2 * [Step(stage, "g", pes), *chart]
        chart[0] = Step(stage, "f", pes)
    return chart


def lookahead_chart(n: int) -> list[Step]:
    """N-1 steps: each computes f and both candidates for g."""
    stages = n.bit_length() - 1
    chart: list[Step] = []
    for stage in range(stages, 0, -1):
        chart = [Step(stage, "fg", 1 << (stages - stage)), *chart]
        if stage > 1:
            chart = 2 * chart
    return chart
