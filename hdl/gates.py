"""The gate-level blocks of the paper's section IV, on the number format of `pe.py`."""

from myhdl import always_comb, concat

from .module import In, Logic, Out, module, wire
from .wiring import bit, bits, flag, join, part


@module
def half_adder_subtractor(x: In, y: In, result: Out, carry: Out, borrow: Out) -> Logic:
    """x + y and x - y (Fig. 4b). The borrow is one of the two terms of the XOR."""

    @always_comb
    def terms() -> None:
        carry.next = x and y
        borrow.next = not x and y

    @always_comb
    def exclusive_or() -> None:
        result.next = borrow or (x and not y)

    return terms, exclusive_or


@module
def full_adder_subtractor(
    x: In, y: In, carry_in: In, borrow_in: In, total: Out, difference: Out, carry: Out, borrow: Out
) -> Logic:
    """x + y + carry_in and x - y - borrow_in (Fig. 4a, Eq. 9-12).

    The paper has one Z_in, and so one gate for S and D. In a chain the carry and the borrow differ:
    only the first half is shared.
    """
    differ, both, only_y = wire("differ"), wire("both"), wire("only_y")
    passed_borrow = flag()
    half_adder_subtractor("first_half", x, y, differ, both, only_y)

    @always_comb
    def term() -> None:
        passed_borrow.next = not differ and borrow_in

    @always_comb
    def second_half() -> None:
        total.next = (not differ and carry_in) or (differ and not carry_in)
        difference.next = passed_borrow or (differ and not borrow_in)
        carry.next = both or (differ and carry_in)
        borrow.next = only_y or passed_borrow

    return term, second_half


@module
def adder_subtractor(x: In, y: In, total: Out, difference: Out, carry: Out, borrow: Out) -> None:
    """Unsigned x + y and x - y, in one ripple chain (Fig. 5)."""
    width = len(x)
    carries = [*(wire(f"carry{i}") for i in range(width - 1)), carry]
    borrows = [*(wire(f"borrow{i}") for i in range(width - 1)), borrow]
    lowest = wire("lowest")
    half_adder_subtractor("bit0", bit(x, 0), bit(y, 0), lowest, carries[0], borrows[0])
    spread("share_bit0", lowest, bit(total, 0), bit(difference, 0))
    for i in range(1, width):
        full_adder_subtractor(
            f"bit{i}",
            *(bit(x, i), bit(y, i), carries[i - 1], borrows[i - 1]),
            *(bit(total, i), bit(difference, i), carries[i], borrows[i]),
        )


@module
def spread(result: In, total: Out, difference: Out) -> Logic:
    """In the lowest bit, the sum and the difference are one wire."""

    @always_comb
    def share() -> None:
        total.next = result
        difference.next = result

    return share


@module
def type1_pe(a: In, b: In, g0: Out, g1: Out, a_smaller: Out) -> Logic:
    """The Type I PE: both candidates, g0 = b + a and g1 = b - a, and the subtractor's borrow."""
    top = len(a) - 1
    largest = (1 << top) - 1
    total, difference, carry = wire("total", top), wire("difference", top), wire("carry")
    near, flip, added, subtracted = bits(top), bits(top), bits(top), bits(top)
    opposite, b_smaller, g0_sign, g1_sign = flag(), flag(), flag(), flag()
    adder_subtractor("chain", part(a, 0, top), part(b, 0, top), total, difference, carry, a_smaller)

    @always_comb
    def look_near() -> None:
        """Negation flips the bits above the lowest 1."""
        near.next = difference << 1 | difference << 2 | difference << 3 | difference << 4

    @always_comb
    def look_far() -> None:
        flip.next = near | near << 4 | near << 8 | near << 12

    @always_comb
    def absolute() -> None:
        subtracted.next = difference ^ flip if a_smaller else difference
        b_smaller.next = difference != 0 and not a_smaller

    @always_comb
    def signs() -> None:
        added.next = largest if carry else total
        opposite.next = a[top] ^ b[top]
        g0_sign.next = (b[top] or b_smaller) and a[top] or (b[top] and a_smaller)
        g1_sign.next = (b[top] or b_smaller) and not a[top] or (b[top] and a_smaller)

    @always_comb
    def results() -> None:
        g0.next = concat(g0_sign, subtracted) if opposite else concat(g0_sign, added)
        g1.next = concat(g1_sign, added) if opposite else concat(g1_sign, subtracted)

    return look_near, look_far, absolute, signs, results


@module
def type2_pe(a: In, b: In, a_smaller: In, f: Out) -> Logic:
    """The Type II PE (Fig. 6). It has a comparator of its own unless `a_smaller` is connected."""
    top = len(a) - 1
    sign = flag()
    choose_a = a_smaller
    if a_smaller is None:
        choose_a = wire("choose_a")
        unused = [wire("unused_total", top), wire("unused_difference", top), wire("unused_carry")]
        adder_subtractor("comparator", part(a, 0, top), part(b, 0, top), *unused, choose_a)

    @always_comb
    def product_of_signs() -> None:
        sign.next = a[top] != b[top] and a[top:] != 0 and b[top:] != 0

    @always_comb
    def minimum() -> None:
        f.next = concat(sign, a[top:]) if choose_a else concat(sign, b[top:])

    return product_of_signs, minimum


@module
def merged_pe(a: In, b: In, f: Out, g0: Out, g1: Out) -> None:
    """The merged PE (Fig. 7): the Type I PE's borrow is the Type II PE's comparator."""
    a_smaller = wire("a_smaller")
    type1_pe("type1", a, b, g0, g1, a_smaller)
    type2_pe("type2", a, b, a_smaller, f)


@module
def conventional_pe(a: In, b: In, use_g: In, partial_sum: In, out: Out) -> Logic:
    """A PE that gives one result a cycle. Synthesis drops the candidate that is not wired out."""
    top = len(a) - 1
    a_sign, a_smaller = wire("a_sign"), wire("a_smaller")
    f, g = wire("f", len(a)), wire("g", len(a))
    type1_pe("type1", join(part(a, 0, top), a_sign), b, g, wire("unused_g1", len(a)), a_smaller)
    type2_pe("type2", a, b, a_smaller, f)

    @always_comb
    def choose() -> None:
        a_sign.next = a[top] ^ partial_sum
        out.next = g if use_g else f

    return choose
