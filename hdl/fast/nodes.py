"""Nodes that are decided in one cycle. LLRs are sign and magnitude, as in `pe.py`."""

from myhdl import Constant, always_comb, concat, modbv

from ..decision import decide_two
from ..module import In, Logic, Out, module, suffix, waive_unused, wire
from ..pe import merged_pe
from ..wiring import bit, bits, constant, flag, halves, join, log2, part, shared

# The bits of a node's `kind`. HARD takes the signs; SINGLE and DOUBLE then mend their parity.
HARD, SINGLE, DOUBLE, REPEAT = range(4)


@module
def relative_term(llr: In, reference: In, term: Out, negative: Out) -> Logic:
    """An LLR as seen from the sign `reference`, in ones' complement: its value is term + negative."""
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
def weaker_of_two(a: In, b: In, weaker: Out, b_weaker: Out) -> Logic:
    """The smaller magnitude, with the parity of the two signs."""
    top = len(a) - 1
    parity = flag()

    @always_comb
    def compare() -> None:
        b_weaker.next = b[top:] < a[top:]
        parity.next = a[top] ^ b[top]

    @always_comb
    def choose() -> None:
        weaker.next = concat(parity, b[top:]) if b_weaker else concat(parity, a[top:])

    return compare, choose


@module
def mend_parity(a: In, b: In, c: In, d: In, single: In, double: In, flips: Out) -> Logic:
    """Which of four bits to flip: the weakest under a failed check, the first on a tie.

    `single` checks all four; `double` checks a with c, and b with d.
    """
    top = len(a) - 1
    ab, ac, ad, bc, bd, cd = flag(), flag(), flag(), flag(), flag(), flag()
    all_odd, even_odd, odd_odd = flag(), flag(), flag()
    flip_a, flip_b, flip_c, flip_d = flag(), flag(), flag(), flag()

    @always_comb
    def compare() -> None:
        """xy: y is strictly weaker than x."""
        ab.next = b[top:] < a[top:]
        ac.next = c[top:] < a[top:]
        ad.next = d[top:] < a[top:]
        bc.next = c[top:] < b[top:]
        bd.next = d[top:] < b[top:]
        cd.next = d[top:] < c[top:]

    @always_comb
    def check() -> None:
        all_odd.next = single and (a[top] != b[top]) != (c[top] != d[top])
        even_odd.next = double and a[top] != c[top]
        odd_odd.next = double and b[top] != d[top]

    @always_comb
    def choose() -> None:
        flip_a.next = not ac and (even_odd or (all_odd and not ab and not ad))
        flip_b.next = not bd and (odd_odd or (all_odd and ab and not bc))
        flip_c.next = ac and (even_odd or (all_odd and bc and not cd))
        flip_d.next = bd and (odd_odd or (all_odd and ad and cd))

    @always_comb
    def collect() -> None:
        flips.next = concat(flip_d, flip_c, flip_b, flip_a)

    return compare, check, choose, collect


@module
def small_node(llrs: In, kind: In, codeword: Out, *, q: int) -> Logic:
    """A node of 4 or 8 bits: all information, one or two parity checks, repetition, or else 0."""
    size = len(codeword)
    suffix(f"x{size}")
    ones = (1 << size) - 1
    opposed, flips = wire("opposed"), wire("flips", 4)
    signs, mended = wire("signs", size), bits(size)
    sign_of.array("hard", size, llrs, signs)
    repetition("repetition", llrs, opposed, q=q)
    four = llrs
    if size == 8:
        four, upper = wire("weaker", 4 * q), wire("upper", 4)
        low_flips, high_flips = bits(4), bits(4)
        weaker_of_two.array("fold", 4, *halves(llrs), four, upper)

        @always_comb
        def unfold() -> None:
            low_flips.next = flips & ~upper
            high_flips.next = flips & upper

        @always_comb
        def mend() -> None:
            mended.next = signs ^ concat(high_flips, low_flips)

        mending = [unfold, mend]
    else:

        @always_comb
        def mend() -> None:
            mended.next = signs ^ flips

        mending = [mend]
    words = (part(four, i * q, q) for i in range(4))
    mend_parity("parity", *words, bit(kind, SINGLE), bit(kind, DOUBLE), flips)

    @always_comb
    def choose() -> None:
        codeword.next = mended if kind[HARD] else (ones if kind[REPEAT] and opposed != signs[0] else 0)

    return mending, choose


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
