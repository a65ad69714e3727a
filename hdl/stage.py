"""Rows of PEs, the multiplexers before them and the registers behind them."""

from typing import Any

from myhdl import always, always_comb

from . import gates, pe
from .module import In, Logic, Module, Out, module, suffix, wire
from .wiring import Bus, halves, join, part, shared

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
def candidates(
    clk: In, enable: In, g0: In, g1: In, kept_f: In, right: In, sums: In, llrs: Out
) -> Logic:
    """Keeps a look-ahead stage's two g candidates until the partial sums are known."""
    suffix(f"x{len(sums)}")
    kept_g0, kept_g1 = wire("kept_g0", len(g0)), wire("kept_g1", len(g1))
    choose_llr.array("choose", len(sums), kept_f, kept_g0, kept_g1, shared(right), sums, llrs)

    @always(clk.posedge)
    def keep() -> None:
        if enable:
            kept_g0.next = g0
            kept_g1.next = g1

    return keep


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


def pe_groups(count: int) -> list[tuple[int, int]]:
    """(first PE, size) of disjoint groups. PEs m to 2m-1 serve the stage with m PEs; PE 0, none."""
    return [(0, 1), *((1 << k, 1 << k) for k in range(count.bit_length() - 1))]


def operands(llrs: Any, first: int, count: int, q: int) -> Bus:
    """What `count` PEs from PE `first` read of a node: their a inputs, then their b inputs."""
    return join(*(part(half, first * q, count * q) for half in halves(llrs)))
