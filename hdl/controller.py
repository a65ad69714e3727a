"""The controller of the paper's cores: a one-hot stage and a counter, 2 log N bits in all."""

from myhdl import always, always_comb, concat

from .module import In, Logic, Out, module
from .wiring import bits, flag


@module
def sequencer(
    clk: In, rst: In, start: In, stage: Out, beat: Out, branch: Out, last: Out, *, first: int
) -> Logic:
    """Walks the decoding tree, depth first.

    stage   bit k: the stage with 2^k PEs works in this cycle
    beat    output beats so far; bit k is the control signal c_(k+1), which chooses f or g
    branch  bit k: this beat ends a left child, and the walk goes on at stage bit k
    last    this beat ends the frame
    """
    following = bits(len(beat))
    entry = 1 << first
    final = (1 << len(beat)) - 1

    @always_comb
    def count() -> None:
        following.next = beat + 1

    @always_comb
    def climb() -> None:
        """The lowest 0 of the count is the nearest node whose right child is still to do."""
        branch.next = following & ~beat if stage[0] else 0
        last.next = stage[0] and beat == final

    @always(clk.posedge)
    def advance() -> None:
        stage.next = entry if start else (stage >> 1) | branch
        if stage[0]:
            beat.next = following
        if rst:
            stage.next = 0
            beat.next = 0

    return count, climb, advance


@module
def side_flags(
    clk: In, rst: In, start: In, stage: In, branch: In, on_left: Out, on_right: Out
) -> Logic:
    """A look-ahead `stage`, split by whether it works on a left child (f) or a right child (g).

    Both are registers, as each bit steers a whole row of LLRs.
    """
    entry = 1 << (len(stage) - 1)

    @always(clk.posedge)
    def advance() -> None:
        on_left.next = entry if start else stage >> 1
        on_right.next = branch
        if rst:
            on_left.next = 0
            on_right.next = 0

    return advance


@module
def admit_one(
    clk: In, rst: In, in_valid: In, leaf: In, last: In,
    in_ready: Out, load: Out, start: Out, deciding: Out,
) -> Logic:  # fmt: skip
    """The handshake of a core with one lane: ready from the end of one frame to the next."""

    @always_comb
    def outputs() -> None:
        load.next = in_ready
        start.next = in_ready and in_valid
        deciding.next = leaf

    @always(clk.posedge)
    def advance() -> None:
        in_ready.next = rst or last or (in_ready and not in_valid)

    return outputs, advance


@module
def admit_two(
    clk: In, rst: In, in_valid: In, leaf: In, last: In,
    in_ready: Out, load: Out, start: Out, deciding: Out,
) -> Logic:  # fmt: skip
    """The handshake of a core with two lanes (Table I): lane 1 has the one edge after lane 0's.

    Bit l of `load` is high while lane l may take a frame; of `deciding`, while it decides bits.
    """
    idle, paired, second_deciding = flag(), flag(), flag()

    @always_comb
    def second_lane() -> None:
        second_deciding.next = leaf and paired

    @always_comb
    def outputs() -> None:
        load.next = concat(start, idle)
        deciding.next = concat(second_deciding, leaf)

    @always(clk.posedge)
    def advance() -> None:
        idle.next = rst or last or (idle and not in_valid)
        start.next = idle and in_valid and not rst
        in_ready.next = rst or last or idle
        if start:
            paired.next = in_valid

    return second_lane, outputs, advance
