"""The operands of the parallel core's PEs. Each bit has six sources, in three 4-input LUTs."""

from ...golden.spec import settled
from ..blocks.bundles import Clock
from ..convert.definition import current
from ..convert.logic import always, always_comb, localparam, wire
from ..convert.module import module
from ..convert.nets import halves
from ..convert.ports import Gives, In, InBit, InBus, Out, Takes
from .pe_words import Candidates
from .stage import MERGED_PE


@module
def either_candidate(wanted: InBit, odd: In, g0: In, g1: In, llr: Out) -> None:
    """The candidate that `odd` picks; or if neither is wanted, `odd` itself, for the next pick.

    Yosys reads any text as true, and keeps this net. Vivado is left free to merge it.
    """
    picked = wire("picked", len(llr))
    current.get().attributes["picked"] = 'keep = "false"'

    @always_comb
    def choose() -> None:
        picked.next = (odd & g1) | (~odd & g0) if wanted else odd
        llr.next = picked


@module
def operand(
    arriving: InBit, channel: In, f: In, partial_sum: InBit, from_root: InBit, root_g0: In,
    root_g1: In, from_deep: InBit | None, deep_g0: In | None, deep_g1: In | None, llr: Out,
) -> None:  # fmt: skip
    """`f` is 0 unless it is wanted, and `partial_sum` is 0 unless a candidate is."""
    ONES, odd, g = localparam(-1, len(llr)), wire("odd", len(llr)), wire("of_root", len(llr))
    either_candidate("root", from_root, odd, g0=root_g0, g1=root_g1, llr=g)
    if from_deep is not None:
        passed, g = g, wire("of_either", len(llr))
        either_candidate("deep", from_deep, passed, g0=settled(deep_g0), g1=settled(deep_g1), llr=g)

    @always_comb
    def choose() -> None:
        odd.next = ONES if partial_sum else 0
        llr.next = channel if arriving else f | g


@module
def f_register(
    clock: Takes[Clock], arriving: InBit, descending: InBit, hold: InBit, d: In, q: Out
) -> None:
    """An f is used at once, so it is then cleared, which costs a flip-flop no logic."""

    @always(clock.clk.posedge)
    def store() -> None:
        if not arriving and not descending:
            q.next = 0
        elif not hold:
            q.next = d


@module
def gated(enable: InBit, d: In, q: Out) -> None:
    """0 unless enabled."""

    @always_comb
    def gate() -> None:
        q.next = d if enable else 0


@module
def sum_register(clock: Takes[Clock], first: In, second: In, q: Out) -> None:
    """The partial sums of whichever source goes to its right child."""

    @always(clock.clk.posedge)
    def store() -> None:
        q.next = first | second


@module
def pe_of_pair(pair: InBus, out: Gives[Candidates], style: str) -> None:
    """In bit-reversed order a PE's operands are neighbours."""
    MERGED_PE[style]("pe", *halves(pair), out=out)
