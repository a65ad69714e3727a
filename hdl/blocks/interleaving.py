"""Two frames on one datapath, by C-slow retiming.

Each cycle of a one-lane core becomes a step of two cycles, and the lanes take turns. Every loop
then has two registers, with one lane's state in each and half the logic between them, so the clock
can be nearly twice as fast. A core is written once, with `Lanes` at the places where the second
register goes; with one lane, those are plain wires.

In the list decoder a step's first cycle works from the state, and its second from `late` copies.
A register that holds its value therefore takes it from its own late copy.
"""

from dataclasses import dataclass
from typing import TypeVar

from ..convert.logic import always, bits, wire
from ..convert.module import gather, module
from ..convert.nets import Net, as_bus, constant, join
from ..convert.ports import Bundle, In, InBit, Out, OutBit, Takes
from .bundles import Clock
from .pipeline import packed, pulse_after, stage
from .select import any_of
from .storage import keep, local_copy, register

_B = TypeVar("_B", bound=Bundle)


@module
def lane_register(clock: Takes[Clock], enable: InBit, d: In, q: Out) -> None:
    """A register for each lane. The two change places in every cycle."""
    other = bits(len(d))

    @always(clock.clk.posedge)
    def turn() -> None:
        other.next = q
        q.next = d if enable else other


@module
def turn_keeper(clock: Takes[Clock], lane: OutBit) -> None:
    """The lanes alternate."""

    @always(clock.clk.posedge)
    def alternate() -> None:
        lane.next = not lane and not clock.rst


@dataclass(frozen=True)
class Lanes:
    clock: Clock
    count: int

    @property
    def interleaved(self) -> bool:
        return self.count > 1

    @property
    def clk(self) -> Net | None:
        """For a block that has its own second registers, where it is given a clock."""
        return self.clock.clk if self.interleaved else None

    def data(self, name: str, source: Net) -> Net:
        """The second register of a path that needs no reset."""
        return keep(name, self.clock, constant(1), source) if self.interleaved else source

    def later(self, *sources: Net) -> list[Net]:
        """The same for several whole wires, each named after its source."""
        if not self.interleaved:
            return list(sources)
        copies = []
        for source in sources:
            name = f"late_{as_bus(source)}"
            copies.append(wire(name, None if isinstance(source.val, bool) else len(source)))
            register(f"keep_{name}", self.clock, constant(1), source, copies[-1])
        return copies

    def pass_on(self, name: str, source: Net, copy: Net) -> None:
        """The same, into a net that is there already."""
        if self.interleaved:
            register(f"keep_{name}", self.clock, constant(1), source, copy)
        else:
            gather(f"give_{name}", source, copy)

    def late(self, name: str, source: _B) -> _B:
        """The same for a bundle."""
        if not self.interleaved:
            return source
        late = source.wires(f"late_{name}", **{key: len(net) for key, net in vars(source).items()})
        register(f"keep_late_{name}", self.clock, constant(1), packed(source), packed(late))
        return late

    def copies(self, name: str, source: Net, count: int) -> Net:
        """Second registers for `count` far places, side by side. Synthesis keeps them apart."""
        sources = join(*[source] * count)
        if not self.interleaved:
            return sources
        late = wire(name, len(sources))
        local_copy.array(f"keep_{name}", len(sources), self.clock, sources, late)
        return late

    def local(self, name: str, source: _B, count: int) -> _B:
        """The same for a bundle that goes to an array of instances."""
        nets = vars(source)
        return type(source)(**{key: self.copies(f"{name}_{key}", nets[key], count) for key in nets})

    def turn(self) -> Net | None:
        """A bit that tells the lanes apart, for a memory that has a half for each."""
        if not self.interleaved:
            return None
        lane = wire("lane")
        turn_keeper("turn", self.clock, lane)
        return lane

    def long_reset(self) -> Clock:
        """A reset that comes a cycle later, from a register, and lasts a step.

        It reaches both lanes, so `late` copies need none.
        """
        if not self.interleaved:
            return self.clock
        either = any_of("either_reset", self.clock.rst, self.data("reset_again", self.clock.rst))
        return Clock(clk=self.clock.clk, rst=self.later(either)[0])

    def commands(self, name: str, source: _B) -> _B:
        """The second register of a bundle of control bits, which a reset clears."""
        if not self.interleaved:
            return source
        late = source.wires(name, **{field: len(net) for field, net in vars(source).items()})
        stage(
            f"keep_{name}", self.clock, constant(1), constant(1), d=packed(source), q=packed(late)
        )
        return late

    def pulse(self, name: str, source: Net) -> Net:
        """The same for one bit."""
        return pulse_after(name, self.clock, source, self.count - 1)

    def keep(self, name: str, enable: Net, source: Net) -> Net:
        """A register that holds a value for each lane."""
        if not self.interleaved:
            return keep(name, self.clock, enable, source)
        kept = wire(name, len(source))
        lane_register(f"keep_{name}", self.clock, enable, source, kept)
        return kept


def in_lane(addr: Net, lane: Net | None) -> Net:
    """An address in that lane's half of a memory."""
    return addr if lane is None else join(addr, lane)
