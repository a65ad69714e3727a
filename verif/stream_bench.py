"""The cocotb bench of the stream decoders. cocotbext-axi drives it; a watcher checks the pins.

The watcher feeds the model with the beats that were really transferred, so it judges any traffic:
malformed packets, code changes at any moment, and resets.
"""

import logging
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

from ..golden.code import Code
from ..golden.spec import CONFIG_BITS
from ..golden.stream import Result, StreamModel, llr_bytes, mask_bytes
from .job import Findings, Job
from .packing import bytes_to_bits
from .sampling import Sampler, known, wrong_bit
from .schedule_check import ScheduleCheck

_PAYLOAD = ("m_axis_tdata", "m_axis_tkeep", "m_axis_tlast", "m_axis_tid", "m_axis_tuser")
_HANDSHAKE = ("s_axis_tready", "s_axis_config_tready", "m_axis_tvalid")


class Watcher:
    """Checks the handshake rules and each output beat, half a cycle before each rising edge."""

    def __init__(self, dut: Any, job: Job, findings: Findings) -> None:
        self._dut, self._spec, self._findings = dut, job.spec, findings
        self._sampler = Sampler(dut, job)
        pruned = job.spec.architecture.pruned and job.probes
        self._schedule = ScheduleCheck(job.spec, self._sampler, findings) if pruned else None
        self._start = self.last_transfer = 0
        self.delivered: deque[Result] = deque()
        self._clear()

    def _clear(self) -> None:
        self._model = StreamModel(self._spec)
        self.awaited: deque[tuple[int, Result]] = deque()
        self._beat = 0
        self._stalled: list[str] | None = None

    async def run(self) -> None:
        dut = self._dut
        while True:
            await FallingEdge(dut.aclk)
            self._show_expected()
            self._findings.cycles += 1
            seen = {name: known(str(dut[name].value)) for name in _HANDSHAKE}
            for name in (name for name, value in seen.items() if value is None):
                self._findings.mismatch(f"{name} is {dut[name].value}")
            self._check_output(bool(seen["m_axis_tvalid"]))
            if self._schedule:
                self._schedule.check()
            if not dut.aresetn.value:
                self._findings.events["lost to resets"] += len(self.awaited)
                self.last_transfer = self._findings.cycles
                self._clear()
                if self._schedule:
                    self._schedule.clear()
                continue
            if seen["s_axis_config_tready"] and dut.s_axis_config_tvalid.value:
                self._take_mask_beat()
            if seen["s_axis_tready"] and dut.s_axis_tvalid.value:
                self._take_llr_beat()

    def _take_mask_beat(self) -> None:
        self.last_transfer = self._findings.cycles
        if self._model.mid_frame:
            self._findings.mismatch("a mask word was taken in the middle of a frame")
        dut = self._dut
        self._model.mask_beat(
            int(dut.s_axis_config_tdata.value), bool(dut.s_axis_config_tlast.value)
        )

    def _take_llr_beat(self) -> None:
        self.last_transfer = self._findings.cycles
        if self._model.mid_mask:
            self._findings.mismatch("LLRs were taken in the middle of a mask")
        if not self._model.mid_frame:
            self._start = self._findings.cycles
        dut = self._dut
        word, last, tag = dut.s_axis_tdata.value, dut.s_axis_tlast.value, dut.s_axis_tid.value
        if result := self._model.llr_beat(int(word), bool(last), int(tag)):
            self.awaited.append((self._start, result))
            if self._schedule:
                self._schedule.expect(result)

    def _expected(self) -> list[int]:
        result = self.awaited[0][1]
        beats = result.beats(self._spec.out_bytes)
        return [*beats[self._beat], int(self._beat == len(beats) - 1), result.tag, result.flags]

    def _show_expected(self) -> None:
        if self._sampler.showing and self.awaited and str(self._dut.m_axis_tvalid.value) == "1":
            for name, value in zip(_PAYLOAD, self._expected(), strict=True):
                if name != "m_axis_tkeep":
                    self._sampler.show(f"expected_{name}", value)

    def _check_output(self, valid: bool) -> None:
        found = self._findings
        payload = [str(self._dut[name].value) for name in _PAYLOAD] if valid else None
        if self._stalled is not None and payload != self._stalled:
            found.mismatch("m_axis changed before its beat was taken")
        taken = valid and bool(self._dut.m_axis_tready.value)
        self._stalled = None if taken else payload
        if payload is None or not taken:
            return
        if not self.awaited:
            found.mismatch("m_axis has a beat, but no frame is in flight")
            return
        self.last_transfer = found.cycles
        expected = self._expected()
        for name, text, value in zip(_PAYLOAD, payload, expected, strict=True):
            if wrong := wrong_bit(text, value):
                place, how = wrong
                found.mismatch(
                    f"frame {len(found.ends)}, beat {self._beat}, {name}[{place}]: {how}"
                )
        self._beat += 1
        if expected[2]:
            start, result = self.awaited.popleft()
            self._beat = 0
            self.delivered.append(result)
            found.starts.append(start)
            found.ends.append(found.cycles)
            found.latencies.append(found.cycles - start)
            found.count("flagged" if result.flags else "good")


