"""What the words on the NR core's streams mean."""

from collections import deque

import numpy as np
from numpy.typing import ArrayLike

from ...common.errors import InputError
from ..code import Code
from ..spec import Spec, settled
from ..stream import CRC_FAILED, EARLY_TLAST, MISSING_TLAST, Result, Task, llr_bytes, mask_bytes
from .code import CHANNELS, NrCode
from .core import byte_sums, core_decode, normalised

NO_SUCH_CODE = 4
BEAT = 8


def config_word(code: NrCode) -> int:
    return code.a | code.e << 16 | code.rnti << 32 | CHANNELS.index(code.channel) << 48


def config_bytes(code: Code | NrCode) -> bytes:
    """The packet that sets a code of either kind."""
    return mask_bytes(code) if isinstance(code, Code) else config_word(code).to_bytes(8, "little")


def code_of_word(spec: Spec, word: int) -> NrCode | None:
    """None if the core has no such code."""
    a, e, rnti, channel = word & 0xFFFF, word >> 16 & 0xFFFF, word >> 32 & 0xFFFF, word >> 48
    if channel >= len(CHANNELS) - (spec.link == "down"):
        return None
    try:
        return NrCode(CHANNELS[channel], a, e, rnti if CHANNELS[channel] == "dci" else None)
    except InputError:
        return None


def frame_bytes(spec: Spec, llrs: ArrayLike) -> bytes:
    """One frame, filled up to whole beats."""
    packet = llr_bytes(spec, llrs)
    return packet + bytes(-len(packet) % BEAT)


class NrStreamModel:
    """Takes the beats that were transferred into an NR core since its reset."""

    def __init__(self, spec: Spec) -> None:
        self._spec, self._data, self._tag, self._announced = spec, b"", 0, 0
        self.codes: deque[NrCode | None] = deque()

    @property
    def beats(self) -> int:
        """Of the frame that is coming in."""
        return len(self._data) // BEAT

    def config_beat(self, word: int) -> None:
        self.codes.append(code_of_word(self._spec, word))

    def llr_beat(self, word: int, last: bool, tag: int) -> tuple[list[Task], Result | None]:
        """The segments that can now be decoded; and the result, if this beat ends a frame."""
        if not self._data:
            self._tag, self._announced = tag, 0
        self._data += word.to_bytes(BEAT, "little")
        code, size, tasks = self.codes[0], len(self._data), []
        if last:
            self.codes.popleft()
        data, self._data = self._data, b"" if last else self._data
        if code is None:
            nothing = np.zeros(0, dtype=np.uint8)
            return [], Result(nothing, self._tag, NO_SUCH_CODE | CRC_FAILED) if last else None
        whole = code.segments if last else min(size // code.block.e, code.segments - 1)
        if whole == self._announced:
            return [], None
        llrs = np.frombuffer(data.ljust(code.e, b"\0")[: code.e], dtype=np.int8)
        for segment in normalised(byte_sums(llrs, code), code)[self._announced : whole]:
            tasks.append(Task(segment, code.block.code.frozen, code.parities))
        self._announced = whole
        if not last:
            return tasks, None
        bits, ok = core_decode(llrs, code, settled(self._spec.list_size))
        framing = EARLY_TLAST if size < code.e else MISSING_TLAST if size >= code.e + BEAT else 0
        return tasks, Result(bits, self._tag, framing | (0 if ok and not framing else CRC_FAILED))
