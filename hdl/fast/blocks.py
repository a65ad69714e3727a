"""The code as the scheduler reads it: a list of the blocks of 2P bits that are not all frozen."""

from myhdl import always, always_comb, concat

from ..module import In, Logic, Out, module, wire
from ..storage import ram
from ..wiring import bits, flag, join, log2


@module
def regroup(
    clk: In, rst: In, write: In, word: In, done: In, ready: Out, mask: Out, last: Out
) -> Logic:
    """From a mask's words to its blocks. A word of two blocks comes at most every other cycle."""
    size, width = len(mask), len(word)
    if size < width:
        upper, second, ending = bits(size), flag(), flag()

        @always(clk.posedge)
        def halve() -> None:
            upper.next = word[width:size]
            mask.next = upper if second else word[size:]
            second.next = write and not rst
            ending.next = done
            ready.next = (write or second) and not rst
            last.next = ending

        return halve
    if size == width:

        @always(clk.posedge)
        def pass_on() -> None:
            mask.next = word
            ready.next = write and not rst
            last.next = done

        return pass_on
    count = bits(log2(size // width))
    final = size // width - 1

    @always(clk.posedge)
    def collect() -> None:
        if write:
            mask.next = concat(word, mask[size:width])
            count.next = count + 1
        ready.next = write and count == final
        last.next = done
        if rst:
            count.next = 0
            ready.next = 0

    return collect


@module
def block_list(
    clk: In, rst: In, mask_write: In, mask_word: In, mask_done: In, frame_done: In,
    bank: Out, read_at: In, index: Out, mask: Out, last: Out,
) -> Logic:  # fmt: skip
    """Lists each block that has an information bit, and always the last one.

    There are two lists, so that a new code can arrive while a frame still uses the old one.
    `bank` is the one in force for the next frame.
    """
    ones = (1 << len(mask)) - 1
    ready, new_mask, new_last = wire("ready"), wire("new_mask", len(mask)), wire("new_last")
    listed, seen, entries = wire("listed"), wire("seen", len(index)), wire("entries", len(index))
    in_use = flag()
    regroup("regroup", clk, rst, mask_write, mask_word, mask_done, ready, new_mask, new_last)
    entry = join(new_mask, seen, new_last)
    ram("list", clk, listed, join(entries, bank), entry, read_at, join(mask, index, last))

    @always_comb
    def sift() -> None:
        listed.next = ready and (new_last or new_mask != ones)

    @always(clk.posedge)
    def advance() -> None:
        if ready:
            seen.next = seen + 1
        if listed:
            entries.next = entries + 1
        if rst or (ready and new_last):
            seen.next = 0
            entries.next = 0
        if frame_done:
            in_use.next = 1
        elif mask_write and in_use:
            in_use.next = 0
            bank.next = not bank
        if rst:
            in_use.next = 0
            bank.next = 0

    return sift, advance
