"""Finds the DCIs in a slot by trying each candidate on the Verilog. Run: python blind_search.py [L]

A phone is not told where its DCIs are, or how long. It decodes every candidate with its own RNTI,
and keeps those that pass the CRC.
"""

import sys
from pathlib import Path

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.runner import get_results, get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

from polarsc import Decoder, NrCode, quantise

DECODER = Decoder(arch="nr", link="down", name="dci_decoder")
RNTI, CCE = 0x4601, 108  # a control channel element has 108 bits
# (first CCE, CCEs), each tried at two payload sizes: 20 candidates.
PLACES = [(1, 1), (9, 1), (17, 1), (25, 1), (6, 2), (22, 2), (12, 4), (28, 4), (8, 8), (16, 16)]
CANDIDATES = [(first, size, a) for first, size in PLACES for a in (39, 60)]
OURS, SOMEONE_ELSES = [(12, 4, 39), (22, 2, 60)], (28, 4, 39)


def received_slot(rng):
    """The LLRs of 32 CCEs at Es/N0 = 3 dB, as signed bytes; and the payloads that are for us."""
    symbols, payloads = np.zeros(32 * CCE), {}
    for first, size, a in [*OURS, SOMEONE_ELSES]:
        rnti, payload = RNTI if (first, size, a) in OURS else 0x1234, rng.integers(0, 2, a)
        sent = NrCode("dci", a, size * CCE, rnti).encode(payload)
        symbols[first * CCE : (first + size) * CCE] = 1 - 2.0 * sent
        payloads[first, size, a] = payload.tolist()
    noisy = symbols + rng.normal(0, 10 ** (-3 / 20), symbols.size)
    return quantise(noisy, q=8, scale=24), {place: payloads[place] for place in OURS}


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def search(dut):
    Clock(dut.aclk, 20, "ns").start()
    dut.aresetn.value = 0
    await ClockCycles(dut.aclk, 2)
    config = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis_config"), dut.aclk)
    frames = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.aclk)
    answers = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.aclk)
    for peer in (config, frames, answers):
        peer.log.setLevel("WARNING")
    await ClockCycles(dut.aclk, 2)
    dut.aresetn.value = 1

    llrs, planted = received_slot(np.random.default_rng(1))
    for first, size, a in CANDIDATES:
        await config.send(DECODER.config_packet(NrCode("dci", a, size * CCE, RNTI)))
        await frames.send(DECODER.llr_packet(llrs[first * CCE : (first + size) * CCE]))
    found = {}
    for first, size, a in CANDIDATES:
        packet = await answers.recv()
        if packet.tuser == 0:
            bits = np.unpackbits(np.array(packet.tdata), count=a, bitorder="little").tolist()
            found[first, size, a] = bits
            print(f"found a DCI in CCEs {first} to {first + size - 1}:", "".join(map(str, bits)))
    assert found == planted


def main():
    size, build = int(sys.argv[1]) if sys.argv[1:] else 8, Path("sim_build/blind_search")
    verilog = Decoder(arch="nr", link="down", list_size=size, name=DECODER.name).convert(build)
    runner = get_runner("icarus")
    runner.build(sources=[verilog], hdl_toplevel=DECODER.name, build_dir=build, always=True)
    results = runner.test(Path(__file__).stem, DECODER.name, build_dir=build)
    sys.exit(get_results(results) != (1, 0))  # one test ran, and none failed


if __name__ == "__main__":
    main()
