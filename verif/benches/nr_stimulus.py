"""Frames for the NR core: codes of every kind, gains of every size, and illegal configurations."""

from dataclasses import replace

import numpy as np

from ...families.design import Design
from ...golden.arithmetic import Llrs
from ...golden.channel import awgn
from ...golden.nr.code import NrCode
from ...golden.nr.core import at_level
from ...golden.nr.stream import code_of_word, config_word
from ...golden.paper.cycles import Frame
from .stimulus import Offer, Rng

# (channel, A, E), each just outside a limit.
ILLEGAL = [(0, 31, 864), (0, 32, 863), (1, 0, 108), (1, 141, 432), (1, 85, 108), (1, 1, 35)]
ILLEGAL += [(1, 40, 0), (1, 40, 8193), (2, 11, 64), (2, 12, 20), (2, 20, 30), (2, 1707, 4000)]
ILLEGAL += [(2, 359, 8193), (2, 360, 16386), (2, 1013, 1035), (3, 32, 864), (1, 2088, 216)]
ILLEGAL += [(2, 0xFFFF, 0xFFFF), (1 | 4, 40, 216), (1 | 1 << 15, 40, 216), (1, 40, 32768 + 216)]


def offer_of(word: int, llrs: Llrs) -> Offer:
    return Offer(Frame(llrs, np.zeros(0, dtype=bool)), config=word)


def random_code(spec: Design, rng: Rng) -> NrCode:
    """Mostly short, as those are quick to simulate, and at any rate."""
    while True:
        channel = int(rng.choice([0, 1, 1, 1, 1, 1, *[2] * 7 * (spec.link == "both")]))
        a = int(2 ** rng.uniform(*[(5, 5), (2, 7.2), (3.5, 6.5)][channel]))
        a = int(rng.integers(300, 1100)) if channel == 2 and rng.random() < 0.1 else a
        e = int((a + 6) * 2 ** rng.uniform(0, 2 if a > 140 else 4)) if channel else 864
        if code := code_of_word(
            spec, a | e << 16 | int(rng.integers(1 << 16)) << 32 | channel << 48
        ):
            return code


def noisy_offer(code: NrCode, ebn0: float, rng: Rng, level: float = 32) -> Offer:
    llrs = awgn(code.encode(rng.integers(0, 2, code.a)), ebn0, code.rate, rng)
    return offer_of(config_word(code), at_level(llrs, level))


def stress_offers(spec: Design, count: int, rng: Rng, reset_every: int = 30) -> list[Offer]:
    """A new configuration for every frame, and now and then a reset."""
    patterns = [(0,), (-128,), (127,), (-1, 0, 1), (-128, 127), (0,) * 60 + (1,), range(-128, 128)]
    offers = []
    for number in range(count):
        code = random_code(spec, rng)
        offer = noisy_offer(code, rng.choice([2, 5, 9, 20]), rng, 2 ** rng.uniform(0, 7))
        if number % 3 == 1:
            llrs = rng.choice(patterns[number // 3 % len(patterns)], code.e)
            offer = offer_of(config_word(code), llrs)
        elif number % 9 == 2:
            channel, a, e = ILLEGAL[rng.integers(len(ILLEGAL))]
            offer = replace(offer, config=a | e << 16 | channel << 48)
        if (number + 13) % reset_every == 0:
            offer = replace(offer, reset_after=int(rng.integers(spec.n)))
        offers.append(offer)
    return offers


def reset_offers(spec: Design, rng: Rng) -> list[Offer]:
    """A reset at each cycle of a short frame's way; then a frame, which has time to leave."""
    code = NrCode("dci", 12, 40) if spec.link == "down" else NrCode("uci", 12, 24)
    booted, way = spec.n // 4, 450 if spec.link == "down" else 270  # they take 421 and 242 cycles
    return [
        replace(noisy_offer(code, 8, rng), reset_after=booted + delay)
        for cut in range(way)
        for delay in (cut, way)
    ]
