"""What the shell hands to the part that decodes."""

from dataclasses import dataclass
from typing import Any

from ...golden.spec import Spec


@dataclass(frozen=True)
class Shape:
    """What an engine asks of the shell."""

    padded: int  # frames and masks arrive filled up to at least this length
    capacity: int  # the longest length that its counters must reach
    beat_bits: int  # bits that a lane gives in one cycle
    frames: int  # frames that may be on their way to the output
    depth: int  # words in each lane's output queue
    paced: bool = False  # mask words may come only every other cycle


@dataclass(frozen=True)
class Link:
    """The nets between the loaders, the engine and the output side."""

    spec: Spec
    clk: Any
    rst: Any
    # From the loaders. `label` is a frame's tag and flags.
    mask_write: Any
    mask_word: Any
    mask_done: Any
    span: Any
    write: Any
    place: Any
    llrs: Any
    done: Any
    label: Any
    # Driven by the engine: a frame or a mask may come in; the decided bits.
    room: Any
    valid: Any
    last: Any
    decided: Any
    frozen: Any
    # From the output side: another frame may be launched.
    credit: Any


@dataclass(frozen=True)
class Taps:
    """Nets that the engine chooses."""

    launch: Any
    label: Any
    lane: Any = None  # the lane that a launched frame takes
    drain: Any = None  # for an engine that can pause: driven high while the output has room
