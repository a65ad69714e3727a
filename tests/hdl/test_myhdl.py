"""The cores and the paper's parts in a MyHDL design of one's own, and in MyHDL's simulator."""

import subprocess
import sys
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from myhdl import Signal, Simulation, StopSimulation, block, delay, instance, intbv, toVerilog

from polarsc import Decoder, InputError, NrCode, blocks
from polarsc.golden.crc import Crc, message_length
from polarsc.golden.paper.cycles import CycleModel
from polarsc.hdl.paper import pe_words
from polarsc.verif.benches.sampling import known
from polarsc.verif.kits.kit import kit_of
from polarsc.verif.runs.plan import Plan
from polarsc.verif.runs.simulate import simulate as run_on_icarus
from polarsc.verif.simulators.packing import bytes_to_bits, pack

full = pytest.mark.full


def simulate(part, steps, clock=None):
    """`steps` sets the inputs and yields. A cycle then passes, or with no clock a moment."""

    @block
    def bench():
        @instance
        def drive():
            for _ in steps:
                for level in (1, 0):
                    yield delay(5)
                    if clock is not None:
                        clock.next = level
            raise StopSimulation

        return part(), drive

    simulation = Simulation(bench())
    try:
        simulation.run(quiet=1)
    finally:
        simulation.quit()


@pytest.mark.parametrize("arch", ["tree", "line", "lookahead", "parallel"])
@pytest.mark.parametrize(
    ("n", "options"),
    [
        (8, {}),
        (8, {"textbook": True, "pe": "gates", "igc": "ram", "inner_bits": 8}),
        (64, {}),
        pytest.param(64, {"textbook": True}, marks=full),
    ],
    ids=["8", "8-textbook", "64", "64-textbook"],
)
def test_the_papers_cores_in_every_cycle(arch, n, options, new_rng):
    decoder = Decoder(arch=arch, n=n, **options)
    pins, model, ends = decoder.signals(), CycleModel(decoder.design.parameters), []
    offers = kit_of(decoder.design).stress_offers(14 if n == 8 else 2, new_rng(1))
    frames = [offer.frame for offer in offers]

    def steps():
        pins["rst"].next = 1
        yield
        pins["rst"].next = 0
        while frames or not model.idle:
            frame = frames.pop(0) if frames and model.in_ready else None
            pins["in_valid"].next = frame is not None
            if frame:
                pins["in_llr"].next, pins["in_frozen"].next = (
                    pack(frame.llrs, 6),
                    pack(frame.frozen),
                )
            expected = model.edge(frame).pins
            yield
            assert {pin: int(pins[pin]) for pin in expected} == expected
            ends.append(expected["out_last"].bit_count())

    simulate(lambda: decoder.block(**pins), steps(), pins["clk"])
    assert sum(ends) == len(offers)


def answer_of(core, config, packet):
    """The bytes on m_axis for one frame, and its flags."""
    pins, answer, flags = core.signals(), bytearray(), []

    def beats(stream, data):
        size = len(pins[f"{stream}_tdata"]) // 8
        return [int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size)]

    def steps():
        yield
        pins["aresetn"].next = pins["m_axis_tready"].next = 1
        for stream, data in (("s_axis_config", config), ("s_axis", packet)):
            words = beats(stream, data) if data else []
            for number, word in enumerate(words, 1):
                pins[f"{stream}_tdata"].next, pins[f"{stream}_tvalid"].next = word, 1
                if f"{stream}_tlast" in pins:
                    pins[f"{stream}_tlast"].next = number == len(words)
                while not pins[f"{stream}_tready"]:
                    yield
                yield
                pins[f"{stream}_tvalid"].next = 0
        for _ in range(2000):
            if pins["m_axis_tvalid"]:
                answer.extend(int(pins["m_axis_tdata"]).to_bytes(4, "little"))
                if pins.get("m_axis_tlast", True):
                    flags.append(int(pins.get("m_axis_tuser", 0)) % 16)
                    return
            yield

    simulate(lambda: core.block(**pins), steps(), pins["aclk"])
    return bytes_to_bits(bytes(answer)), flags


