"""Frames for the benches: what a channel gives, and what breaks arithmetic."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from ...families.design import Design
from ...golden.arithmetic import Llrs
from ...golden.channel import awgn, llr_limit, quantise
from ...golden.code import Code
from ...golden.encoder import Mask
from ...golden.paper.cycles import Frame, lane_charts
from ...golden.spec import settled
from ...golden.unrolled.model import stages

Rng = np.random.Generator


@dataclass(frozen=True)
class Offer:
    """A frame, `gap` idle cycles after the one before; perhaps cut short by a reset.

    An NR frame has no mask, but a `config` word.
    """

    frame: Frame
    gap: int = 0
    reset_after: int | None = None
    config: int | None = None


def noisy_frame(spec: Design, code: Code, ebn0: float, rng: Rng) -> Frame:
    values = rng.integers(0, 2, code.n, dtype=np.uint8) if spec.frozen_values else None
    message, rate = rng.integers(0, 2, code.k).astype(np.uint8), code.rate
    if spec.check and code.k > spec.check.width:
        message = spec.check.attach(message[spec.check.width :])
        rate -= spec.check.width / code.n
    sent = code.encode(message, bit_reversed=spec.bit_reversed, frozen_values=values)
    llrs = quantise(awgn(sent, ebn0, rate, rng), spec.q, 2.0 ** (spec.q - 5))
    return Frame(llrs, code.frozen, values)


def random_mask(n: int, rng: Rng) -> Mask:
    """A real code of any rate, pure noise, runs of either kind, or nothing or everything frozen."""
    kind = rng.integers(10)
    if kind < 3:
        return Code.construct(n, int(rng.integers(n + 1))).frozen
    if kind < 6:
        return rng.random(n) < rng.random()
    if kind < 9:
        mask = rng.random(n) < 0.5
        for size in (1 << k for k in range(2, n.bit_length() - 1)):
            nodes = mask.reshape(-1, size)
            shapes = np.array([np.arange(size) < frozen for frozen in (0, 1, size - 1, size)])
            picked = rng.random(len(nodes)) < 0.3
            nodes[picked] = shapes[rng.integers(0, 4, picked.sum())]
        return mask
    return np.full(n, rng.random() < 0.5)


def lone_start_masks(n: int, rng: Rng) -> Iterator[Mask]:
    """For each place, a mask with its first information bit there, and a frozen bit next.

    No special node begins so, and a list core has to aim at that very bit.
    """
    for first in range(n - 2):
        mask = (np.arange(n) <= first + 1) | (rng.random(n) < 0.3)
        mask[first] = False
        yield mask


def corner_frames(spec: Design, rng: Rng, mask: Callable[[], Mask]) -> Iterator[Frame]:
    """An endless round of every kind of LLR pattern, each frame with a fresh `mask()`."""
    limit = llr_limit(spec.q)

    def among(*values: int) -> Callable[[Code], Llrs]:
        return lambda code: rng.choice(values, code.n)

    def channel(ebn0: float) -> Callable[[Code], Llrs]:
        return lambda code: noisy_frame(spec, code, ebn0, rng).llrs

    kinds = [
        lambda code: rng.integers(-limit - 1, limit + 1, code.n),
        among(-1, 0, 1),
        among(-limit - 1, -limit, limit, 0),
        channel(-10),
        among(-limit, limit),
        among(-2, 2),
        channel(1),
        among(0),
        among(-limit - 1),
        channel(4),
        among(limit),
        lambda code: rng.integers(-3, 4, code.n),
        channel(15),
    ]
    for kind in cycle(kinds):
        code = Code(mask())
        values = rng.integers(0, 2, code.n, dtype=np.uint8) if spec.frozen_values else None
        yield Frame(kind(code), code.frozen, values)


def stress_offers(spec: Design, count: int, rng: Rng) -> list[Offer]:
    """Corner frames and changing masks, back to back or after gaps that leave a lane empty."""
    gaps = [0, 0, 0, 0, 1, 2, spec.n, 2 * spec.n + 1]
    frames = corner_frames(spec, rng, lambda: random_mask(spec.n, rng))
    return [Offer(frame, int(rng.choice(gaps))) for frame in islice(frames, count)]


def magnitude_offers(spec: Design, count: int, rng: Rng, *, large: bool = False) -> list[Offer]:
    """Frames that let an error in the lowest bit of any LLR reach the pins.

    With both bits of a pair free, only signs decide. A frozen first bit makes the second depend on
    which magnitude is larger, and that is a close call if all are small, or all `large`.
    """
    offers = []
    for _ in range(count):
        frozen = rng.random(spec.n) < np.resize([0.75, 0.1], spec.n)
        reach = int(rng.integers(1, 4))
        values = np.zeros(spec.n, dtype=np.uint8) if spec.frozen_values else None
        llrs = rng.integers(-reach, reach + 1, spec.n)
        if large:  # the same distance from where two's complement wraps
            llrs = llrs % (1 << spec.q) - (1 << (spec.q - 1))
        offers.append(Offer(Frame(llrs, frozen, values)))
    return offers


def node_offers(spec: Design, count: int, rng: Rng, *, near: bool = False) -> list[Offer]:
    """Masks made of the small nodes that a Fast-SSC core decides at once, or of `near` misses."""
    shapes = np.arange(8) < np.array([0, 1, 1, 2, 2, 3, 4, 5, 6, 7, 7, 8])[:, None]
    offers, limit = [], llr_limit(spec.q)
    for number in range(count):
        if number % 6 == 0:
            mask = shapes[rng.integers(len(shapes), size=spec.n // 8)].ravel()
            mask = mask ^ (rng.random(spec.n) < 0.12) if near else mask
        sizes = rng.integers(rng.integers(limit), limit + 1, spec.n)
        offers.append(Offer(Frame(sizes * rng.choice([-1, 1], spec.n), mask)))
    return offers


def stream_stress_offers(spec: Design, count: int, rng: Rng, reset_every: int = 30) -> list[Offer]:
    """Corner frames in runs on one code, the codes of every length, and now and then a reset."""
    lengths = [spec.n >> k for k in range((spec.n // spec.shortest).bit_length())]

    def masks() -> Iterator[Mask]:
        yield spec.streams.code.frozen
        while True:
            fresh = random_mask(int(rng.choice(lengths)), rng)
            yield from [spec.streams.code.frozen if rng.random() < 0.1 else fresh] * int(
                rng.integers(1, 5)
            )

    return [
        Offer(
            frame,
            reset_after=None if (number + 13) % reset_every else int(rng.integers(2 * spec.n)),
        )
        for number, frame in enumerate(islice(corner_frames(spec, rng, masks().__next__), count))
    ]


def stream_reset_offers(spec: Design, rng: Rng) -> list[Offer]:
    """A reset at each cycle of a frame's way in and out; then a frame, which has time to leave."""
    frames = corner_frames(spec, rng, lambda: spec.streams.code.frozen)
    long_enough = 3 * spec.n + spec.n // spec.streams.llrs_per_beat + 30 + 30 * bool(spec.list_size)
    return [
        Offer(next(frames), reset_after=delay)
        for cut in range(long_enough)
        for delay in (cut, 2 * long_enough)
    ]


def reset_offers(spec: Design, rng: Rng) -> list[Offer]:
    """For each of a frame's cycles, a reset at that cycle and then whole frames."""
    frames = corner_frames(spec, rng, lambda: rng.random(spec.n) < 0.3)
    lanes = spec.architecture.lanes
    offers = []
    for delay in range(len(lane_charts(spec)[0]) + 1):
        offers += [Offer(next(frames), gap=2 * spec.n, reset_after=delay)]
        offers += [Offer(next(frames)) for _ in range(2 * lanes - 1)]
    return offers


def pipeline_offers(spec: Design, count: int, rng: Rng, sweep: bool = False) -> list[Offer]:
    """Corner frames of a fixed code, with a few resets; or a `sweep`, with one at every stage."""
    code = settled(spec.code)
    frames, way = corner_frames(spec, rng, lambda: code.frozen), len(stages(code))
    if sweep:
        pairs = (((way + 2, cut), (cut + 2, None)) for cut in range(way + 1))
        return [Offer(next(frames), *timing) for pair in pairs for timing in pair]
    period = max(count // 3, 30)
    return [
        Offer(next(frames), reset_after=None if (number + 13) % period else int(rng.integers(8)))
        for number in range(count)
    ]
