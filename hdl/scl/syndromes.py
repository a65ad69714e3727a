"""A path's checks. Each decided byte adds the columns of its ones to the path's syndrome."""

from ..blocks.bundles import Clock
from ..blocks.select import picked
from ..blocks.storage import register
from ..convert.definition import expect
from ..convert.logic import always, always_comb, bits, localparam, wire
from ..convert.module import module
from ..convert.nets import bit, join
from ..convert.ports import Bundle, In, InBit, InBus, Out, OutBit, OutBus, Takes
from .orders import BYTE, Steps


class Byte(Bundle):
    """The byte of u that is being decided, and a column for each of its bits.

    The columns are due in the second cycle after `opening`, and stand until the next opening.
    """

    opening: OutBit
    index: OutBus
    unsent: OutBus
    commit: OutBit
    restart: OutBit
    columns: InBus


@module
def combine(ones: InBus, columns: InBus, total: OutBus) -> None:
    """The XOR of the columns whose bit is set."""
    expect(columns, len(ones) * len(total))
    size = len(total)
    if len(ones) == 1:

        @always_comb
        def gate() -> None:
            total.next = columns if ones else 0

        return
    parts = wire("parts", 2 * size)
    combine.array("half", 2, ones, columns, parts)

    @always_comb
    def add() -> None:
        total.next = parts[size:] ^ parts[2 * size : size]


@module
def path_syndrome(
    clock: Takes[Clock], steps: Takes[Steps], origin: InBus, everyones: InBus, decided: InBus,
    columns: InBus, syndrome: Out, passes: OutBit,
) -> None:  # fmt: skip
    """A path passes if its syndrome ends as 0."""
    inherited, added = picked("inherited", origin, everyones), wire("added", len(syndrome))
    combine("combine", decided, columns, added)

    @always(clock.clk.posedge)
    def advance() -> None:
        passes.next = syndrome == 0
        if clock.rst or steps.restart:
            syndrome.next = 0
        elif steps.settle:
            syndrome.next = inherited
        elif steps.commit:
            syndrome.next = syndrome ^ added


@module
def next_column(unsent: InBit, column: In, following: Out, polynomial: int) -> None:
    """An information bit's successor has its column divided by x."""
    FEEDBACK, divided = localparam(polynomial >> 1, len(column)), bits(len(column))

    @always_comb
    def divide() -> None:
        divided.next = column >> 1 ^ FEEDBACK if column[0] else column >> 1
        following.next = column if unsent else divided


@module
def crc_columns(clock: Takes[Clock], byte: Takes[Byte], polynomial: int) -> None:
    """Information bit k has the column x^-k, modulo the CRC's polynomial.

    The syndrome is then the usual remainder times a power of x, so K need not be known.
    """
    size = len(byte.columns) // BYTE
    chain = tuple(wire(f"column{lane}", size) for lane in range(BYTE + 1))
    for lane in range(BYTE):
        next_column(
            f"after{lane}",
            bit(byte.unsent, lane),
            chain[lane],
            chain[lane + 1],
            polynomial=polynomial,
        )
    register("keep", clock, enable=byte.opening, d=join(*chain[:BYTE]), q=byte.columns)
    first, beyond = chain[0], chain[BYTE]

    @always(clock.clk.posedge)
    def advance() -> None:
        if clock.rst or byte.restart:
            first.next = 1
        elif byte.commit:
            first.next = beyond
