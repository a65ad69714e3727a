"""Frames in bulk through the compiled C model. `engine.c` is the other side."""

import ctypes
from ctypes import c_float, c_int, c_size_t, c_uint64, c_void_p
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common.errors import ToolError
from ..golden.arithmetic import FixedPoint, Llrs, recovered_frames
from ..golden.channel import llr_limit
from ..golden.code import Code
from ..golden.encoder import Bits, Mask, bit_reversal, transform
from ..golden.scl.decode import by_conventions
from ..golden.scl.parities import Decoded, Parities
from . import compiler
from .decoders import CDecoder, c_file

SIDE_BY_SIDE = 64  # frames: the bytes of the widest vectors
_LONGEST_AT_FULL_WIDTH = 1 << 17  # beyond this, a quarter as many frames save memory
NOISE = "xoshiro128++ and Box-Muller, with tails to 6.66 standard deviations"


class _PolarCode(ctypes.Structure):
    _fields_ = [("n", c_size_t), ("info_before", c_void_p), ("systematic", c_int)]


class _RadioLink(ctypes.Structure):
    _fields_ = [
        ("seed", c_uint64),
        ("sent", c_size_t),
        ("places", c_void_p),
        ("coherence", c_size_t),
        ("mean", c_float),
        ("scale", c_float),
        ("unsent_llr", c_int),
    ]


class Link(NamedTuple):
    """What lies between the encoder and the decoder."""

    seed: int  # of 64 bits
    mean_llr: float
    scale: float
    coherence: int | None = None
    bit_reversed: bool = False


@cache
def _library(decoder: CDecoder, frames: int) -> ctypes.CDLL:
    return compiler.load(decoder.source(frames, {}, c_file("noise.c"), c_file("engine.c")))


def _address(array: NDArray[np.generic]) -> c_void_p:
    """It keeps its array alive."""
    return array.ctypes.data_as(c_void_p)


@dataclass(frozen=True)
class Engine:
    """A decoder with its code. If it is `systematic`, the message stands in the codeword."""

    decoder: CDecoder
    code: Code
    systematic: bool = False

    @property
    def frames(self) -> int:
        """That it decodes side by side."""
        return SIDE_BY_SIDE if self.code.n <= _LONGEST_AT_FULL_WIDTH else SIDE_BY_SIDE // 4

    @property
    def library(self) -> ctypes.CDLL:
        return _library(self.decoder, self.frames)

    def _call(self, name: str, link: Link | None, *arguments: object) -> None:
        """A function of `engine.c` that takes the code, then any link, and then these."""
        code = self.code
        info_before = np.concatenate([[0], np.cumsum(~code.frozen)]).astype(np.uint32)
        records: list[ctypes.Structure] = [
            _PolarCode(code.n, _address(info_before), self.systematic)
        ]
        if link:
            sent = bit_reversal(code.n) if link.bit_reversed else np.arange(code.n)
            places = np.pad(sent[code.matching.kept], (0, code.sent % 2), "edge").astype(np.uint32)
            unsent = llr_limit(self.decoder.q) if code.matching.shortens else 0
            channel = link.coherence or 0, link.mean_llr, link.scale, unsent
            records.append(_RadioLink(link.seed, code.sent, _address(places), *channel))
        if getattr(self.library, name)(*map(ctypes.byref, records), *arguments):
            raise ToolError(f"the C model has too little memory for N = {code.n}")

    def judge(self, llrs: Llrs, frozen_values: Bits | None = None) -> Decoded:
        """All N bits of û for each row of q-bit `llrs`, as the core's NumPy model gives them."""
        code, order = self.code, self.decoder.bit_reversed
        frames = recovered_frames(llrs, code.matching, FixedPoint(self.decoder.q))
        unchecked = Parities.of(code, None)  # any CRC is compiled into the decoder
        return by_conventions(self._decode, frames, code, unchecked, order, frozen_values)

    def _decode(self, frames: Llrs, _code: Code, _parities: Parities) -> Decoded:
        frames = np.ascontiguousarray(frames, self.decoder.llr_type)
        words, failed = np.empty(frames.shape, np.uint8), np.empty(len(frames), bool)
        arrays = map(_address, (frames, words, failed))
        self._call("decode_frames", None, c_size_t(len(frames)), *arrays)
        return Decoded(transform(words) if self.systematic else words, ~failed)

    def quantise(self, llrs: Llrs, scale: float) -> Llrs:
        """As it quantises the frames that it makes."""
        reals = np.ascontiguousarray(llrs, np.float32)
        out = np.empty(reals.shape, self.decoder.llr_type)
        self.library.quantise(_address(reals), c_size_t(reals.size), c_float(scale), _address(out))
        return out

    def errors(self, link: Link, first: int, count: int) -> tuple[NDArray[np.uint32], Mask]:
        """Of so many random frames from number `first` on: their wrong bits, and which pass."""
        wrong, failed = np.empty(count, np.uint32), np.empty(count, bool)
        span = c_uint64(first), c_size_t(count)
        self._call("count_errors", link, *span, _address(wrong), _address(failed))
        return wrong, ~failed
