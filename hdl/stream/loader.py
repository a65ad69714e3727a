"""The input side: masks and frames, each checked and padded to a length that the core can take.

A short code sits at the start of a longer one. The other bits are frozen and their LLRs are the
largest positive value, which f passes over, so the result is exactly the short decoder's.
"""

from myhdl import always, always_comb

from ..module import In, Logic, Out, module, wire
from ..wiring import bits, flag


@module
def arbiter(
    clk: In, rst: In, room: In, mask_busy: In, frame_busy: In, mask_waiting: In, mask_ready: In,
    frame_waiting: In, take_mask: Out, take_frame: Out,
) -> Logic:  # fmt: skip
    """Between packets, a waiting mask goes first. A frame that waited through it is then due."""
    free, frame_due = flag(), flag()

    @always_comb
    def between_packets() -> None:
        free.next = room and not mask_busy and not frame_busy

    @always_comb
    def grant() -> None:
        take_mask.next = free and mask_waiting and not frame_due
        take_frame.next = free and frame_waiting and (frame_due or not mask_waiting)

    @always(clk.posedge)
    def remember() -> None:
        frame_due.next = frame_waiting and (mask_ready or frame_due) and not take_frame and not rst

    return between_packets, grant, remember


@module
def mask_loader(
    clk: In, rst: In, grant: In, tdata: In, tvalid: In, tready: Out, tlast: In,
    busy: Out, write: Out, word: Out, done: Out, span: Out, malformed: Out,
    *, built_in: tuple[int, ...], n: int, padded: int, paced: bool,
) -> Logic:  # fmt: skip
    """Writes out a mask: the built-in one after reset, then each packet of the stream.

    span       the code's length in words, less one
    malformed  the packet was no power of two long (it is filled up) or too long (it is cut)
    If paced, it rests after each word, until the next one is offered.
    """
    width = len(word)
    ones = (1 << width) - 1
    beyond_n = ones >> n << n
    last_built_in, last_allowed = len(built_in) - 1, max(n // width, 1) - 1
    last_padded = max(padded // width, 1) - 1
    booting, taking, filling, skipping = flag(), flag(), flag(), flag()
    step, ends, hold = flag(), flag(), flag()
    index, grown, stored = bits(len(span)), bits(len(span)), bits(width)

    @always_comb
    def look_up() -> None:
        stored.next = built_in[index]

    @always_comb
    def status() -> None:
        tready.next = (taking and not hold) or skipping
        busy.next = booting or taking or filling or skipping
        step.next = (booting or filling or (taking and tvalid)) and not hold
        ends.next = index == last_built_in if booting else filling or tlast or index == last_allowed
        grown.next = span if filling else span | index

    @always(clk.posedge)
    def advance() -> None:
        write.next = step
        hold.next = paced and (step or (hold and taking and not tvalid)) and not rst
        done.next = step and ends and index == grown | last_padded
        if skipping and tvalid and tlast:
            skipping.next = 0
        if step:
            word.next = ones if filling else (stored if booting else tdata | beyond_n)
            index.next = index + 1
            span.next = grown
            if ends:
                booting.next = 0
                taking.next = 0
                filling.next = index != grown | last_padded
                if taking:
                    skipping.next = not tlast
                    malformed.next = not tlast or index != grown
        if grant or rst:
            index.next = 0
            span.next = 0
            malformed.next = 0
            taking.next = not rst
        if rst:
            booting.next = 1
            filling.next = 0
            skipping.next = 0
            write.next = 0
            done.next = 0

    return look_up, status, advance


@module
def saturate(wide: In, narrow: Out) -> Logic:
    """Narrow a two's-complement number, clipping what does not fit."""
    size, top = len(wide), len(narrow) - 1
    highest, lowest = (1 << top) - 1, 1 << top
    all_sign = (1 << (size - top)) - 1

    fits, extreme = flag(), bits(top + 1)

    @always_comb
    def judge() -> None:
        fits.next = wide[size:top] == 0 or wide[size:top] == all_sign
        extreme.next = lowest if wide[size - 1] else highest

    @always_comb
    def clip() -> None:
        narrow.next = wide[top + 1 :] if fits else extreme

    return judge, clip


@module
def frame_loader(
    clk: In, rst: In, grant: In, last_beat: In,
    tdata: In, tvalid: In, tready: Out, tlast: In, tid: In,
    busy: Out, write: Out, place: Out, llrs: Out, done: Out, tag: Out, early: Out, missing: Out,
    *, q: int, padded: int,
) -> Logic:  # fmt: skip
    """Writes out a frame, beat by beat. It ends at `tlast` or at `last_beat`, whichever is first.

    LLRs lost to an early `tlast` are 0. `tag`, `early` and `missing` hold until the next frame.
    """
    count = len(llrs) // q
    certain = sum(((1 << (q - 1)) - 1) << (q * i) for i in range(count))
    last_padded = padded // count - 1
    narrowed = wire("narrowed", len(llrs))
    saturate.array("saturate", count, tdata, narrowed)
    padding, in_code, step, at_end = flag(), flag(), flag(), flag()
    index = bits(len(place))

    @always_comb
    def status() -> None:
        busy.next = tready or padding or done
        step.next = padding or (tready and tvalid)
        at_end.next = index == last_beat

    @always(clk.posedge)
    def advance() -> None:
        write.next = step
        done.next = 0
        if step:
            llrs.next = narrowed if tready else (0 if in_code else certain)
            place.next = index
            index.next = index + 1
            in_code.next = in_code and not at_end
            if tready:
                if index == 0:
                    tag.next = tid
                early.next = tlast and not at_end
                missing.next = at_end and not tlast
                tready.next = not tlast and not at_end
                padding.next = tlast or at_end
            if index == last_beat | last_padded:
                padding.next = 0
                done.next = 1
        if grant:
            tready.next = 1
            in_code.next = 1
            index.next = 0
        if rst:
            tready.next = 0
            padding.next = 0
            write.next = 0
            done.next = 0

    return status, advance
