"""The input generating circuit: partial sums, on the fly (section IV-D)."""

from typing import Any

from myhdl import always_comb, concat

from .module import In, Logic, Out, module, suffix, wire
from .storage import ram, register
from .wiring import Bus, bit, bits, log2, part


@module
def xor_pass(left: In, right: In, block: Out) -> Logic:
    """A row of XOR-pass elements: two codewords make one of twice the length."""
    mixed = bits(len(left))

    @always_comb
    def xor() -> None:
        mixed.next = left ^ right

    @always_comb
    def pass_on() -> None:
        block.next = concat(right, mixed)

    return xor, pass_on


@module
def igc(clk: In, newest: In, store: In, bank: In, sums: Out, block: Out) -> None:
    """Unit U_n of the input generating circuit: U_(n-1), one more store, one more XOR-pass row.

    newest  the codeword of the bits being decided
    store   bit k: they end a left child of len(newest) << k bits, so keep its codeword
    bank    with RAM, which of a store's two words is in use
    sums    the kept codewords, the shortest in the lowest bits
    block   the codeword that ends with `newest`, twice as long as the longest store
    """
    level = len(store) - 1
    size = len(newest) << level
    suffix(f"u{log2(size)}")
    finished = newest
    if level:
        finished = wire("finished", size)
        inner_bank = None if bank is None else part(bank, 0, level)
        inner_sums = part(sums, 0, size - len(newest))
        igc("inner", clk, newest, part(store, 0, level), inner_bank, inner_sums, finished)
    kept = sums_of(sums, size, len(newest))
    if bank is not None and level < len(bank):
        word = bit(bank, level)
        ram("keep", clk, bit(store, level), word, finished, word, kept, pinned=True)
    else:
        register("keep", clk, bit(store, level), finished, kept)
    if block is not None:
        xor_pass("combine", kept, finished, block)


def sums_of(sums: Any, size: int, smallest: int) -> Bus:
    """The partial sums for the stage with `size` PEs."""
    return part(sums, size - smallest, size)
