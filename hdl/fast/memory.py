"""The LLR memories. A row gives each PE its two operands."""

from myhdl import always, always_comb, concat

from ..module import In, Logic, Out, module, wire
from ..pe import sign_magnitude
from ..storage import ram
from ..wiring import bits, flag, halves, shared


@module
def channel_memory(
    clk: In, rst: In, write: In, chunk: In, column: In, llrs: In, done: In, span: In,
    read_at: In, row: Out, *, q: int,
) -> Logic:  # fmt: skip
    """Two frames: one is loaded, a beat at a time, while the other is decoded.

    chunk   which run of P LLRs the beat belongs to
    column  its place in that run
    span    the frame's rows, less one
    """
    columns, depth = len(row) // len(llrs) // 2, len(span)
    converted, write_at = wire("converted", len(llrs)), wire("write_at", depth + 1)
    low_write, high_write = wire("low_write", columns), wire("high_write", columns)
    slot, upper, line, selected = flag(), flag(), bits(depth), bits(columns)
    sign_magnitude.array("entry", len(llrs) // q, llrs, converted)
    ports = shared(write_at), shared(converted), shared(read_at)
    for name, enable, half in zip(
        ("low", "high"), (low_write, high_write), halves(row), strict=True
    ):
        ram.array(name, columns, shared(clk), enable, *ports, half)

    @always_comb
    def locate() -> None:
        upper.next = chunk & ~concat("0", span) != 0
        line.next = chunk[depth:] & span
        selected.next = 1 << column if write else 0

    @always_comb
    def steer() -> None:
        write_at.next = concat(slot, line)
        low_write.next = 0 if upper else selected
        high_write.next = selected if upper else 0

    @always(clk.posedge)
    def alternate() -> None:
        slot.next = slot != done and not rst

    return locate, steer, alternate


@module
def wide_operands(from_channel: In, channel: In, from_nodes: In, node: In, row: Out) -> Logic:
    """The row of a wide node, or 0 while a narrow one has the PEs."""
    first, second = bits(len(row)), bits(len(row))

    @always_comb
    def gate() -> None:
        first.next = channel if from_channel else 0
        second.next = node if from_nodes else 0

    @always_comb
    def merge() -> None:
        row.next = first | second

    return gate, merge
