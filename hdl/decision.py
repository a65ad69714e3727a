"""From the last stage's LLRs to the output pins."""

from myhdl import always, always_comb, concat

from .module import In, Logic, Out, module, waive_unused
from .wiring import bits, flag


@module
def bit_queue(clk: In, load: In, advance: In, word: In, head: Out) -> Logic:
    """Takes one bit for each u_i, and hands them out a beat at a time."""
    step = len(head)
    queue = bits(len(word))

    @always(clk.posedge)
    def shift() -> None:
        if load:
            queue.next = word
        elif advance:
            queue.next = queue >> step

    @always_comb
    def front() -> None:
        head.next = queue[step:]

    return shift, front


@module
def decide_one(llr: In, frozen: In, value: In, decided: Out, codeword: Out) -> Logic:
    """One bit: its frozen value, or the sign of its LLR."""
    waive_unused("a decision needs only the sign")
    top = len(llr) - 1

    @always_comb
    def decide() -> None:
        decided.next = value if frozen else llr[top]

    @always_comb
    def encode() -> None:
        codeword.next = decided

    return decide, encode


@module
def decide_two(f: In, g0: In, g1: In, frozen: In, value: In, decided: Out, codeword: Out) -> Logic:
    """Two bits in one cycle: the first picks the candidate that decides the second."""
    waive_unused("a decision needs only the sign")
    top = len(f) - 1
    first, second = flag(), flag()

    @always_comb
    def decide_first() -> None:
        first.next = value[0] if frozen[0] else f[top]

    @always_comb
    def decide_second() -> None:
        second.next = value[1] if frozen[1] else (g1[top] if first else g0[top])

    @always_comb
    def encode() -> None:
        decided.next = concat(second, first)
        codeword.next = concat(second, first != second)

    return decide_first, decide_second, encode


@module
def output_register(
    clk: In, rst: In, deciding: In, last: In, decided: In,
    out_valid: Out, out_last: Out, out_bits: Out,
) -> Logic:  # fmt: skip
    """One lane's outputs. All are 0 between beats."""

    @always(clk.posedge)
    def present() -> None:
        if deciding and not rst:
            out_valid.next = 1
            out_last.next = last
            out_bits.next = decided
        else:
            out_valid.next = 0
            out_last.next = 0
            out_bits.next = 0

    return present
