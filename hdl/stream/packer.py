"""From a lane's decided bits to words that hold only information bits."""

from myhdl import always, always_comb, concat, modbv

from ..module import In, Logic, Out, module, wire
from ..wiring import bits, flag, shared


@module
def drop_frozen(
    clk: In, rst: In, valid: In, last: In, decided: In, frozen: In,
    kept: Out, count: Out, ended: Out,
) -> Logic:  # fmt: skip
    """Moves a beat's information bits to its low end. `count` is 0 between beats."""
    width, top, count_width = len(decided), len(decided) - 1, len(count)

    @always(clk.posedge)
    def squeeze() -> None:
        found = modbv(0)[8:]
        number = modbv(0)[count_width:]
        for i in range(width):
            if not frozen[top - i]:
                found[:] = concat(found[7:], decided[top - i])
                number[:] = number + 1
        kept.next = found
        count.next = number
        ended.next = last
        if rst or not valid:
            kept.next = 0
            count.next = 0
            ended.next = 0

    return squeeze


@module
def make_bytes(
    clk: In, rst: In, kept: In, count: In, ended: In, ready: Out, octet: Out, close: Out
) -> Logic:
    """Gathers bits into bytes. After a frame's end comes its partial byte, then `close`.

    So the cycle after `ended` must bring no bits, and the next must not fill a byte.
    """
    waiting, fill, flush = bits(7), bits(3), flag()
    placed, joined, total = bits(15), bits(15), bits(4)
    closing = flag()

    @always_comb
    def align() -> None:
        placed.next = concat("0000000", kept) << fill
        total.next = concat("0", fill) + count

    @always_comb
    def append() -> None:
        joined.next = concat("00000000", waiting) | placed

    @always(clk.posedge)
    def advance() -> None:
        octet.next = joined[8:]
        ready.next = total[3] or (flush and fill != 0)
        waiting.next = joined[15:8] if total[3] else joined[7:]
        fill.next = total[3:]
        flush.next = ended
        closing.next = flush
        close.next = closing
        if rst or flush:
            waiting.next = 0
            fill.next = 0
        if rst:
            ready.next = 0
            flush.next = 0
            closing.next = 0
            close.next = 0

    return align, append, advance


@module
def byte_slot(clk: In, clear: In, load: In, octet: In, held: Out) -> Logic:
    """One byte of the output word; 0 until it is loaded."""

    @always(clk.posedge)
    def hold() -> None:
        if load:
            held.next = octet
        elif clear:
            held.next = 0

    return hold


@module
def make_words(
    clk: In, rst: In, ready: In, octet: In, close: In, push: Out, data: Out, keep: Out
) -> Logic:
    """Gathers bytes into words. A full word waits until it is known whether it is the last."""
    size = len(keep)
    load, clear = wire("load", size), wire("clear")
    byte_slot.array("slot", size, shared(clk), shared(clear), load, shared(octet), data)
    following = bits(size)

    @always_comb
    def next_byte() -> None:
        following.next = 1 if keep[size - 1] else (keep << 1) | 1
        push.next = close or (ready and keep[size - 1])

    @always_comb
    def steer() -> None:
        load.next = following & ~(following >> 1) if ready and not rst else 0
        clear.next = push or rst

    @always(clk.posedge)
    def advance() -> None:
        if rst or close:
            keep.next = 0
        elif ready:
            keep.next = following

    return next_byte, steer, advance


@module
def packer(
    clk: In, rst: In, valid: In, last: In, decided: In, frozen: In,
    push: Out, data: Out, keep: Out, close: Out,
) -> None:  # fmt: skip
    """Packs a lane's information bits. A frame's last word is pushed with `close`."""
    kept, count, ended = wire("kept", 8), wire("count", 4), wire("ended")
    ready, octet = wire("ready"), wire("octet", 8)
    drop_frozen("drop_frozen", clk, rst, valid, last, decided, frozen, kept, count, ended)
    make_bytes("make_bytes", clk, rst, kept, count, ended, ready, octet, close)
    make_words("make_words", clk, rst, ready, octet, close, push, data, keep)
