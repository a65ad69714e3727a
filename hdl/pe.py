"""Processing elements, written with word-wide operators.

Inside a decoder an LLR is a sign bit above q-1 magnitude bits, and zero is always positive. So a
decision is a sign bit, f needs no negation, and symmetric saturation is one carry bit.
"""

from myhdl import always_comb, concat

from .module import In, Logic, Out, module
from .wiring import bits, flag


@module
def sign_magnitude(value: In, llr: Out) -> Logic:
    """Two's complement to sign and magnitude. The most negative value is clamped."""
    top = len(llr) - 1
    largest = (1 << top) - 1
    near, flip, magnitude = bits(top), bits(top), bits(top)

    @always_comb
    def look_near() -> None:
        """Negation flips the bits above the lowest 1. Spelt out, it needs no carry chain."""
        near.next = value[top:] << 1 | value[top:] << 2 | value[top:] << 3 | value[top:] << 4

    @always_comb
    def look_far() -> None:
        flip.next = near | near << 4 | near << 8 | near << 12

    @always_comb
    def negate() -> None:
        magnitude.next = largest if value[top:] == 0 else value[top:] ^ flip

    @always_comb
    def result() -> None:
        llr.next = concat(value[top], magnitude) if value[top] else value

    return look_near, look_far, negate, result


@module
def merged_pe(a: In, b: In, f: Out, g0: Out, g1: Out) -> Logic:
    """The merged PE (Fig. 7): f(a, b), g0 = b + a and g1 = b - a.

    One candidate adds the magnitudes and the other subtracts them. The borrow of that subtraction
    is also the comparator of f.
    """
    top = len(a) - 1
    largest = (1 << top) - 1
    total, a_minus_b, b_minus_a = bits(top + 1), bits(top + 1), bits(top + 1)
    added, subtracted, smaller = bits(top), bits(top), bits(top)
    opposite, f_sign, g0_sign, g1_sign = flag(), flag(), flag(), flag()

    @always_comb
    def add_and_subtract() -> None:
        total.next = a[top:] + b[top:]
        a_minus_b.next = a[top:] - b[top:]
        b_minus_a.next = b[top:] - a[top:]

    @always_comb
    def magnitudes() -> None:
        added.next = largest if total[top] else total[top:]
        subtracted.next = b_minus_a[top:] if a_minus_b[top] else a_minus_b[top:]
        smaller.next = a[top:] if a_minus_b[top] else b[top:]
        opposite.next = a[top] ^ b[top]

    @always_comb
    def signs() -> None:
        """The larger operand gives its sign to g. Equal ones give a minus only if both have it."""
        f_sign.next = opposite and a[top:] != 0 and b[top:] != 0
        g0_sign.next = (b[top] or b_minus_a[top]) and a[top] or (b[top] and a_minus_b[top])
        g1_sign.next = (b[top] or b_minus_a[top]) and not a[top] or (b[top] and a_minus_b[top])

    @always_comb
    def results() -> None:
        f.next = concat(f_sign, smaller)
        g0.next = concat(g0_sign, subtracted) if opposite else concat(g0_sign, added)
        g1.next = concat(g1_sign, added) if opposite else concat(g1_sign, subtracted)

    return add_and_subtract, magnitudes, signs, results


@module
def conventional_pe(a: In, b: In, use_g: In, partial_sum: In, out: Out) -> Logic:
    """A PE that gives one result a cycle: f(a, b), or g = b + (-1)^partial_sum * a."""
    top = len(a) - 1
    largest = (1 << top) - 1
    total, a_minus_b, b_minus_a = bits(top + 1), bits(top + 1), bits(top + 1)
    added, subtracted, smaller, g = bits(top), bits(top), bits(top), bits(top)
    a_sign, f_sign, g_sign = flag(), flag(), flag()

    @always_comb
    def add_and_subtract() -> None:
        total.next = a[top:] + b[top:]
        a_minus_b.next = a[top:] - b[top:]
        b_minus_a.next = b[top:] - a[top:]
        a_sign.next = a[top] ^ partial_sum

    @always_comb
    def candidates() -> None:
        added.next = largest if total[top] else total[top:]
        subtracted.next = b_minus_a[top:] if a_minus_b[top] else a_minus_b[top:]
        smaller.next = a[top:] if a_minus_b[top] else b[top:]
        f_sign.next = a[top] != b[top] and a[top:] != 0 and b[top:] != 0
        g_sign.next = (b[top] or b_minus_a[top]) and a_sign or (b[top] and a_minus_b[top])

    @always_comb
    def add_or_subtract() -> None:
        g.next = added if a_sign == b[top] else subtracted

    @always_comb
    def result() -> None:
        out.next = concat(g_sign, g) if use_g else concat(f_sign, smaller)

    return add_and_subtract, candidates, add_or_subtract, result
