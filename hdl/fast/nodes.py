"""Nodes that are decided in one cycle. LLRs are sign and magnitude, as in `pe.py`."""

from itertools import combinations

from myhdl import Constant, always_comb, concat, modbv

from ..decision import decide_two
from ..module import In, Logic, Out, module, suffix, waive_unused, wire
from ..pe import merged_pe
from ..wiring import bit, bits, constant, flag, halves, join, log2, part, shared

# The bits of a node's `kind`. HARD takes the signs; SINGLE and DOUBLE then mend their parity.
HARD, SINGLE, DOUBLE, REPEAT = range(4)


@module
def relative_term(llr: In, reference: In, term: Out, negative: Out) -> Logic:
    """An LLR relative to the sign `reference`, in ones' complement: it is term + negative."""
    top = len(llr) - 1
    ZEROS = Constant(modbv(0)[len(term) - top :])
    widened = bits(len(term))

    @always_comb
    def compare() -> None:
        negative.next = llr[top] ^ reference
        widened.next = concat(ZEROS, llr[top:])

    @always_comb
    def invert() -> None:
        term.next = ~widened if negative else widened

    return compare, invert


@module
def add(x: In, y: In, carry: In, total: Out) -> Logic:
    """x + y + carry."""
    ZEROS = Constant(modbv(0)[len(x) - 1 :])

    @always_comb
    def adder() -> None:
        total.next = x + y + concat(ZEROS, carry)

    return adder


@module
def repetition(llrs: In, opposed: Out, *, q: int) -> None:
    """Whether the sum of the LLRs, taken without saturation, has the other sign than the first."""
    count = len(llrs) // q
    width = q + log2(count)
    terms, carries = wire("terms", (count - 1) * width), wire("carries", count - 1)
    others = part(llrs, q, len(llrs) - q)
    relative_term.array("relative", count - 1, others, shared(bit(llrs, q - 1)), terms, carries)
    level, used = join(part(llrs, 0, q - 1), constant(0, width - q + 1), terms), 0
    while count > 2:
        count //= 2
        sums = wire(f"sums{count}", count * width)
        add.array(f"add{count}", count, *halves(level), part(carries, used, count), sums)
        level, used = join(sums), used + count
    add("add1", *halves(level), bit(carries, used), join(wire("unused_sum", width - 1), opposed))


@module
def weaker(a: In, b: In, b_weaker: Out) -> Logic:
    """Whether magnitude b is strictly below magnitude a."""

    @always_comb
    def compare() -> None:
        b_weaker.next = b < a

    return compare


@module
def mend_bit(
    sign: In, near: In, near_wins: In, far: In, far_wins: In, all_odd: In, near_odd: In, mended: Out
) -> Logic:
    """Flips a bit that is the weakest under a failed check.

    `near` has its comparisons with the bits an even distance away, and `far` with the others. It
    is the weakest where they equal the constants `near_wins` and `far_wins`.
    """

    @always_comb
    def flip() -> None:
        mended.next = sign != (near == near_wins and (near_odd or (all_odd and far == far_wins)))

    return flip


@module
def parity_checks(
    signs: In, single: In, double: In, all_odd: Out, even_odd: Out, odd_odd: Out
) -> Logic:
    """Which checks fail: the `single` one on all bits, or the `double` on the even and odd bits."""
    even, odd = flag(), flag()

    @always_comb
    def fold() -> None:
        even.next = signs[0] ^ signs[2] ^ signs[4] ^ signs[6]
        odd.next = signs[1] ^ signs[3] ^ signs[5] ^ signs[7]

    @always_comb
    def check() -> None:
        all_odd.next = single and even != odd
        even_odd.next = double and even
        odd_odd.next = double and odd

    return fold, check


@module
def mend_parity(llrs: In, signs: In, single: In, double: In, mended: Out, *, q: int) -> None:
    """Wagner's rule: flip the weakest bit under a failed check, the first of them on a tie.

    Every pair is compared at once. A tournament is smaller, but was the critical path.
    """
    waive_unused("the signs come on a port of their own")
    size = len(signs)
    pairs = list(combinations(range(size), 2))
    order = wire("order", len(pairs))
    sides = (join(*(part(llrs, i * q, q - 1) for i in side)) for side in zip(*pairs, strict=True))
    weaker.array("compare", len(pairs), *sides, order)
    all_odd, class_odd = wire("all_odd"), (wire("even_odd"), wire("odd_odd"))
    eight = signs if size == 8 else join(signs, constant(0, 8 - size))
    parity_checks("checks", eight, single, double, all_odd, *class_odd)
    for i in range(size):
        rivals = []
        for distance in (0, 1):
            own = [
                (k, b == i)
                for k, (a, b) in enumerate(pairs)
                if i in (a, b) and (b - a) % 2 == distance
            ]
            wins = sum(second << place for place, (_, second) in enumerate(own))
            rivals += [join(*(bit(order, k) for k, _ in own)), constant(wins, len(own))]
        mend_bit(f"mend{i}", bit(signs, i), *rivals, all_odd, class_odd[i % 2], bit(mended, i))


@module
def small_node(llrs: In, kind: In, codeword: Out, *, q: int) -> Logic:
    """A node of 4 or 8 bits: all information, one or two parity checks, repetition, or else 0."""
    size = len(codeword)
    suffix(f"x{size}")
    ones = (1 << size) - 1
    opposed, signs, mended = wire("opposed"), wire("signs", size), wire("mended", size)
    sign_of.array("hard", size, llrs, signs)
    repetition("repetition", llrs, opposed, q=q)
    mend_parity("parity", llrs, signs, bit(kind, SINGLE), bit(kind, DOUBLE), mended, q=q)

    @always_comb
    def choose() -> None:
        codeword.next = (
            mended if kind[HARD] else (ones if kind[REPEAT] and opposed != signs[0] else 0)
        )

    return choose


@module
def sign_of(llr: In, sign: Out) -> Logic:
    """The hard decision on an LLR."""
    waive_unused("a decision needs only the sign")
    top = len(llr) - 1

    @always_comb
    def decide() -> None:
        sign.next = llr[top]

    return decide


@module
def large_node(llrs: In, kind: In, codeword: Out, *, q: int) -> Logic:
    """A node of 16 bits or more: all information, or else 0."""
    suffix(f"x{len(codeword)}")
    signs = wire("signs", len(codeword))
    sign_of.array("hard", len(codeword), llrs, signs)

    @always_comb
    def choose() -> None:
        codeword.next = signs if kind[HARD] else 0

    return choose


@module
def pair_node(llrs: In, kind: In, codeword: Out, *, q: int) -> None:
    """Two bits with any mask (`kind`), decided as in the paper's last stage."""
    results = [wire(name, q) for name in ("f", "g0", "g1")]
    merged_pe("signs", *halves(llrs), *results)
    decide_two("decide", *results, kind, constant(0, 2), wire("unused_bits", 2), codeword)
