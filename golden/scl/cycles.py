"""What the list core does in each clock cycle."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arithmetic import Llrs
from ..channel import llr_limit
from ..code import Code
from ..encoder import Bits, Mask
from ..spec import SHORTEST_CODE, Spec, settled
from .model import NodeByNode, leaf_kind, widened
from .parities import Parities
from .walk import Origins

FRAME_GAP = 5  # the most cycles from a frame's last to the next frame's first
_BEFORE_A_FORK = {
    "information": ["search"],
    "parity": ["search", "mend"],
    "repetition": ["sum"] * 2,
}


@dataclass(frozen=True)
class Cycle:
    """One cycle for the node of `size` bits from bit `start`.

    An "f" or a "g" gives a row of `values`, with a column for each path. A "sort" has the metrics
    of its 2L candidates. The other kinds are "search", "mend", "sum", "add", "settle" and "wait".
    """

    kind: str
    start: int
    size: int
    values: Llrs | None = None


class _Timed(NodeByNode):
    """Decodes one frame, and notes each cycle. `forks` overrides whether to fork again."""

    def __init__(self, spec: Spec, frozen: Mask, parities: Parities, forks: bool | None) -> None:
        super().__init__(frozen, parities, settled(spec.list_size), spec.q)
        self._pes, self._forks = settled(spec.pes), forks
        self.cycles: list[Cycle] = []
        self._node = 0, frozen.size
        self._ended_frozen = False

    def _note(self, kind: str, values: Llrs | None = None) -> None:
        self.cycles.append(Cycle(kind, *self._node, values))

    def visit(self, llrs: Llrs, start: int) -> tuple[Bits, Origins]:
        size, (before, before_size) = len(llrs), self._node
        self._node = start, size
        if size < self.frozen.size:
            # The memory needs a cycle for a parent of two rows that has only just been written;
            # and after a frozen right child, the pointer to the next parent needs one.
            just_written = (
                before_size == 2 * size == 4 * self._pes and before <= start < before + before_size
            )
            climbs = self._ended_frozen and before_size < size
            if self.cycles and (just_written or climbs):
                self._note("wait")
            for row in reversed(range(0, size, self._pes)):
                self._note("g" if start & size else "f", llrs[row : row + self._pes])
        self._ended_frozen = not self.information(start, start + size)
        return super().visit(llrs, start)

    def charge(self, llrs: Llrs, codeword: Bits | None) -> None:
        super().charge(llrs, codeword)
        for kind in () if codeword is None else ("wait", "wait", "sum", "add", "settle"):
            self._note(kind)

    def decide(self, llrs: Llrs, start: int) -> tuple[Bits, Origins] | None:
        kind = leaf_kind(self.frozen[start : start + len(llrs)])
        for step in _BEFORE_A_FORK.get(kind or "", ()):
            self._note(step)
        decided = super().decide(llrs, start)
        if decided:
            self._note("settle")
        return decided

    def _fork(self, first: Llrs, second: Llrs) -> tuple[NDArray[np.intp], Bits]:
        self._note("add")
        self._note("sort", np.minimum(np.concatenate([first, second]), self._worst))
        return super()._fork(first, second)

    def _futile(self, flipped: Bits) -> bool:
        return super()._futile(flipped) if self._forks is None else not self._forks


def frame_cycles(
    spec: Spec, llrs: Llrs, frozen: Mask, parities: Parities, forks: bool | None = None
) -> list[Cycle]:
    """Every cycle of one frame. A short one is filled up with frozen bits that are certain."""
    extra = (0, max(2 * settled(spec.pes), SHORTEST_CODE, frozen.size) - frozen.size)
    channel = np.pad(widened(llrs, frozen.size, spec.q), extra, constant_values=llr_limit(spec.q))
    walk = _Timed(spec, np.pad(frozen, extra, constant_values=True), parities, forks)
    if frozen.all():  # it heads for the last bit
        half = channel.size // 2
        walk.begin(1)
        sums = np.repeat((channel[:half] + channel[half:])[:, None], walk.size, axis=1)
        walk.visit(sums, half)
    else:
        walk.decode(channel[None])
    return walk.cycles


def schedule(spec: Spec, code: Code, forks: bool = True) -> list[Cycle]:
    """The longest that a frame of this code can take; or without `forks`, the shortest."""
    llrs = np.zeros(code.n, dtype=int)
    return frame_cycles(spec, llrs, code.frozen, Parities.of(code, None), forks)
