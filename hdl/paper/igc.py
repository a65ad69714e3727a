"""The input generating circuit: partial sums, on the fly (section IV-D)."""

from ..blocks.bundles import Clock, Write
from ..blocks.storage import DISTRIBUTED, ram, register
from ..convert.definition import expect, suffix
from ..convert.logic import always_comb, bits, concat, wire
from ..convert.module import module
from ..convert.nets import Net, bit, log2, part
from ..convert.ports import In, InBus, OutBus, Takes


@module
def xor_pass(left: In, right: In, block: OutBus) -> None:
    """A row of XOR-pass elements: two codewords make one of twice the length."""
    expect(block, 2 * len(left))
    mixed = bits(len(left))

    @always_comb
    def pass_on() -> None:
        mixed.next = left ^ right
        block.next = concat(right, mixed)


@module
def igc(
    clock: Takes[Clock], newest: InBus, store: InBus, bank: InBus | None, sums: OutBus,
    block: OutBus | None = None,
) -> None:  # fmt: skip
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
        low = part(store, 0, level)
        igc("inner", clock, newest, store=low, bank=inner_bank, sums=inner_sums, block=finished)
    kept = sums_of(sums, size, len(newest))
    if bank is not None and level < len(bank):
        write = Write(enable=bit(store, level), at=bit(bank, level), data=finished)
        ram("keep", clock, write, at=write.at, q=kept, pinned=DISTRIBUTED)
    else:
        register("keep", clock, enable=bit(store, level), d=finished, q=kept)
    if block is not None:
        xor_pass("combine", left=kept, right=finished, block=block)


def sums_of(sums: Net, size: int, smallest: int) -> Net:
    """The partial sums for the stage with `size` PEs."""
    return part(sums, size - smallest, size)
