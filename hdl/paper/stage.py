"""Rows of PEs, the multiplexers before them and the registers behind them."""

from ..blocks.bundles import Clock
from ..blocks.storage import keep
from ..convert.definition import expect
from ..convert.logic import always_comb, bits, wire
from ..convert.module import module
from ..convert.nets import Net, halves, join, part
from ..convert.ports import In, InBit, InBus, Out, OutBit, Takes
from . import pe_gates, pe_words
from .pe_words import Candidates

MERGED_PE = {"words": pe_words.merged_pe, "gates": pe_gates.merged_pe}
SIGNED_ZERO_PE = {"words": pe_words.merged_pe_signed_zero, "gates": pe_gates.merged_pe_signed_zero}
UNCROSSED_PE = {"words": pe_words.uncrossed_pe, "gates": pe_gates.uncrossed_pe}
CONVENTIONAL_PE = {"words": pe_words.conventional_pe, "gates": pe_gates.conventional_pe}


def may_skimp(count: int) -> bool:
    """Whether a row may give -0, or crossed candidates. The last two stages feed the decisions."""
    return count > 2


def without_minus_zero(name: str, b: Net, count: int) -> Net:
    """The `b` operands of a row that may not skimp. Only a row of two follows one that does."""
    if count != 2:
        return b
    tidy = wire(f"{name}_tidy", len(b))
    pe_words.positive_zero.array(f"{name}_source_zero", count, b, tidy)
    return tidy


def merged_row(name: str, style: str, count: int, a: Net, b: Net, out: Candidates) -> None:
    pe = SIGNED_ZERO_PE[style] if may_skimp(count) else MERGED_PE[style]
    pe.array(name, count, a, without_minus_zero(name, b, count), out)


def conventional_row(
    name: str, style: str, *, a: Net, b: Net, use_g: Net, sums: Net, out: Net
) -> None:
    count = len(sums)
    b, skimp = without_minus_zero(name, b, count), may_skimp(count)
    CONVENTIONAL_PE[style].array(name, count, a, b, use_g, sums, out=out, signed_zero=skimp)


@module
def choose_llr(
    kept: Takes[Candidates], partial_sum: InBit, use_f: InBit | None, use_g: InBit, llr: Out
) -> None:
    """For a right child, the candidate that the partial sum picks; for a left child, f.

    With `use_f` it is 0 while neither is wanted. Shared PEs can then OR their sources, which is a
    level of logic less than choosing among them.
    """
    expect(llr, len(kept.f))
    g, left, right = bits(len(llr)), bits(len(llr)), bits(len(llr))

    @always_comb
    def pick() -> None:
        g.next = kept.g1 if partial_sum else kept.g0

    if use_f is None:

        @always_comb
        def choose() -> None:
            llr.next = g if use_g else kept.f

        return

    @always_comb
    def merge() -> None:
        left.next = kept.f if use_f else 0
        right.next = g if use_g else 0
        llr.next = left | right


def keep_candidates(name: str, clock: Clock, results: Candidates, enable: Net) -> Candidates:
    kept = {k: keep(f"{name}_kept_{k}", clock, enable, net) for k, net in vars(results).items()}
    return Candidates(**kept)


def pick_candidate(
    name: str, kept: Candidates, *, sums: Net, use_g: Net, use_f: Net | None = None
) -> Net:
    """The LLRs of the child being decoded."""
    llrs = wire(f"{name}_llrs", len(kept.f))
    choose_llr.array(f"{name}_pick", len(sums), kept, sums, use_f=use_f, use_g=use_g, llr=llrs)
    return llrs


@module
def merge_sources(use_first: InBit, first: In, second: In, third: In | None, chosen: Out) -> None:
    """The operands of shared PEs. `second` and `third` (if any) are 0 unless they are wanted."""
    gated = bits(len(first))

    @always_comb
    def gate() -> None:
        gated.next = first if use_first else 0

    if third is None:

        @always_comb
        def merge() -> None:
            chosen.next = gated | second

    else:

        @always_comb
        def merge() -> None:
            chosen.next = gated | second | third


@module
def choose_source(use_first: InBit, first: In, second: In, chosen: Out) -> None:
    """The operands of PEs that several stages share."""

    @always_comb
    def choose() -> None:
        chosen.next = first if use_first else second


def either(name: str, use_first: Net, first: Net, second: Net) -> Net:
    chosen = wire(name, len(first))
    choose_source(f"{name}_source", use_first, first=first, second=second, chosen=chosen)
    return chosen


@module
def or_gate(terms: InBus, result: OutBit) -> None:
    """High while any term is."""

    @always_comb
    def gate() -> None:
        result.next = terms != 0


def any_of(name: str, *terms: Net) -> Net:
    result = wire(name)
    or_gate(f"{name}_gate", join(*terms), result)
    return result


def pe_groups(count: int) -> list[tuple[int, int]]:
    """(first PE, size) of disjoint groups. PEs m to 2m-1 serve the stage with m PEs; PE 0, none."""
    return [(0, 1), *((1 << k, 1 << k) for k in range(count.bit_length() - 1))]


def grouped(result: str, groups: list[tuple[int, int]], q: int) -> Net:
    """One result of every PE, on a net for each group: Icarus is slow on a shared one."""
    return join(*(wire(f"pe{first}_{result}", size * q) for first, size in groups))


def operands(llrs: Net, first: int, count: int, q: int) -> Net:
    """What `count` PEs from PE `first` read of a node: their a inputs, then their b inputs."""
    return join(*(part(half, first * q, count * q) for half in halves(llrs)))
