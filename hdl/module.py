"""Hierarchy for MyHDL, whose own output is flat.

`@module` turns a MyHDL block into a Verilog module. Calling it inside another module places an
instance. Each distinct module is converted once, however many instances it has, so conversion time
follows the number of stages and not the number of PEs.

    @module
    def register(clk: In, enable: In, d: In, q: Out) -> Logic: ...

    register("channel", clk, in_ready, llrs, kept)     # an instance named `channel`
    merged_pe.array("pe", 64, a, b, f, g0, g1)         # 64 of them, each on its slice of the buses

Ports take their widths from what is connected. A port given None is left out. Keyword-only
arguments are parameters. A module that only wires instances together returns None.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Annotated, Any

from myhdl import always_comb, block

from .processes import convert_processes
from .wiring import Bus, as_bus, named, shared

In = Annotated[Any, "input"]
Out = Annotated[Any, "output"]
Logic = Any

# Longer arrays are built from banks of this many instances; see `gather`.
BANK = 16


@dataclass(frozen=True)
class Instance:
    definition: Definition
    name: str
    count: int | None
    connections: dict[str, Bus]


@dataclass(eq=False)
class Definition:
    """One Verilog module."""

    kind: str
    doc: str
    library: dict[Any, Definition]
    ports: dict[str, tuple[str, Any]] = field(default_factory=dict)
    wires: dict[str, Any] = field(default_factory=dict)
    instances: list[Instance] = field(default_factory=list)
    logic: str = ""
    suffix: str = ""
    unused: str = ""
    attributes: dict[str, str] = field(default_factory=dict)
    probes: dict[str, Bus] = field(default_factory=dict)


_current: ContextVar[Definition] = ContextVar("module")


def wire(name: str, width: int | None = None) -> Any:
    """A signal that instances connect to; a scalar if `width` is None. Processes may use it too."""
    definition = _current.get()
    if name in definition.wires or name in definition.ports:
        raise ValueError(f"{definition.kind} already has a net {name}")
    definition.wires[name] = named(name, width)
    return definition.wires[name]


def suffix(text: str) -> None:
    """End this module's Verilog name with `text`, to tell it from its other sizes."""
    _current.get().suffix = text


def waive_unused(reason: str) -> None:
    """Tell Verilator's lint, and the reader, why this module ignores some bits."""
    _current.get().unused = reason


def attribute(memory: str, text: str) -> None:
    """Put a synthesis attribute on one of this module's memories."""
    _current.get().attributes[memory] = text


def probe(name: str, source: Any) -> None:
    """Tell the benches and the wave viewer where to find an internal value."""
    _current.get().probes[name] = as_bus(source)


class Module:
    def __init__(self, function: Callable[..., Logic]) -> None:
        self._function = function
        self._signature = inspect.signature(function, eval_str=True)
        self._directions = {
            name: "output" if parameter.annotation == Out else "input"
            for name, parameter in self._signature.parameters.items()
            if parameter.kind is not parameter.KEYWORD_ONLY
        }
        self._block = None if self._signature.return_annotation is None else block(function)
        self.__doc__ = function.__doc__

    def __call__(self, name: str, /, *ports: Any, **arguments: Any) -> None:
        """Place one instance."""
        self.array(name, None, *ports, **arguments)

    def array(self, name: str, count: int | None, /, *ports: Any, **arguments: Any) -> None:
        """Place `count` instances. Instance i gets slice i of each bus that is not `shared`."""
        given = self._signature.bind(*ports, **arguments).arguments
        parameters = {key: value for key, value in given.items() if key not in self._directions}
        connections = {
            port: as_bus(given[port]) for port in self._directions if given.get(port) is not None
        }
        parent = _current.get()
        banked = count is not None and count > BANK and count % BANK == 0
        if count is not None and banked:
            count //= BANK
        widths = {port: _port_width(bus, count) for port, bus in connections.items()}
        key = (self, banked, tuple(widths.items()), tuple(sorted(parameters.items())))
        if key not in parent.library:
            with self._defining(parent.library, widths) as (definition, signals):
                if banked:
                    self._fill_bank(definition, signals, connections, parameters)
                else:
                    self._fill(definition, signals, parameters)
            parent.library[key] = definition
        parent.instances.append(Instance(parent.library[key], name, count, connections))

    def top(self, widths: dict[str, int | None], **parameters: Any) -> Definition:
        """Elaborate this module as the root of a design. A width of None means a scalar."""
        with self._defining({}, widths) as (definition, signals):
            self._fill(definition, signals, parameters)
        return definition

    @contextmanager
    def _defining(
        self, library: dict[Any, Definition], widths: dict[str, int | None]
    ) -> Iterator[tuple[Definition, dict[str, Any]]]:
        doc = inspect.cleandoc(self.__doc__ or "")
        definition = Definition(self._function.__name__, doc, library)
        signals: dict[str, Any] = dict.fromkeys(self._directions)
        for port, direction in self._directions.items():
            if port in widths:
                signals[port] = named(port, widths[port])
                definition.ports[port] = (direction, signals[port])
        token = _current.set(definition)
        try:
            yield definition, signals
        finally:
            _current.reset(token)

    def _fill(self, definition: Definition, signals: dict[str, Any], parameters: Any) -> None:
        if self._block is None:
            self._function(**signals, **parameters)
        else:
            definition.logic = convert_processes(self._block(**signals, **parameters))

    def _fill_bank(
        self, bank: Definition, signals: dict[str, Any], outside: dict[str, Bus], parameters: Any
    ) -> None:
        bank.doc = f"{BANK} instances of {bank.kind}, side by side."
        bank.kind += "_bank"
        inside = dict(signals)
        for port, bus in outside.items():
            if bus.shared:
                inside[port] = shared(signals[port])
            elif self._directions[port] == "output":
                inside[port] = wire(f"each_{port}", len(signals[port]))
                gather(f"gather_{port}", inside[port], signals[port])
        self.array("unit", BANK, **inside, **parameters)


def _port_width(bus: Bus, count: int | None) -> int | None:
    if count is None or bus.shared:
        return None if bus.scalar else len(bus)
    if len(bus) % count:
        raise ValueError(f"{bus} does not split among {count} instances")
    return len(bus) // count if len(bus) > count else None


def module(function: Callable[..., Logic]) -> Module:
    return Module(function)


@module
def gather(pieces: In, whole: Out) -> Logic:
    """Only wires. Behind a gate, an event-driven simulator passes on a bank's outputs at once,
    where it would otherwise rebuild the full bus for every instance.
    """

    @always_comb
    def copy() -> None:
        whole.next = pieces & pieces

    return copy
