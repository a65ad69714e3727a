"""Rows of PEs, the multiplexers before them and the registers behind them."""

from typing import Any

from myhdl import always_comb

from . import gates, pe
from .module import In, Logic, Module, Out, module, wire
from .storage import keep
from .wiring import Bus, bits, halves, join, part, shared

MERGED_PE: dict[str, Module] = {"words": pe.merged_pe, "gates": gates.merged_pe}
CONVENTIONAL_PE: dict[str, Module] = {"words": pe.conventional_pe, "gates": gates.conventional_pe}


@module
def choose_llr(f: In, g0: In, g1: In, right: In, partial_sum: In, llr: Out) -> Logic:
    """f for a left child; for a right child, the candidate that the partial sum picks."""

    @always_comb
    def choose() -> None:
        llr.next = (g1 if partial_sum else g0) if right else f

    return choose


@module
def offer_llr(f: In, g0: In, g1: In, use_f: In, use_g: In, partial_sum: In, llr: Out) -> Logic:
    """f, or the candidate that the partial sum picks, or 0 while neither is wanted.

    Shared PEs can then OR their sources, which is a level of logic less than choosing among them.
    """
    left, right = bits(len(f)), bits(len(f))

    @always_comb
    def gate() -> None:
        left.next = f if use_f else 0
        right.next = (g1 if partial_sum else g0) if use_g else 0

    @always_comb
    def merge() -> None:
        llr.next = left | right

    return gate, merge


def pick_candidate(
    name: str, clk: Any, enable: Any, kept_f: Any, g0: Any, g1: Any, sums: Any, *select: Any
) -> Any:
    """Keep a look-ahead stage's g candidates, and return the LLRs of the child being decoded.

    `select` is (right,) for `choose_llr`, or (use_f, use_g) for `offer_llr`.
    """
    kept = keep(f"{name}_kept_g0", clk, enable, g0), keep(f"{name}_kept_g1", clk, enable, g1)
    llrs = wire(f"{name}_llrs", len(g0))
    pick = choose_llr if len(select) == 1 else offer_llr
    pick.array(f"{name}_pick", len(sums), kept_f, *kept, *map(shared, select), sums, llrs)
    return llrs


@module
def merge_sources(use_first: In, first: In, second: In, third: In, chosen: Out) -> Logic:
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

    return gate, merge


@module
def choose_source(
    use_first: In, first: In, use_second: In, second: In, third: In, chosen: Out
) -> Logic:
    """The operands of PEs that several stages share. With no `third`, `second` is the default."""
    if third is None:

        @always_comb
        def choose() -> None:
            chosen.next = first if use_first else second

    else:

        @always_comb
        def choose() -> None:
            chosen.next = first if use_first else (second if use_second else third)

    return choose


@module
def or_gate(terms: In, result: Out) -> Logic:
    """High while any term is."""

    @always_comb
    def gate() -> None:
        result.next = terms != 0

    return gate


def any_of(name: str, *terms: Any) -> Any:
    result = wire(name)
    or_gate(f"{name}_gate", join(*terms), result)
    return result


def pe_groups(count: int) -> list[tuple[int, int]]:
    """(first PE, size) of disjoint groups. PEs m to 2m-1 serve the stage with m PEs; PE 0, none."""
    return [(0, 1), *((1 << k, 1 << k) for k in range(count.bit_length() - 1))]


def operands(llrs: Any, first: int, count: int, q: int) -> Bus:
    """What `count` PEs from PE `first` read of a node: their a inputs, then their b inputs."""
    return join(*(part(half, first * q, count * q) for half in halves(llrs)))
