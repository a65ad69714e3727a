"""A user's script, which names everything that the first release made public."""

import numpy as np

from polarsc import (
    CheckError,
    Code,
    Decoder,
    InputError,
    PolarscError,
    ToolError,
    __version__,
    awgn,
    quantise,
    sc_decode,
)
from polarsc.cli.main import main

code = Code.construct(n=32, k=16, construction="ga", design_ebn0=2.0)
assert Code(frozen=code.frozen) == code
assert (code.n, code.k, code.rate, code.info[-1]) == (32, 16, 0.5, 31)
assert Code.from_order(order=[0, 1, 2, 3], k=1).info.tolist() == [3]

bits, values = np.arange(16) % 2, np.arange(32) % 3 == 0
sent = code.encode(bits=bits, systematic=True, bit_reversed=True, frozen_values=values)
llrs = awgn(codewords=sent, ebn0=9, rate=code.rate, rng=1)
words = quantise(llrs=llrs, q=5, scale=1.0)
for u in (
    sc_decode(llrs=llrs, code=code, exact=True, bit_reversed=True, frozen_values=values),
    sc_decode(words, code, q=5, bit_reversed=True, frozen_values=values),
):
    assert (code.message(u=u, systematic=True) == bits).all()

options = {"q": 5, "name": "mine", "bit_reversed": True, "frozen_values": True, "pe": "gates"}
bare = Decoder(n=32, arch="line", igc="ram", **options)
assert all(getattr(bare, name) == value for name, value in options.items())
assert (bare.n, bare.arch, bare.igc, bare.axi, bare.code, bare.pes) == (
    32,
    "line",
    "ram",
    0,
    None,
    None,
)
assert (bare.decode(llrs=words, code=code, frozen_values=values) == u).all()

fast = Decoder(
    n=32, arch="fast", axi=True, pes=8, llrs_per_beat=4, out_bytes=2, tag_bits=3, code=code
)
assert (fast.pes, fast.llrs_per_beat, fast.out_bytes, fast.tag_bits, fast.code) == (
    8,
    4,
    2,
    3,
    code,
)
assert (len(fast.llr_packet(llrs=words)), len(fast.mask_packet(code=code))) == (32, 4)
file = fast.convert(folder="rtl")
assert file.read_text() == fast.verilog()
assert Decoder.load(manifest=file.with_suffix(".json")) == fast

report = bare.simulate(
    code=code, frames=2, ebn0=3, seed=2, stimulus="awgn", waves=True, folder="run"
)
assert (report.frames, report.mismatches, report.failure) == (2, 0, None)
assert (report.latency_cycles, report.cycles_per_frame) == (62, 62)
assert report.verilog.exists() and report.waves.exists()

assert all(issubclass(kind, PolarscError) for kind in (CheckError, InputError, ToolError))
assert issubclass(InputError, ValueError) and __version__
assert main(["chart", "-n", "8"]) == 0