@pytest.mark.parametrize(
    "options",
    [
        {"arch": "parallel", "n": 32, "axi": True},
        {"arch": "fast", "n": 64, "pes": 8},
        {"arch": "list", "n": 32, "list_size": 2, "pes": 8},
        {"arch": "unrolled", "n": 16},
        {"arch": "encoder", "n": 64},
        {"arch": "nr-encoder", "link": "down"},
        {"arch": "nr", "link": "down", "list_size": 1},
        pytest.param({"arch": "fast", "n": 64, "pes": 8, "lanes": 2}, marks=full),
        pytest.param({"arch": "adaptive", "n": 32, "list_size": 2, "crc": "crc6"}, marks=full),
        pytest.param({"arch": "list", "n": 64, "list_size": 4, "lanes": 2}, marks=full),
        pytest.param({"arch": "nr", "list_size": 2, "lanes": 2, "extended": True}, marks=full),
    ],
    ids=lambda options: options["arch"],
)
def test_each_family_gives_a_right_frame(options):
    core, rng = Decoder(**options), np.random.default_rng(1)
    code = NrCode("dci", 12, 108, 7) if core.design.takes_5g else core.code
    checked = {"crc": core.crc} if core.crc else {}
    crc = core.crc and Crc.parse(core.crc)
    message = rng.integers(0, 2, message_length(getattr(code, "a", code.k), crc))
    sent = code.encode(message, **checked)
    config = b"" if core.arch == "unrolled" else core.config_packet(code)
    if core.design.role == "encoder":
        packet, wanted = np.packbits(message, bitorder="little").tobytes(), sent
    else:
        llrs = (1 - 2 * sent.astype(int)) * rng.integers(8, 20, sent.size)
        llrs[5] = -np.sign(llrs[5])
        packet, wanted = core.llr_packet(llrs), message
    bits, flags = answer_of(core, config, packet)
    assert (bits[: wanted.size].tolist(), flags) == (wanted.tolist(), [0])


def llr(value):
    """In four bits."""
    return (value < 0) << 3 | min(abs(value), 7)


def f(a, b):
    return llr(int(np.sign(a * b)) * min(abs(a), abs(b)))


LLRS = [((llr(a), llr(b)), a, b) for a, b in product(range(-7, 8), repeat=2)]
# For each part: the widths of its outputs, and for every input what they must be.
PARTS = {
    "merged_pe": ((4, 4, 4), {pair: (f(a, b), llr(b + a), llr(b - a)) for pair, a, b in LLRS}),
    "type1_pe": (
        (4, 4, 1),
        {pair: (llr(b + a), llr(b - a), abs(a) < abs(b)) for pair, a, b in LLRS},
    ),
    "type2_pe": ((4,), {pair: (f(a, b),) for pair, a, b in LLRS}),
    "adder_subtractor": (
        (4, 4, 1, 1),
        {
            (x, y): ((x + y) % 16, (x - y) % 16, x + y > 15, x < y)
            for x, y in product(range(16), repeat=2)
        },
    ),
}


def signal(width):
    return Signal(False) if width == 1 else Signal(intbv(0)[width:])


