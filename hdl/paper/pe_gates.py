"""The PEs of section IV, gate by gate, on the number format of `pe_words.py`."""

from ..convert.logic import always_comb, bits, concat, flag, localparam, wire, wires
from ..convert.module import module
from ..convert.nets import join, part
from ..convert.ports import Gives, In, InBit, Out, OutBit
from .adder_subtractor import adder_subtractor
from .pe_words import Candidates


@module
def type1_pe(a: In, b: In, g0: Out, g1: Out, a_smaller: OutBit) -> None:
    """The Type I PE: both candidates, g0 = b + a and g1 = b - a, and the subtractor's borrow."""
    top = len(a) - 1
    LARGEST = localparam(-1, top)
    (total, difference), carry = wires("total difference", top), wire("carry")
    near, flip, added, subtracted = bits(top), bits(top), bits(top), bits(top)
    opposite, b_smaller, g0_sign, g1_sign = flag(), flag(), flag(), flag()
    x, y = part(a, 0, top), part(b, 0, top)
    adder_subtractor(
        "chain", x, y, total=total, difference=difference, carry=carry, borrow=a_smaller
    )

    @always_comb
    def results() -> None:
        """Negation flips the bits above the lowest 1."""
        near.next = difference << 1 | difference << 2 | difference << 3 | difference << 4
        flip.next = near | near << 4 | near << 8 | near << 12
        subtracted.next = difference ^ flip if a_smaller else difference
        b_smaller.next = difference != 0 and not a_smaller
        added.next = LARGEST if carry else total
        opposite.next = a[top] ^ b[top]
        g0_sign.next = (b[top] or b_smaller) and a[top] or (b[top] and a_smaller)
        g1_sign.next = (b[top] or b_smaller) and not a[top] or (b[top] and a_smaller)
        g0.next = concat(g0_sign, subtracted) if opposite else concat(g0_sign, added)
        g1.next = concat(g1_sign, added) if opposite else concat(g1_sign, subtracted)


@module
def type2_pe(a: In, b: In, a_smaller: InBit | None, f: Out) -> None:
    """The Type II PE (Fig. 6). It has a comparator of its own unless `a_smaller` is connected."""
    top = len(a) - 1
    sign = flag()
    choose_a = wire("choose_a") if a_smaller is None else a_smaller
    if a_smaller is None:
        total, difference = wires("unused_total unused_difference", top)
        adder_subtractor(
            "comparator", part(a, 0, top), part(b, 0, top),
            total=total, difference=difference, carry=wire("unused_carry"), borrow=choose_a,
        )  # fmt: skip

    @always_comb
    def minimum() -> None:
        sign.next = a[top] != b[top] and a[top:] != 0 and b[top:] != 0
        f.next = concat(sign, a[top:]) if choose_a else concat(sign, b[top:])


@module
def merged_pe(a: In, b: In, out: Gives[Candidates]) -> None:
    """The merged PE (Fig. 7): the Type I PE's borrow is the Type II PE's comparator."""
    a_smaller = wire("a_smaller")
    type1_pe("type1", a=a, b=b, g0=out.g0, g1=out.g1, a_smaller=a_smaller)
    type2_pe("type2", a=a, b=b, a_smaller=a_smaller, f=out.f)


@module
def conventional_pe(a: In, b: In, use_g: InBit, partial_sum: InBit, out: Out) -> None:
    """A PE that gives one result a cycle. Synthesis drops the candidate that is not wired out."""
    top = len(a) - 1
    a_sign, a_smaller = wires("a_sign a_smaller")
    f, g, g1 = wires("f g unused_g1", len(a))
    type1_pe("type1", a=join(part(a, 0, top), a_sign), b=b, g0=g, g1=g1, a_smaller=a_smaller)
    type2_pe("type2", a=a, b=b, a_smaller=a_smaller, f=f)

    @always_comb
    def choose() -> None:
        a_sign.next = a[top] ^ partial_sum
        out.next = g if use_g else f
