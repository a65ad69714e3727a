"""The cocotb bench of the unrolled core: the rules of docs/unrolled.md, in every cycle."""

from collections import deque
from pathlib import Path

import cocotb
import numpy as np
from cocotb.triggers import Timer

from ...golden.channel import llr_limit
from ...golden.spec import settled
from ...golden.stream import llr_bytes
from ...golden.unrolled.model import QUEUE_CYCLES, stages
from ..simulators.packing import pack
from .job import Findings, Job
from .sampling import Dut, Sampler, wrong_bit


class Scoreboard:
    """Each frame inside, with the edge that took it and the bits that it must give."""

    def __init__(self, dut: Dut, job: Job, findings: Findings) -> None:
        self._dut, self._findings, self._sampler = dut, findings, Sampler(dut, job, findings)
        self._k, self.latency = settled(job.spec.code).k, len(stages(settled(job.spec.code)))
        self.inside: deque[tuple[int, int]] = deque()
        self._was_reset, self._held, self._unstalled = True, False, True

    def _broken(self, rule: int, how: str) -> None:
        self._findings.mismatch(f"rule {rule}: {how}")

    def outputs(self) -> tuple[str, ...]:
        names = ("s_axis_tready", "m_axis_tvalid", "m_axis_tdata")
        return tuple(str(self._dut[name].value) for name in names)

    def edge(self, answer: int | None, taking: bool, reset: bool) -> bool:
        """`answer` is that of the frame on offer. Returns whether that is taken."""
        found, inside, (ready, valid, data) = self._findings, self.inside, self.outputs()
        if (ready + valid).strip("01"):
            found.mismatch(f"s_axis_tready is {ready} and m_axis_tvalid {valid}")
        self._unstalled |= not inside
        due = bool(inside) and found.cycles >= inside[0][0] + self.latency
        if self._was_reset and "1" in ready + valid:
            self._broken(4, "s_axis_tready or m_axis_tvalid is high after a reset")
        elif not self._was_reset and ready == "0" and len(inside) <= self.latency:
            self._broken(3, f"s_axis_tready is low with {len(inside)} frames inside")
        if valid == "1" and not due:
            self._broken(2, f"a beat comes less than {self.latency} cycles after any frame")
        elif valid == "0" and (self._held or (due and self._unstalled)):
            self._broken(1 if self._held else 2, "m_axis_tvalid is low, though a beat is due")
        elif valid == "1":
            self._check_beat(data, taking)
        self._held = valid == "1" and not taking and not reset
        self._unstalled &= not self._held
        self._was_reset = reset
        if reset:
            found.events["lost to resets"] += len(inside)
            inside.clear()
        elif answer is not None and ready == "1":
            inside.append((found.cycles, answer))
            return True
        elif answer is not None and inside:
            found.count("cycles held up by the output")
        return False

    def _check_beat(self, data: str, taking: bool) -> None:
        found, (start, answer) = self._findings, self.inside[0]
        self._sampler.show("expected_m_axis_tdata", answer)
        found.first_output = found.first_output or found.cycles
        if wrong := wrong_bit(data, answer):
            self._broken(1, f"frame {len(found.ends)}, m_axis_tdata[{wrong[0]}]: {wrong[1]}")
        if taking:
            self.inside.popleft()
            found.decoded.append([int(digit == "1") for digit in data[::-1][: self._k]])
            found.passed.append(True)
            found.starts.append(start)
            found.ends.append(found.cycles)
            found.latencies.append(found.cycles - start)
            found.count("good")


@cocotb.test()
async def every_cycle_keeps_the_rules(dut: Dut) -> None:
    job, findings = Job.load(Path.cwd()), Findings(events={"lost to resets": 0})
    spec, rng, options = job.spec, np.random.default_rng(job.seed), job.options
    scoreboard, half_period = Scoreboard(dut, job, findings), Timer(5, "ns")
    frames = np.array([offer.frame.llrs for offer in job.offers], dtype=np.int64)
    overdriven = rng.random((len(frames), 1)) < options.get("overdrive", 0)
    frames *= np.where(overdriven, rng.integers(1, 1 << 3 * spec.bytes_per_llr, frames.shape), 1)
    limit = llr_limit(spec.q)
    answers = settled(spec.code).message(spec.decode(np.clip(frames, -limit, limit)))
    words = (int.from_bytes(llr_bytes(spec, frame), "little") for frame in frames)
    queue = deque(zip(job.offers, words, map(pack, answers), strict=True))

    dut.aclk.value = dut.aresetn.value = dut.s_axis_tvalid.value = dut.m_axis_tready.value = 0
    await half_period
    offering, reset_in, jam, quiet, waited = False, -1, int(options.get("jam", 0)), 0, 0
    while quiet < QUEUE_CYCLES and findings.mismatches <= options.get("tolerated", 1000):
        dut.aclk.value = 1
        await half_period
        findings.cycles += 1
        before = scoreboard.outputs()
        waited += 1
        if queue and waited > queue[0][0].gap and rng.random() >= options.get("idle", 0):
            offering = True
        if not jam and rng.random() < options.get("stall", 0) / 50:  # until the queue is full
            jam = 4 * scoreboard.latency + 30
        taking = not jam and rng.random() >= options.get("stall", 0)
        jam, reset, reset_in = max(jam - 1, 0), reset_in == 0, reset_in - 1
        dut.aclk.value, dut.aresetn.value = 0, int(not reset)
        dut.s_axis_tvalid.value, dut.m_axis_tready.value = int(offering), int(taking)
        if offering:
            dut.s_axis_tdata.value = queue[0][1]
        elif options.get("junk"):
            dut.s_axis_tdata.value = pack(rng.integers(0, 2, len(dut.s_axis_tdata)))
        await half_period
        if scoreboard.outputs() != before:
            findings.mismatch("rule 5: an output followed an input within the cycle")
        if scoreboard.edge(queue[0][2] if offering else None, taking, reset):
            delay, offering, waited = queue.popleft()[0].reset_after, False, 0
            reset_in = reset_in if delay is None else delay
        if reset:
            findings.count("resets")
        quiet = 0 if queue or scoreboard.inside or reset_in >= 0 else quiet + 1
        if findings.cycles > max(findings.ends[-1:], default=0) + 10**5:
            findings.mismatch("rule 1: nothing has left for 100,000 cycles")
            break
    findings.save(Path.cwd())
    assert not findings.mismatches, findings.failure
