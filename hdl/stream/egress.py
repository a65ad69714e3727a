"""The output side: a queue of words for each lane, emptied in the order that the frames came."""

from myhdl import always, always_comb, concat

from ..module import In, Logic, Out, module, wire
from ..wiring import bit, join, part
from .fifo import fifo
from .packer import packer


@module
def take_turns(
    lane: In, known: In, filled: In, words: In, advance: In, available: Out, word: Out, pop: Out
) -> Logic:
    """Reads the queue of the lane that has the oldest frame."""
    width = len(word)
    first, second = wire("pop_first"), wire("pop_second")

    @always_comb
    def select() -> None:
        available.next = known and ((lane and filled[1]) or (not lane and filled[0]))
        word.next = words[2 * width : width] if lane else words[width:]
        first.next = advance and not lane
        second.next = advance and lane

    @always_comb
    def take() -> None:
        pop.next = concat(second, first)

    return select, take


@module
def stream_register(
    clk: In, rst: In, available: In, beat: In, last: In, tready: In,
    advance: Out, finish: Out, tvalid: Out, payload: Out,
) -> Logic:  # fmt: skip
    """Holds a beat until it is taken. `finish` marks the loading of a frame's last beat."""

    @always_comb
    def make_way() -> None:
        advance.next = available and (tready or not tvalid)

    @always_comb
    def end_of_frame() -> None:
        finish.next = advance and last

    @always(clk.posedge)
    def present() -> None:
        tvalid.next = available or (tvalid and not tready)
        if advance:
            payload.next = beat
        if rst:
            tvalid.next = 0
            payload.next = 0

    return make_way, end_of_frame, present


@module
def egress(
    clk: In, rst: In, launch: In, launch_label: In, launch_lane: In, credit: Out, drain: Out,
    valid: In, last: In, decided: In, frozen: In,
    tdata: Out, tkeep: Out, tlast: Out, label: Out, tvalid: Out, tready: In,
    *, frames: int, depth: int,
) -> None:  # fmt: skip
    """Packs, queues and sends the decoded frames.

    credit  fewer than `frames` frames are between `launch` and the output
    drain   lane 0's queue of `depth` words is at most half full
    """
    lanes = len(valid)
    width, size = len(decided) // lanes, len(tdata) + len(tkeep) + 1
    words = [wire(f"lane{lane}_word", size) for lane in range(lanes)]
    filled, pop = wire("filled", lanes), wire("pop", lanes)
    for lane, word in enumerate(words):
        push, packed = wire(f"lane{lane}_push"), wire(f"lane{lane}_packed", size)
        packer(
            f"lane{lane}_packer",
            *(clk, rst, bit(valid, lane), bit(last, lane)),
            *(part(decided, lane * width, width), part(frozen, lane * width, width), push),
            *(part(packed, 0, len(tdata)), part(packed, len(tdata), len(tkeep))),
            bit(packed, size - 1),
        )
        spare = wire(f"lane{lane}_unused_spare") if drain is None else drain
        queue = push, packed, bit(pop, lane), word, bit(filled, lane), spare
        fifo(f"lane{lane}_words", clk, rst, *queue, depth=depth, limit=depth // 2)

    entry = join(launch_label, launch_lane) if lanes > 1 else launch_label
    oldest, finish = wire("oldest", len(entry)), wire("finish")
    known = wire("known" if lanes > 1 else "unused_known")
    fifo("labels", clk, rst, launch, entry, finish, oldest, known, credit, depth=frames)
    available, word, advance = bit(filled, 0), words[0], bit(pop, 0)
    if lanes > 1:
        available, word, advance = wire("available"), wire("word", size), wire("advance")
        lane_bit = bit(oldest, len(label))
        take_turns("turns", lane_bit, known, filled, join(*words), advance, available, word, pop)
    stream_register(
        "output_register",
        *(clk, rst, available, join(word, part(oldest, 0, len(label))), bit(word, size - 1)),
        *(tready, advance, finish, tvalid, join(tdata, tkeep, tlast, label)),
    )
