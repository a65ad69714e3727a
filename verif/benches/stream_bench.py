"""The cocotb bench of the stream decoders. cocotbext-axi drives it; a watcher reads the pins."""

import logging
import random
from pathlib import Path

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge, RisingEdge, Timer
from cocotbext.axi import AxiStreamSink

from ...hdl.top.ports import ports_of
from ..simulators.packing import bytes_to_bits
from .job import PAYLOAD, Findings, Job
from .mask_rules import MaskRules
from .nr_rules import NrRules
from .sampling import Dut, Sampler
from .stream_rules import Handshake, Pins, StreamRules
from .stream_traffic import MaskTraffic, NrTraffic


class Watcher:
    """Hands the pins to the rules, half a cycle before each rising edge."""

    def __init__(self, dut: Dut, job: Job, findings: Findings) -> None:
        self._findings, self._junk = findings, job.options.get("junk", 0)
        self._rng = random.Random(job.seed)
        self._known = True
        self._sampler = Sampler(dut, job, findings)
        check = job.spec.family.check if job.probes else None
        self._new_check = lambda: check(job.spec, self._sampler) if check else None
        self._check = self._new_check()
        self.rules = (NrRules if job.spec.link else MaskRules)(job.spec, findings)
        self._clock, ports = dut.aclk, ports_of(job.spec)[1:]
        self._pins = {port.name: dut[port.name] for port in ports}
        self._inputs = [port.name for port in ports if port.direction == "input"]
        self._outputs = [port.name for port in ports if port.direction == "output"]

    def _text(self, name: str) -> str:
        return str(self._pins[name].value)

    def _defined(self, name: str) -> str:
        text = self._text(name)
        if text.strip("01"):
            self._findings.mismatch(f"{name} is {text}")
            self._known = False
        return text

    def _high(self, name: str) -> bool:
        return self._defined(name) == "1"

    def _sample(self) -> Pins:
        frames, config, output = (
            Handshake(self._high(f"{stream}_tvalid"), self._high(f"{stream}_tready"))
            for stream in ("s_axis", "s_axis_config", "m_axis")
        )
        beat, word = Pins.beat, Pins.word
        if frames.moves:
            data, tag = (int(self._text(name), 2) for name in ("s_axis_tdata", "s_axis_tid"))
            beat = data, self._high("s_axis_tlast"), tag
        if config.moves:
            last = "s_axis_config_tlast" not in self._pins or self._high("s_axis_config_tlast")
            word = int(self._text("s_axis_config_tdata"), 2), last
        payload = tuple(map(self._defined, PAYLOAD)) if output.valid else ()
        return Pins(not self._high("aresetn"), frames, config, output, beat, word, payload)

    async def watch_cycle(self) -> bool:
        """False once an output is X or Z, on which the peers cannot go on."""
        await FallingEdge(self._clock)
        self._findings.cycles += 1
        pins = self._sample()
        if self._sampler.showing and self.rules.awaited and pins.output.valid:
            for name, value in zip(PAYLOAD, self.rules.expected(), strict=True):
                self._sampler.show(f"expected_{name}", value)
        if self._check:
            self._check.check_cycle()
        for task in self.rules.edge(pins):
            if self._check:
                self._check.expect(task)
        if pins.reset:
            self._check = self._new_check()
        if self._junk and self._rng.random() < 0.05:
            await self._shake(pins)
        return self._known

    async def _shake(self, pins: Pins) -> None:
        """Change every input between two edges. Junk stays on the payload of an idle stream."""
        outputs = list(map(self._text, self._outputs))
        inputs = {name: self._pins[name].value for name in self._inputs}
        for name in self._inputs:
            if name != "aresetn":  # the peers would take it for a reset
                self._pins[name].value = self._rng.getrandbits(len(self._pins[name]))
        await Timer(1, "ns")
        for name, text in zip(self._outputs, outputs, strict=True):
            if self._text(name) != text:
                self.rules.broken(2, f"{name} followed an input within the cycle")
        idle = {"s_axis": not pins.frames.valid, "s_axis_config": not pins.config.valid}
        for name, value in inputs.items():
            stream, _, signal = name.rpartition("_")
            if signal == "tvalid" or not idle.get(stream):
                self._pins[name].value = value


async def _receive(sink: AxiStreamSink, rules: StreamRules, findings: Findings) -> None:
    """What the peer makes of the output must be the frame's bits, too."""
    while True:
        packet = await sink.recv()
        if not rules.delivered:
            findings.mismatch("the sink got a packet that ends no frame")
            continue
        bits = rules.delivered.popleft().bits
        got = bytes_to_bits(bytes(packet.tdata))[: bits.size]
        if not np.array_equal(got, bits):
            findings.mismatch(f"frame {len(findings.decoded)}: the sink got other bits")
        findings.decoded.append(got.tolist())


@cocotb.test()
async def every_beat_keeps_the_rules(dut: Dut) -> None:
    job, findings = Job.load(Path.cwd()), Findings(events={"lost to resets": 0})
    logging.getLogger(f"cocotb.{job.spec.name}").setLevel(logging.ERROR)
    dut.aresetn.value = 0
    Clock(dut.aclk, 10, "ns").start(start_high=False)
    await RisingEdge(dut.aclk)
    traffic = (NrTraffic if job.spec.link else MaskTraffic)(dut, job, findings)
    watcher = Watcher(dut, job, findings)
    dut.aresetn.value = 1

    rules = watcher.rules
    cocotb.start_soon(_receive(traffic.sink, rules, findings))
    sender = cocotb.start_soon(traffic.send())
    patience, quiet = 4 * traffic.longest_pause, 0
    tolerated = job.options.get("tolerated", 1000)
    while quiet < 64 and findings.mismatches <= tolerated and await watcher.watch_cycle():
        quiet = quiet + 1 if sender.done() and not rules.awaited else 0
        if findings.cycles - rules.last_transfer > patience:
            shy = rules.awaited and str(dut.m_axis_tready.value) == "0"
            how = f"no beat moved for {patience} cycles, with {len(rules.awaited)} frames inside"
            rules.broken(3 if shy else 1, how + "; the sink waits for m_axis_tvalid" * bool(shy))
            break
    findings.save(Path.cwd())
    assert not findings.mismatches, findings.failure
