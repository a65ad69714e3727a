"""One of the paper's cores as the shell's engine: frames are gathered, then handed over whole."""

from myhdl import always, always_comb, concat

from ...golden.spec import CONFIG_BITS, Spec
from ..core import core
from ..module import In, Logic, Out, module, waive_unused, wire
from ..storage import keep, register
from ..wiring import bits, flag, shared
from .engine import Link, Shape, Taps


def shape(spec: Spec) -> Shape:
    """The core cannot pause, so a frame is launched only when its output is sure of a place."""
    lanes, words = spec.architecture.lanes, max(spec.n // (8 * spec.out_bytes), 1)
    frames = max(2 * lanes, min(8, 16 // words))
    return Shape(spec.n, spec.n, spec.architecture.beat_bits, frames, frames * words)


@module
def frame_buffer(clk: In, write: In, place: In, llrs: In, frame: Out) -> Logic:
    """A register for each beat of a frame."""
    beats = len(frame) // len(llrs)
    enable = wire("enable", beats)
    register.array("beat", beats, shared(clk), enable, shared(llrs), frame)

    @always_comb
    def decode() -> None:
        enable.next = 1 << place if write else 0

    return decode


@module
def mask_buffer(clk: In, write: In, word: In, done: In, span: In, mask: Out) -> Logic:
    """Shifts a mask in, word by word.

    With `span`, for bit-reversed order: a short code's LLRs then fall on every 2^s-th position of
    the long code, so its mask is spread out to match, one doubling a cycle.
    """
    n = len(mask)
    if n <= len(word):
        waive_unused("the code is shorter than a word")

        @always(clk.posedge)
        def load() -> None:
            if write:
                mask.next = word[n:]

    elif span is None:

        @always(clk.posedge)
        def load() -> None:
            if write:
                mask.next = concat(word, mask[n:CONFIG_BITS])

    else:
        short = bits(len(span))
        half = n // 2

        @always(clk.posedge)
        def load() -> None:
            short.next = short << 1
            if write:
                mask.next = concat(word, mask[n:CONFIG_BITS])
                short.next = ~span if done else 0
            elif short != 0:
                for i in range(half):
                    mask.next[2 * i] = mask[i]
                    mask.next[2 * i + 1] = 1

    return load


@module
def occupancy(
    clk: In, rst: In, arrive: In, way_out: In, full: Out, leave: Out, empty: Out
) -> Logic:
    """Whether a buffer holds a frame. One may arrive on the edge on which another leaves."""

    @always_comb
    def status() -> None:
        leave.next = full and way_out
        empty.next = not full

    @always(clk.posedge)
    def advance() -> None:
        full.next = (arrive or (full and not way_out)) and not rst

    return status, advance


@module
def launch_one(in_ready: In, credit: In, full: In, way_out: Out, in_valid: Out) -> Logic:
    """Offers the buffered frame to a core with one lane."""

    @always_comb
    def offer() -> None:
        way_out.next = in_ready and credit
        in_valid.next = full and credit

    return offer


@module
def launch_two(
    clk: In, rst: In, in_ready: In, credit: In, full: In,
    way_out: Out, in_valid: Out, launch: Out, lane: Out,
) -> Logic:  # fmt: skip
    """Runs a second buffer, so that two frames can enter the core on consecutive edges."""
    held = flag()

    @always_comb
    def offer() -> None:
        in_valid.next = held and credit
        launch.next = held and credit and in_ready
        way_out.next = not held or (credit and in_ready)

    @always(clk.posedge)
    def advance() -> None:
        if way_out:
            held.next = full
        lane.next = launch and not lane
        if rst:
            held.next = 0
            lane.next = 0

    return offer, advance


def build(link: Link) -> Taps:
    spec, clk, rst = link.spec, link.clk, link.rst
    frame, mask = wire("frame", spec.n * spec.q), wire("mask", spec.n)
    frame_buffer("frame_buffer", clk, link.write, link.place, link.llrs, frame)
    spread = spec.bit_reversed and spec.n > CONFIG_BITS
    ending = (link.mask_done, link.span) if spread else (None, None)
    mask_buffer("mask_buffer", clk, link.mask_write, link.mask_word, *ending, mask)

    full, way_out, leave = wire("full"), wire("way_out"), wire("leave")
    in_valid, in_ready = wire("in_valid"), wire("in_ready")
    occupancy("occupancy", clk, rst, link.done, way_out, full, leave, link.room)
    if spec.architecture.lanes == 1:
        taps = Taps(leave, link.label)
        launch_one("launcher", in_ready, link.credit, full, way_out, in_valid)
    else:
        frame, mask = keep("held_frame", clk, leave, frame), keep("held_mask", clk, leave, mask)
        taps = Taps(wire("launch"), keep("held_label", clk, leave, link.label), wire("lane"))
        outputs = way_out, in_valid, taps.launch, taps.lane
        launch_two("launcher", clk, rst, in_ready, link.credit, full, *outputs)
    outputs = link.valid, link.last, link.decided, link.frozen
    core("core", clk, rst, in_valid, in_ready, frame, mask, None, *outputs, spec=spec)
    return taps
