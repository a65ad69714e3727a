"""A cocotb test of receiver.v, with polarsc as the golden model. Run: python test_receiver.py"""

import sys
from pathlib import Path

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.runner import get_results, get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

from polarsc import Code, Decoder, awgn, quantise

CODE = Code.construct(128, 64)
DECODER = Decoder(
    arch="fast", n=128, pes=16, code=CODE, llrs_per_beat=1, out_bytes=1, name="my_decoder"
)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def noisy_frames(dut):
    Clock(dut.clk, 10, "ns").start()
    dut.reset_n.value = 0
    await ClockCycles(dut.clk, 2)
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "soft"), dut.clk)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "byte"), dut.clk)
    await ClockCycles(dut.clk, 2)
    dut.reset_n.value = 1

    rng = np.random.default_rng(1)
    messages = rng.integers(0, 2, (10, CODE.k))
    frames = quantise(awgn(CODE.encode(messages), 2.0, CODE.rate, rng))
    for llrs in frames:
        await source.send(DECODER.llr_packet(llrs))
    for expected in CODE.message(DECODER.decode(frames)):
        packet = await sink.recv()
        assert bytes(packet.tdata) == np.packbits(expected, bitorder="little").tobytes()
        assert packet.tuser == 0


def main():
    build = Path("sim_build/receiver")
    runner = get_runner("icarus")
    runner.build(
        sources=[Path(__file__).with_name("receiver.v"), DECODER.convert(build)],
        hdl_toplevel="receiver",
        build_dir=build,
        always=True,
    )
    results = runner.test(Path(__file__).stem, "receiver", build_dir=build)
    sys.exit(get_results(results) != (1, 0))  # one test ran, and none failed


if __name__ == "__main__":
    main()
