"""The pruned core against its cycle model: what it works on, and each LLR, in every cycle."""

from collections import deque

from ..golden.pruned_cycles import Operation, operations
from ..golden.spec import Spec
from ..golden.stream import Result
from .job import Findings
from .sampling import Sampler, first_difference, known

_REST = "nothing"


class ScheduleCheck:
    """A frame may begin whenever it has been loaded. From then on every cycle is the model's, bar
    the wait before a block, which lasts while the core shows that its output queue is full.
    """

    def __init__(self, spec: Spec, sampler: Sampler, findings: Findings) -> None:
        self._spec, self._sampler, self._findings = spec, sampler, findings
        self.clear()

    def clear(self) -> None:
        self._frames: deque[Result] = deque()
        self._operations: deque[Operation] = deque()
        self._was_paused = False

    def expect(self, frame: Result) -> None:
        self._frames.append(frame)

    def check(self) -> None:
        seen = self._observe()
        paused, self._was_paused = self._was_paused, self._sampler.text("paused") == "1"
        if not self._operations and seen != _REST and self._frames:
            frame = self._frames.popleft()
            self._operations += operations(
                frame.llrs, frame.code.frozen, self._spec.q, self._spec.pes
            )
            if self._operations[0].kind == "wait":  # it looked like the rest before the frame
                self._operations.popleft()
        expected = self._operations[0] if self._operations else Operation("wait", 0, 0)
        if self._operations and not (expected.kind == "wait" and paused):
            self._operations.popleft()
        self._sampler.show("node_size", 0 if seen == _REST else self._size(seen))
        self._sampler.show("expected_node_size", self._size(self._describe(expected)))
        if paused:
            self._findings.count("cycles held up by the output")
        if seen != self._describe(expected):
            self._findings.mismatch(
                f"at bit u[{expected.start}]: expected {self._describe(expected)}, got {seen}"
            )
            return
        first = expected.pes % self._spec.pes
        for name, values in expected.llrs.items():
            actual = self._sampler.llrs(f"pe.{name}", first, expected.pes)
            self._sampler.show_llrs(f"pe_{name}", actual)
            self._sampler.show_llrs(f"pe_expected_{name}", values.tolist())
            if difference := first_difference(values.tolist(), actual):
                place = f"the node of {expected.size} bits at u[{expected.start}]"
                self._findings.mismatch(f"{place}, {name}{difference}")

    def _size(self, description: str) -> int:
        return 0 if description == _REST else int(description.split()[-2])

    def _describe(self, operation: Operation) -> str:
        if operation.kind == "wait":
            return _REST
        if operation.size > self._spec.pes:
            return f"a row of {2 * self._spec.pes} LLRs"
        return f"a {'split' if operation.kind == 'split' else 'decision'} of {operation.size} LLRs"

    def _observe(self) -> str:
        wide, visited, splits = (
            known(self._sampler.text(p)) for p in ("wide", "visited", "splits")
        )
        if wide is None or visited is None or visited.bit_count() + wide > 1:
            return "unknown or several operations on 0 LLRs"
        if wide:
            return f"a row of {2 * self._spec.pes} LLRs"
        if not visited:
            return _REST
        level = (visited.bit_length() - 1) // 2
        return f"a {'split' if splits else 'decision'} of {self._spec.pes >> level} LLRs"
