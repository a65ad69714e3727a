"""The numbered rules of docs/streams.md, judged from the pins alone, one cycle at a time."""

from collections import deque
from dataclasses import dataclass
from functools import lru_cache, partial

from ...families.design import Design
from ...golden.stream import CRC_FAILED, Result, StreamModel
from .job import PAYLOAD, Findings
from .sampling import wrong_bit


@dataclass(frozen=True)
class Handshake:
    valid: bool = False
    ready: bool = False

    @property
    def moves(self) -> bool:
        return self.valid and self.ready


@dataclass(frozen=True)
class Pins:
    """What stands before a rising edge. A beat is (tdata, tlast, tid), and given if it moves."""

    reset: bool = True
    frames: Handshake = Handshake()
    masks: Handshake = Handshake()
    output: Handshake = Handshake()
    beat: tuple[int, bool, int] = (0, False, 0)
    word: tuple[int, bool] = (0, False)
    payload: tuple[str, ...] = ()


class StreamRules:
    """The model says what a frame must give. The rules say when it must, and may, be let in."""

    def __init__(self, spec: Design, findings: Findings) -> None:
        self._spec, self._findings = spec, findings
        self._before = Pins()
        self._pace = lru_cache(maxsize=16)(partial(spec.family.pace, spec))
        self.last_transfer = 0
        self.delivered: deque[Result] = deque()
        self._clear()

    def _clear(self) -> None:
        self._model = StreamModel(self._spec, self._spec.judge)
        self.awaited: deque[tuple[int, Result]] = deque()
        self._beat = self._beats = self._start = self._since_reset = 0
        self._frame_due = False
        # The cycle from which a waiting packet must be let in, and the rule that says so.
        self._free: tuple[int, int] | None = self._after_mask(5)
        self._steady_ends: list[int] = []
        self._unbroken: set[int] = set()  # the starts of frames that followed with no gap or mask
        self._gap, self._stalled_at = True, self._findings.cycles

    def _after_mask(self, rule: int) -> tuple[int, int]:
        return self._findings.cycles + self._pace(self._model.code).mask + 2, rule

    def broken(self, rule: int, how: str) -> None:
        self._findings.mismatch(f"rule {rule}: {how}")

    def edge(self, pins: Pins) -> Result | None:
        """Judge one cycle. Returns the frame that it completes on the input, if any."""
        result = None
        self._check_output(pins)
        self._check_admission(pins)
        if pins.reset:
            self._findings.events["lost to resets"] += len(self.awaited)
            self._clear()
        else:
            self._gap |= pins.masks.valid or not pins.frames.valid
            if not pins.output.ready:
                self._stalled_at = self._findings.cycles
            if pins.masks.moves:
                self._take_word(pins)
            if pins.frames.moves:
                result = self._take_beat(pins)
        if pins.reset or pins.masks.moves or pins.frames.moves or pins.output.moves:
            self.last_transfer = self._findings.cycles
        self._before = pins
        return result

    def _check_admission(self, pins: Pins) -> None:
        before, model, now = self._before, self._model, self._findings.cycles
        if before.reset and (pins.frames.ready or pins.masks.ready or pins.output.valid):
            self.broken(5, "a tready or m_axis_tvalid is high after a reset")
        if before.reset:
            return
        frame_in = pins.frames.ready and not before.frames.ready
        mask_in = pins.masks.ready and not before.masks.ready
        if frame_in and not before.frames.valid:
            self.broken(3, "s_axis_tready rose before its tvalid")
        if mask_in and not before.masks.valid:
            self.broken(3, "s_axis_config_tready rose before its tvalid")
        if pins.masks.ready and (model.mid_frame or pins.frames.ready):
            self.broken(8, "a mask is let in in the middle of a frame")
        if pins.frames.ready and model.mid_mask:
            self.broken(8, "LLRs are let in in the middle of a mask")
        if pins.frames.ready and not model.mid_frame and before.frames.moves:
            self.broken(6, "a frame follows the one before with no idle cycle")
        if frame_in and before.masks.valid and not self._frame_due:
            self.broken(9, "a frame went before a mask that was waiting")
        if mask_in and not model.mid_mask and before.frames.valid:
            self._findings.count("masks that went before a frame")
            if self._frame_due:
                self.broken(9, "a second mask went before a frame that had waited for the first")
        if frame_in and before.masks.valid:
            self._findings.count("frames that went between two masks")
        if model.mid_frame and not pins.frames.ready:
            self.broken(6, "s_axis_tready fell in the middle of a frame")
        if pins.frames.ready or pins.masks.ready:
            self._free = None
        elif self._free and now >= self._free[0] and (before.frames.valid or before.masks.valid):
            self.broken(self._free[1], "a packet still waits, though the decoder has room")
            self._free = None

    def _take_word(self, pins: Pins) -> None:
        self._model.mask_beat(*pins.word)
        if not self._model.mid_mask:
            self._frame_due, self._free = pins.frames.valid, self._after_mask(6)

    def _take_beat(self, pins: Pins) -> Result | None:
        now = self._findings.cycles
        if not self._model.mid_frame:
            self._start, self._frame_due, self._beats = now, False, 0
        self._beats += 1
        result = self._model.llr_beat(*pins.beat)
        if result:
            if not self.awaited:
                self._free = now + 1 + self._pace(result.code).load - self._beats, 6
            self.awaited.append((self._start, result))
            self._since_reset += 1
            malformed = result.flags & ~CRC_FAILED
            self._unbroken |= set() if self._gap or malformed else {self._start}
            self._gap = False
        return result

    def expected(self) -> list[int]:
        """The values of `PAYLOAD` on the next output beat."""
        result = self.awaited[0][1]
        beats = result.beats(self._spec.streams.out_bytes)
        return [*beats[self._beat], int(self._beat == len(beats) - 1), result.tag, result.flags]

    def _check_output(self, pins: Pins) -> None:
        found, before = self._findings, self._before
        stalled = before.output.valid and not before.output.ready and not before.reset
        if stalled and pins.payload != before.payload:
            self.broken(1, "m_axis changed before its beat was taken")
        if not pins.output.valid:
            return
        if not self.awaited:
            self.broken(1 if self._since_reset else 5, "m_axis has a beat, but no frame is inside")
            return
        if not pins.output.ready:
            return
        found.first_output = found.first_output or found.cycles
        start, result = self.awaited[0]
        expected = self.expected()
        rules = [*[1 if result.bits.size else 4] * 3, 7, 10]
        for name, text, value, rule in zip(PAYLOAD, pins.payload, expected, rules, strict=True):
            if wrong := wrong_bit(text, value):
                where = f"frame {len(found.ends)}, beat {self._beat}"
                self.broken(rule, f"{where}, {name}[{wrong[0]}]: {wrong[1]}")
        self._beat += 1
        if expected[2]:
            self.awaited.popleft()
            self._beat = 0
            self.delivered.append(result)
            found.starts.append(start)
            found.ends.append(found.cycles)
            found.latencies.append(found.cycles - start)
            found.count("flagged" if result.flags & ~CRC_FAILED else "good")
            found.passed.append(not result.flags & CRC_FAILED)
            if not found.passed[-1]:
                found.count("failed CRCs")
            self._check_pace(start, result)

    def _check_pace(self, start: int, result: Result) -> None:
        """Over a round of the lanes, among frames that nothing outside has held up."""
        lanes, ends = self._spec.architecture.lanes, self._steady_ends
        if start not in self._unbroken or start <= self._stalled_at:
            ends.clear()
            return
        self._unbroken.remove(start)
        ends.append(self._findings.cycles)
        if len(ends) > 2 * lanes:
            self._findings.count("frames in a steady flow")
            taken, most = (ends[-1] - ends[~lanes]) / lanes, self._pace(result.code).frame
            if taken > most:
                self.broken(6, f"a frame takes {taken:g} cycles in a steady flow, not {most}")
