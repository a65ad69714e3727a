"""The cycle counts that the manual promises for a decoder with streams."""

import numpy as np

from .code import Code
from .cycles import lane_charts
from .pruned_cycles import operations
from .spec import CONFIG_BITS, SHORTEST_CODE, Spec


def padded_length(spec: Spec, n: int) -> int:
    """A short code is filled up to this length as it is loaded."""
    return max(n, 2 * spec.pes, SHORTEST_CODE) if spec.architecture.pruned else spec.n


def load_cycles(spec: Spec, n: int) -> int:
    """From a frame's first beat to the next frame's, if neither waits."""
    return padded_length(spec, n) // spec.llrs_per_beat + (2 if spec.architecture.pruned else 3)


def mask_cycles(spec: Spec) -> int:
    """The longest time for which a mask keeps the decoder busy after a reset or its last word."""
    return -(-padded_length(spec, spec.n) // (16 if spec.pes == 8 else CONFIG_BITS))


def frame_cycles(spec: Spec, code: Code) -> int:
    """The most that a frame takes in a steady flow: the slowest of loading, decoding and output."""
    load = load_cycles(spec, code.n)
    if not spec.architecture.pruned:
        latency = len(lane_charts(spec)[0])
        shared = latency // spec.architecture.lanes
        return shared if load <= shared else max(load, latency)
    mask = np.ones(padded_length(spec, code.n), dtype=bool)
    mask[: code.n] = code.frozen
    listed = 1 + int((~mask.reshape(-1, 2 * spec.pes)[:-1]).any(axis=1).sum())
    steps = operations(np.zeros(code.n, dtype=int), code.frozen, spec.q, spec.pes)
    return max(load, len(steps), listed * spec.pes // 4 + 2)