def on_icarus(design, bench):
    """Converts a user's design, with no warning, and gives what a bench of it prints."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", DeprecationWarning)
        design.convert(name="mine", testbench=False)
    Path("tb.v").write_text(f"module tb; {bench} endmodule")
    subprocess.run("iverilog -g2005 -o tb tb.v mine.v".split(), check=True)
    lines = subprocess.check_output(["vvp", "tb"], text=True).splitlines()
    return [tuple(map(int, line.split())) for line in lines]


@pytest.mark.parametrize(
    ("name", "style"), [*((name, {}) for name in PARTS), ("merged_pe", {"pe": "gates"})]
)
def test_a_part_for_every_input_in_both_simulators(name, style):
    widths, table = PARTS[name]
    a, b, outputs, seen = signal(4), signal(4), [signal(width) for width in widths], []

    def steps():
        for a.next, b.next in table:
            yield
            seen.append(tuple(map(int, outputs)))

    def part():
        return getattr(blocks, name)(a, b, *outputs, **style)

    simulate(part, steps())
    assert seen == list(table.values())

    wires = [f"out{i}" for i in range(len(widths))]
    design = part()
    declared = "".join(f"wire [{w - 1}:0] {wire}; " for w, wire in zip(widths, wires, strict=True))
    shown = f'#1 $display("{"%d " * len(wires)}", {", ".join(wires)});'
    steps = "".join(f"a = {x}; b = {y}; {shown}\n" for x, y in table)
    bench = (
        f"reg [3:0] a, b; {declared} mine m(a, b, {', '.join(wires)}); initial begin {steps} end"
    )
    assert on_icarus(design, bench) == seen


def test_the_igc_keeps_each_left_childs_codeword():
    """u = 0010 011 has the codewords 1010, 11 and 1. The last is lowest, and so is u_0."""
    u, stores = [0, 0, 1, 0, 0, 1, 1], [1, 2, 1, 4, 1, 2, 1]
    clk, newest, store, sums, seen = signal(1), signal(1), signal(3), signal(7), []

    @block
    def mine(clk, newest, store, sums):
        return blocks.igc(clk, newest, store, sums)

    def steps():
        for newest.next, store.next in zip(u, stores, strict=True):
            yield
        seen.append(int(sums))

    design = mine(clk, newest, store, sums)
    ticks = "".join(
        f"u = {x}; s = {y}; #1 c = 1; #1 c = 0; " for x, y in zip(u, stores, strict=True)
    )
    bench = "reg c = 0, u; reg [2:0] s; wire [6:0] sums; mine m(c, u, s, sums);"
    assert on_icarus(design, f'{bench} initial begin {ticks} $display("%d", sums); end') == [
        (0b0101_11_1,)
    ]
    simulate(lambda: blocks.igc(clk, newest, store, sums), steps(), clk)
    assert seen == [0b0101_11_1]


def test_the_example(root):
    done = subprocess.run(
        [sys.executable, root / "examples/myhdl/receiver.py"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "MyHDL:  1011 0110" in done.stdout and "Icarus: 1011 0110" in done.stdout
    assert "stage1_pe_0" in Path("sim_build/myhdl/bench.vcd").read_text()


def test_a_simulation_leaves_the_verilog_and_the_converter_as_they_were():
    decoder = Decoder(arch="line", n=4, q=5)
    toVerilog.header = "// mine"
    before, pins = decoder.verilog(), decoder.signals()
    simulate(lambda: decoder.block(**pins), range(3), pins["clk"])
    header, toVerilog.header = toVerilog.header, ""
    assert (decoder.verilog(), header) == (before, "// mine")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"in_llr": signal(47)}, "in_llr needs 48 bits, but its signal has 47"),
        ({"in_llr": Signal(intbv(0, -(2**47), 2**47))}, "in_llr needs an unsigned signal"),
        ({"rst": 0}, "rst needs an unsigned signal"),
        ({"reset": signal(1)}, "there is no port reset; there are clk, rst"),
    ],
)
def test_a_wrong_signal_is_named(change, cause):
    with pytest.raises(InputError, match=cause):
        Decoder(n=8).block(**Decoder(n=8).signals() | change)


def test_an_inner_module_says_where_to_go():
    with pytest.raises(InputError, match=r"use polarsc.blocks or Decoder.block\(\)"):
        pe_words.merged_pe(a=signal(6), b=signal(6), out=None)
    with pytest.raises(InputError, match="no signal is given for clk, rst"):
        Decoder(n=8).block()


@full
@pytest.mark.parametrize(
    ("options", "frames"),
    [
        ({"arch": "line", "n": 64, "axi": True, "bit_reversed": True}, 12),
        ({"arch": "fast", "n": 128, "pes": 8}, 20),
        ({"arch": "fast", "n": 64, "pes": 8, "lanes": 2}, 20),
        ({"arch": "list", "n": 64, "pes": 8, "list_size": 2, "crc": "crc6"}, 12),
        ({"arch": "unrolled", "n": 16}, 60),
        ({"arch": "encoder", "n": 128, "crc": "crc6", "systematic": True}, 40),
        ({"arch": "nr-encoder"}, 8),
        ({"arch": "nr", "list_size": 1, "extended": True}, 8),
    ],
    ids=lambda value: value["arch"] if isinstance(value, dict) else "",
)
def test_under_stress_it_is_the_verilog_in_every_cycle(options, frames, tmp_path):
    """Icarus's pins are played into MyHDL's simulator."""
    core = Decoder(**options)
    run_on_icarus(
        core.design, None, tmp_path, Plan(frames, stimulus="stress"), False, coverage=True
    )
    pins, (clock, *ports) = core.signals(), core.design.interface.ports
    tape, played = (tmp_path / "pins.txt").read_text().splitlines(), []

    def steps():
        for line in tape:
            for port, text in zip(ports, line.split(), strict=True):
                if port.direction == "input":
                    pins[port.name].next = known(text) or 0
                elif known(text) is not None:
                    assert pins[port.name] == known(text), (len(played), port.name)
            played.append(line)
            yield

    simulate(lambda: core.block(**pins), steps(), pins[clock.name])
    assert len(played) > 100
