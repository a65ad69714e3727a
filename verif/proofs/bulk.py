"""Thousands of frames for a mutant, on Verilator.

A small error in one path of a list, or in one comparator of a pipeline, seldom changes a decision.
The model's answers are worked out once, and serve every mutant.
"""

from collections.abc import Callable, Iterator
from itertools import chain, repeat

import numpy as np

from ...common.errors import CheckError
from ...families.design import Design
from ...golden.arithmetic import Llrs
from ...golden.channel import llr_limit
from ...golden.code import Code
from ...golden.encoder_stream import encoded, message_bytes, message_length
from ...golden.nr.code import NrCode
from ...golden.nr.core import core_decode
from ...golden.nr.stream import config_bytes
from ...golden.spec import settled
from ..benches import nr_stimulus, stimulus
from ..benches.nr_codes import uplink_codes
from ..simulators import verilator
from ..simulators.verilator import Simulator

# Runs some frames. True if the Verilog's answers differ from the model's.
Trial = Callable[[Simulator], bool]


def _nr_frames(spec: Design, rng: stimulus.Rng) -> Iterator[tuple[NrCode, Llrs]]:
    """From hopeless to clean and at every gain: of random codes, and of those at a rule's edge."""
    edges = list(uplink_codes())[::7] if spec.link == "both" else []
    for code, count in chain(
        ((nr_stimulus.random_code(spec, rng), 60) for _ in range(150)), zip(edges, repeat(2))
    ):
        offers = (
            nr_stimulus.noisy_offer(code, ebn0, rng, 2 ** rng.uniform(0, 7), strays=True)
            for ebn0 in rng.uniform(0, 9, count)
        )
        yield code, np.array([offer.frame.llrs for offer in offers])
    if spec.extended:
        yield from nr_stimulus.contested_frames(rng)


def _nr_trial(spec: Design, code: NrCode, llrs: Llrs) -> Trial:
    expected = core_decode(llrs, code, settled(spec.list_size))

    def differs(simulator: Simulator) -> bool:
        got = verilator.run_nr(simulator, spec, llrs, code)
        return bool(got.differs_from(expected, spec).any())

    return differs


def _encoder_trial(spec: Design, rng: stimulus.Rng) -> Trial:
    """One frame each of thousands of random codes."""
    codes = [
        nr_stimulus.random_code(spec, rng) if spec.link else Code(stimulus.random_mask(spec.n, rng))
        for _ in range(3000)
    ]
    codes += nr_stimulus.parity_check_codes(spec) if spec.link else []
    messages = [rng.integers(0, 2, message_length(spec, code), dtype=np.uint8) for code in codes]
    configs = (config_bytes(spec, code) for code in codes)
    packets = list(zip(configs, map(message_bytes, messages), strict=True))
    words = (encoded(spec, *frame) for frame in zip(codes, messages, strict=True))
    expected = [(0, np.packbits(word, bitorder="little").tobytes()) for word in words]

    def differs(simulator: Simulator) -> bool:
        answers = verilator.exchange(simulator, spec, packets)
        return [(got.flags, got.data) for got in answers] != expected

    return differs


def _mask_codes(spec: Design, rng: stimulus.Rng) -> Iterator[tuple[Code, int]]:
    """Each with the number of frames to try on it."""
    for number in range(40):
        length = spec.n >> (number % 5 == 4)
        usual = Code.construct(length, int(rng.integers(4, length)))
        code = usual if number % 2 else Code(stimulus.random_mask(length, rng))
        yield settled(spec.code) if spec.fixed else code, 400
    if spec.list_size:
        yield from ((Code(mask), 20) for mask in stimulus.lone_start_masks(spec.n, rng))


def _mask_trial(spec: Design, code: Code, frames: int, rng: stimulus.Rng) -> Trial:
    llrs = rng.integers(-llr_limit(spec.q), llr_limit(spec.q) + 1, (frames, code.n))
    u, ok = spec.judge(llrs, code)
    messages = code.message(u)

    def differs(simulator: Simulator) -> bool:
        got = verilator.run(simulator, spec, llrs, code)
        return bool((got.ok != ok).any() or (got.bits != messages[:, : got.bits.shape[1]]).any())

    return differs


def trials_for(spec: Design, rng: stimulus.Rng) -> list[Trial]:
    """None for the paper's cores and `fast`, which are quick enough on Icarus."""
    if spec.encodes:
        return [_encoder_trial(spec, rng)]
    if spec.link:
        return [_nr_trial(spec, code, llrs) for code, llrs in _nr_frames(spec, rng)]
    if spec.fixed or spec.list_size:
        return [_mask_trial(spec, code, frames, rng) for code, frames in _mask_codes(spec, rng)]
    return []


def fails(simulator: Simulator, trials: list[Trial]) -> bool:
    """Whether it gives a wrong answer, hangs or breaks a packet."""
    try:
        return any(differs(simulator) for differs in trials)
    except CheckError:
        return True
