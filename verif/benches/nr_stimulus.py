"""Frames for the NR core: codes of every kind, gains of every size, and illegal configurations."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...families.design import Design
from ...golden.arithmetic import Llrs
from ...golden.channel import awgn
from ...golden.nr.code import ANY, NrCode
from ...golden.nr.core import at_level
from ...golden.nr.scrambling import MAX_RNTI
from ...golden.nr.stream import code_of_word, config_word
from ...golden.paper.cycles import Frame
from ...golden.spec import settled
from .stimulus import Offer, Rng

# (channel, A, E), each just outside a limit.
ILLEGAL = [(0, 31, 864), (0, 32, 863), (1, 0, 108), (1, 141, 432), (1, 85, 108), (1, 1, 35)]
ILLEGAL += [(1, 40, 0), (1, 40, 8193), (2, 11, 64), (2, 12, 20), (2, 20, 30), (2, 1707, 4000)]
ILLEGAL += [(2, 359, 8193), (2, 360, 16386), (2, 1013, 1035), (3, 32, 864), (1, 2088, 216)]
ILLEGAL += [(2, 0xFFFF, 0xFFFF), (1 | 8, 40, 216), (1 | 1 << 15, 40, 216), (1, 40, 32768 + 216)]
_RNTI_FIELDS = 1 << 50 | (1 << 48) - 1 << 96


def offer_of(word: int, llrs: Llrs) -> Offer:
    return Offer(Frame(llrs, np.zeros(0, dtype=bool)), config=word)


def word_of(channel: int, a: int, e: int, rnti: int = 0) -> int:
    """A configuration word, legal or not."""
    return a | e << 16 | rnti << 32 | channel << 48


def illegal_word(rng: Rng) -> int:
    return word_of(*ILLEGAL[rng.integers(len(ILLEGAL))])


def random_code(spec: Design, rng: Rng) -> NrCode:
    """Mostly short, as those are quick to simulate, and at any rate."""
    while True:
        channel = int(rng.choice([0, 1, 1, 1, 1, 1, *[2] * 7 * (spec.link == "both")]))
        a = int(2 ** rng.uniform(*[(5, 5), (2, 7.2), (3.5, 6.5)][channel]))
        a = int(rng.integers(300, 1100)) if channel == 2 and rng.random() < 0.1 else a
        e = int((a + 6) * 2 ** rng.uniform(0, 2 if a > 140 else 4)) if channel else 864
        word = word_of(channel, a, e, int(rng.integers(1 << 16)))
        if code := code_of_word(spec, word | _extension(word, rng) if spec.extended else word):
            return code


def parity_check_codes(spec: Design) -> list[NrCode]:
    """Each of this core's codes with parity-check bits, up to the E at which LLRs only repeat."""
    words = (word_of(2, a, e) for a in range(12, 20) for e in range(a, 257))
    return [code for word in words if (code := code_of_word(spec, word))]


def _extension(word: int, rng: Rng) -> int:
    """The fields of --extended. Each further RNTI is unused, next to the first, or anything."""
    first = word >> 32 & MAX_RNTI
    extension = (rng.random() < 0.3) << 50 | int(rng.integers(8)) << 56
    extension |= int(rng.integers(1 << 31)) << 64 | (rng.random() < 0.8) << 95
    for low in (96, 112, 128):
        choices = [0, first ^ 1 << int(rng.integers(16)), int(rng.integers(1 << 16))]
        extension |= int(rng.choice(choices)) << low
    return extension


def noisy_offer(
    code: NrCode, ebn0: float, rng: Rng, level: float = 32, *, strays: bool = False
) -> Offer:
    """A DCI goes to any of its code's RNTIs; with `strays`, now and then to a neighbour or to 0."""
    sender = code
    if code.names_rnti:
        rnti = int(rng.integers(1 << 16) if code.rnti == ANY else rng.choice(code.rntis))
        if strays and rng.random() < 0.3:
            rnti = int(rng.choice([0, *(rnti ^ 1 << bit for bit in rng.integers(16, size=3))]))
        sender = NrCode("dci", code.a, code.e, rnti).scrambled_by(code.scrambler)
    llrs = awgn(sender.encode(rng.integers(0, 2, code.a)), ebn0, code.rate, rng)
    return offer_of(config_word(code), at_level(llrs, level))


def contested_frames(rng: Rng) -> Iterator[tuple[NrCode, Llrs]]:
    """For two to four RNTIs, DCIs so weak that the word that was sent is often not the best path.

    They go to each RNTI, and to 0, which in the configuration means none.
    """
    for count in (2, 3, 4):
        code = NrCode("dci", 16, 64, rng.integers(1, 1 << 16, count).tolist())
        senders = [NrCode("dci", code.a, code.e, rnti) for rnti in (0, *code.rntis)] * 150
        yield code, np.array([noisy_offer(sender, 5, rng).frame.llrs for sender in senders])


def stress_offers(spec: Design, count: int, rng: Rng, reset_every: int = 30) -> list[Offer]:
    """A new configuration for every frame, and now and then a reset."""
    patterns = [(0,), (-128,), (127,), (-1, 0, 1), (-128, 127), (0,) * 60 + (1,), range(-128, 128)]
    offers = []
    for number in range(count):
        code = random_code(spec, rng)
        ebn0, level = rng.choice([2, 5, 9, 20]), 2 ** rng.uniform(0, 7)
        offer = noisy_offer(code, ebn0, rng, level, strays=True)
        if number % 3 == 1:
            llrs = rng.choice(patterns[number // 3 % len(patterns)], code.e)
            offer = offer_of(config_word(code), llrs)
        elif number % 9 == 2:
            offer = replace(offer, config=illegal_word(rng))
        if spec.extended and code.channel != "dci":  # it must ignore the RNTIs
            offer = replace(offer, config=settled(offer.config) | _extension(0, rng) & _RNTI_FIELDS)
        if spec.extended and code.channel != "pbch":  # and v
            offer = replace(offer, config=settled(offer.config) | int(rng.integers(8)) << 56)
        if (number + 13) % reset_every == 0:
            offer = replace(offer, reset_after=int(rng.integers(spec.n)))
        offers.append(offer)
    return offers


def reset_offers(spec: Design, rng: Rng) -> list[Offer]:
    """A reset at each cycle of a short frame's way; then a frame, which has time to leave."""
    code = NrCode("dci", 12, 40) if spec.link == "down" else NrCode("uci", 12, 24)
    # They take 416 and 245 cycles, and with two lanes up to 90 more.
    booted, way = spec.boot_cycles, (450 if spec.link == "down" else 270) + 100 * bool(spec.lanes)
    return [
        replace(noisy_offer(code, 8, rng), reset_after=booted + delay)
        for cut in range(way)
        for delay in (cut, way)
    ]
