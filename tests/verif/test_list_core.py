"""The list core: cycle by cycle on Icarus, and in bulk on Verilator."""

from itertools import islice

import numpy as np
import pytest

from polarsc import Code, Decoder
from polarsc.golden.stream import Result
from polarsc.verif.benches.simulate import run_offers
from polarsc.verif.benches.stimulus import Offer, corner_frames, noisy_frame, random_mask
from polarsc.verif.simulators import verilator

full = pytest.mark.full


def label(case):
    return "-".join(map(str, case.values()))


@pytest.mark.parametrize(
    "options",
    [
        {"n": 64, "list_size": 8, "pes": 8, "crc": "0xB", "q": 4},
        {"n": 128, "list_size": 4, "crc": "crc6", "out_bytes": 1},
        {"n": 128, "list_size": 1, "pes": 8, "q": 3, "llrs_per_beat": 2},
        pytest.param({"n": 256, "list_size": 2, "pes": 8, "q": 3}, marks=full),
        pytest.param({"n": 64, "list_size": 1, "pes": 64, "q": 16, "crc": "crc11"}, marks=full),
        {"n": 4, "list_size": 2, "crc": "0x3", "tag_bits": 1},
        *(
            pytest.param({"n": 1024, "list_size": size, "crc": "crc11"}, marks=full)
            for size in (1, 2, 4, 8)
        ),
        pytest.param({"n": 256, "list_size": 8, "pes": 32, "crc": "0x104C11DB7"}, marks=full),
        pytest.param({"n": 8192, "list_size": 2, "crc": "crc24c"}, marks=full),
    ],
    ids=label,
)
def test_every_cycle_under_stress(options):
    report = Decoder(arch="list", **options).simulate(stimulus="stress", frames=40)
    assert report.mismatches == 0, report.failure
    events = report.findings.events
    assert events["good"] > 15 and events["forks"] and events["resets"]
    assert ("failed CRCs" in events) == ("crc" in options)


@full
def test_reset_at_every_cycle():
    report = Decoder(arch="list", n=8, list_size=2, crc="0x3").simulate(stimulus="resets")
    assert report.mismatches == 0, report.failure
    assert report.findings.events["lost to resets"] > 10


@pytest.mark.parametrize(
    ("n", "k", "crc", "most", "frames"),
    [(512, 56, "crc24c", 360, 6), pytest.param(1024, 512, "crc11", 1300, 8, marks=full)],
)
def test_cycles_a_frame(n, k, crc, most, frames):
    decoder = Decoder(arch="list", n=n, crc=crc, code=Code.construct(n, k))
    report = decoder.simulate(frames=frames)
    assert report.mismatches == 0, report.failure
    assert report.findings.events["frames in a steady flow"]
    assert report.cycles_per_frame <= decoder.pace(decoder.code).frame <= most


@full
@pytest.mark.parametrize("size", [1, 2, 4, 8])
def test_nr_codes_of_every_length_and_rate(size, tmp_path):
    decoder, rng = (
        Decoder(arch="list", n=1024, list_size=size, crc="crc6"),
        np.random.default_rng(size),
    )
    codes = [Code.construct(32 << i, (4 << i) * r) for i in range(6) for r in range(9)]
    offers = [Offer(noisy_frame(decoder, code, 1, rng)) for code in codes]
    report = run_offers(decoder, offers, tmp_path)
    assert (report.frames, report.mismatches) == (len(codes), 0), report.failure


@pytest.mark.parametrize(
    ("sound", "faulty", "where"),
    [
        ("late - early", "late - early - 1", "candidate|path"),
        ("kept_metric - lowest", "kept_metric", "candidate"),
        ("more[0] && flipped", "more[0]", "expected settle"),
        ("target <= inherited", "target <= target", "path"),
        ("syndrome <= inherited", "syndrome <= syndrome", "rule"),
    ],
)
def test_the_bench_finds_a_planted_fault(sound, faulty, where, tmp_path):
    decoder, rng = (
        Decoder(arch="list", n=32, pes=8, list_size=4, crc="0xB"),
        np.random.default_rng(1),
    )
    offers = [Offer(noisy_frame(decoder, decoder.code, 0, rng)) for _ in range(8)]
    verilog = decoder.verilog().replace(sound, faulty)
    report = run_offers(
        decoder, offers, tmp_path, verilog=verilog, probed=True, options={"tolerated": 0}
    )
    assert any(word in report.failure for word in where.split("|"))


@full
@pytest.mark.parametrize("size", [1, 2, 4, 8])
def test_twenty_thousand_frames_on_verilator(size):
    """Ties, saturation and noise, in runs of 50 frames on masks of every length and kind."""
    decoder, rng = (
        Decoder(arch="list", n=1024, list_size=size, crc="crc11"),
        np.random.default_rng(size),
    )
    packets, expected = [], []
    for _ in range(400):
        code = Code(random_mask(32 << int(rng.integers(6)), rng))
        llrs = np.array(
            [f.llrs for f in islice(corner_frames(decoder, rng, lambda c=code: c.frozen), 50)]
        )
        decoded = decoder.judge(llrs, code)
        for row, *outcome in zip(llrs, *decoded, strict=True):
            result = Result.of(decoder, code, decoded._make(outcome))
            expected.append((result.flags, np.packbits(result.bits, bitorder="little").tobytes()))
            packets.append((decoder.mask_packet(code), decoder.llr_packet(row)))
    answers = verilator.exchange(verilator.build(decoder), decoder, packets)
    assert [(answer.flags, answer.data) for answer in answers] == expected
    assert len(answers) == 20_000 and {flags for flags, _ in expected} == {0, 8}