def _pauses(rng: np.random.Generator, share: float, longest: int) -> Iterator[bool]:
    """Pause for about `share` of the cycles, now and then for long enough to fill every queue."""
    while True:
        yield from (rng.random(int(rng.integers(1, 64))) < share).tolist()
        if rng.random() < 0.02:
            yield from [True] * int(rng.integers(longest))


def _misfit(packet: bytes, unit: int, rng: np.random.Generator) -> bytes:
    """The packet cut short, or run on past its end."""
    units = int(rng.integers(1, 2 * len(packet) // unit + 2))
    return (3 * packet)[: units * unit]


async def _send(dut: Any, job: Job, findings: Findings, frames: Any, masks: Any) -> None:
    spec, options = job.spec, job.options
    rng = np.random.default_rng([job.seed, 1])
    code = spec.code
    for number, offer in enumerate(job.offers):
        wanted = Code(offer.frame.frozen)
        if wanted != code:
            await frames.wait()
            code, packet = wanted, mask_bytes(wanted)
            if rng.random() < options.get("malformed", 0):
                code, packet = None, _misfit(packet, CONFIG_BITS // 8, rng)
            await masks.send(packet)
            findings.count("code changes")
            # Half the time the frame does not wait, and races the mask.
            if rng.random() >= options.get("race", 0):
                await masks.wait()
        llrs = offer.frame.llrs.astype(np.int64)
        if rng.random() < options.get("overdrive", 0):
            llrs = llrs * int(rng.integers(2, 200))
        packet = llr_bytes(spec, llrs)
        if rng.random() < options.get("malformed", 0):
            packet = _misfit(packet, spec.llrs_per_beat * spec.bytes_per_llr, rng)
        await frames.send(AxiStreamFrame(packet, tid=number % (1 << spec.tag_bits)))
        if offer.reset_after is not None:
            await ClockCycles(dut.aclk, offer.reset_after + 1)
            frames.clear()
            masks.clear()
            dut.aresetn.value = 0
            await ClockCycles(dut.aclk, int(rng.integers(1, 3)))
            dut.aresetn.value = 1
            findings.count("resets")
            code = spec.code
    await frames.wait()


async def _receive(sink: Any, watcher: Watcher, findings: Findings) -> None:
    """What the peer makes of the output must be the frame's bits, too."""
    while True:
        packet = await sink.recv()
        if not watcher.delivered:
            findings.mismatch("the sink got a packet that ends no frame")
            continue
        bits = watcher.delivered.popleft().bits
        got = bytes_to_bits(bytes(packet.tdata))[: bits.size]
        if not np.array_equal(got, bits):
            findings.mismatch(f"frame {len(findings.decoded)}: the sink got other bits")
        findings.decoded.append(got.tolist())


@cocotb.test()
async def every_beat_matches_the_model(dut: Any) -> None:
    job, findings = Job.load(Path.cwd()), Findings(events={"lost to resets": 0})
    logging.getLogger(f"cocotb.{job.spec.name}").setLevel(logging.ERROR)
    dut.aresetn.value = 0
    Clock(dut.aclk, 10, "ns").start(start_high=False)
    await RisingEdge(dut.aclk)
    frames, masks, sink = (
        kind(AxiStreamBus.from_prefix(dut, prefix), dut.aclk, dut.aresetn, reset_active_level=False)
        for kind, prefix in (
            (AxiStreamSource, "s_axis"),
            (AxiStreamSource, "s_axis_config"),
            (AxiStreamSink, "m_axis"),
        )
    )
    frames.queue_occupancy_limit_frames = 1
    longest = 8 * job.spec.n
    for number, (peer, option) in enumerate([(frames, "idle"), (masks, "idle"), (sink, "stall")]):
        if share := job.options.get(option):
            rng = np.random.default_rng([job.seed, 2, number])
            peer.set_pause_generator(_pauses(rng, share, longest if peer is sink else longest // 8))
    await RisingEdge(dut.aclk)
    dut.aresetn.value = 1

    watcher = Watcher(dut, job, findings)
    cocotb.start_soon(watcher.run())
    cocotb.start_soon(_receive(sink, watcher, findings))
    sender = cocotb.start_soon(_send(dut, job, findings, frames, masks))
    patience, quiet = 5 * longest + 1000, 0
    while quiet < 4 and not findings.mismatches > 1000:
        await ClockCycles(dut.aclk, 16)
        quiet = quiet + 1 if sender.done() and not watcher.awaited else 0
        if findings.cycles - watcher.last_transfer > patience:
            findings.mismatch(
                f"no beat moved for {patience} cycles; {len(watcher.awaited)} frames wait"
            )
            break
    findings.save(Path.cwd())
    assert not findings.mismatches, findings.failure
