"""The paper's cores, on Icarus."""

import numpy as np
import pytest

from polarsc import Code, Decoder
from polarsc.verif.benches.simulate import run_offers
from polarsc.verif.benches.stimulus import Offer, magnitude_offers, noisy_frame

LATENCY = {
    "tree": lambda n: 2 * (n - 1),
    "line": lambda n: 2 * (n - 1),
    "lookahead": lambda n: n - 1,
    "parallel": lambda n: n,
}
LONG = [pytest.param(n, marks=pytest.mark.full) for n in (32, 128, 256, 512, 1024, 2048, 4096)]


@pytest.mark.parametrize("arch", LATENCY)
@pytest.mark.parametrize("n", [4, 8, 16, 64, *LONG])
def test_every_cycle_and_the_latency(arch, n):
    frames = 52 if n <= 16 else 13 if n <= 512 else 3
    report = Decoder(arch=arch, n=n).simulate(stimulus="stress", frames=frames, seed=n)
    assert (report.frames, report.mismatches) == (frames, 0), report.failure
    assert max(report.findings.latencies) == report.latency_cycles == LATENCY[arch](n)


@pytest.mark.parametrize(
    ("arch", "cycles"), [("parallel", 512), pytest.param("lookahead", 1023, marks=pytest.mark.full)]
)
def test_1024_back_to_back(arch, cycles):
    report = Decoder(arch=arch, n=1024).simulate(Code.construct(1024, 512), frames=4)
    assert (report.frames, report.mismatches) == (4, 0), report.failure
    assert (report.latency_cycles, report.cycles_per_frame) == (LATENCY[arch](1024), cycles)


@pytest.mark.parametrize("arch", LATENCY)
@pytest.mark.parametrize(
    "options",
    [
        {"n": 16, "q": 3, "pe": "gates", "frozen_values": True},
        {"n": 32, "q": 16, "igc": "ram", "bit_reversed": True},
    ],
)
def test_options(arch, options):
    report = Decoder(arch=arch, **options).simulate(stimulus="stress", frames=26)
    assert (report.mismatches, report.latency_cycles) == (0, LATENCY[arch](options["n"])), (
        report.failure
    )


@pytest.mark.parametrize("arch", LATENCY)
def test_reset_at_every_cycle(arch):
    report = Decoder(arch=arch, n=16, igc="ram").simulate(stimulus="resets")
    assert report.mismatches == 0, report.failure
    assert report.findings.events["resets"] > LATENCY[arch](16)
    assert report.frames >= LATENCY[arch](16)


@pytest.mark.parametrize(
    "arch",
    [
        "line",
        "parallel",
        pytest.param("tree", marks=pytest.mark.full),
        pytest.param("lookahead", marks=pytest.mark.full),
    ],
)
def test_close_calls(arch, tmp_path):
    decoder, rng = Decoder(arch=arch, n=8, q=3), np.random.default_rng(1)
    offers = magnitude_offers(decoder, 150, rng) + magnitude_offers(decoder, 150, rng, large=True)
    report = run_offers(decoder, offers, tmp_path)
    assert (report.frames, report.mismatches) == (300, 0), report.failure


def test_table_one_is_the_activity_in_the_verilog(polarsc):
    table_one = [[4, 0, 2, 1, 1, 2, 1, 1], [0, 4, 2, 1, 1, 2, 1, 1]]
    printed = polarsc("chart --arch parallel -n 8").out.splitlines()
    assert printed[3:5] == [
        "C1           4     2  1  1  2  1  1",
        "C2              4  2  1  1  2  1  1",
    ]
    found = Decoder(n=8).simulate(frames=2).findings
    seen = np.zeros((2, 8), int)
    for cycle, lane, _, pes in found.activity:
        seen[lane, cycle - found.starts[0]] += pes
    assert seen.tolist() == table_one


def test_a_lone_frame_and_the_bits_at_the_pins(tmp_path):
    decoder, code, rng = Decoder(n=16), Code.construct(16, 9), np.random.default_rng(1)
    offers = [Offer(noisy_frame(decoder, code, 1, rng), gap=1) for _ in range(3)]
    found = run_offers(decoder, offers, tmp_path).findings
    assert (found.mismatches, found.latencies) == (0, [16] * 3)
    assert found.decoded == [decoder.decode(offer.frame.llrs, code).tolist() for offer in offers]
