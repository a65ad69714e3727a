"""The schedule of both lanes. A step's first cycle looks things up, and its second moves."""

from ..blocks.bundles import Clock
from ..blocks.storage import keep
from ..convert.definition import suffix
from ..convert.logic import always, always_comb, bits, concat, flag, localparam, wire, wires
from ..convert.module import module
from ..convert.nets import constant
from ..convert.ports import Bundle, Gives, In, InBit, InBus, Out, OutBit, OutBus, Takes
from ..fast.blocks import Block
from ..fast.scheduler import Step, smear
from ..fast.walker import Level, Visit, classify
from ..scl.orders import packed, stage

_ENTRY = ("index", "mask", "last")


class Pending(Bundle):
    """A loaded frame of the lane that moves. Once `read`, its channel LLRs may be replaced."""

    filled: OutBit
    span: OutBus
    bank: OutBus
    read: InBit


class State(Bundle):
    """All zeros is a lane with no frame."""

    running: OutBit
    waiting: OutBit
    final_block: OutBit
    enter: OutBit
    passing: OutBit
    resumed: OutBit
    span: Out
    root_span: Out
    row: Out
    previous: Out
    at: OutBus


@module
def frame_slots(
    clock: Takes[Clock], loaded: InBit, span: In, bank: InBus, free: OutBit, pending: Gives[Pending]
) -> None:
    """Frames go to the lanes in turn. Each lane has room for one frame's channel LLRs."""
    moving, loading, full = flag(), flag(), bits(2)
    first, second, size = bits(len(span) + len(bank)), bits(len(span) + len(bank)), len(span)
    looked_at, whole = bits(len(first)), len(first)

    @always_comb
    def status() -> None:
        free.next = not full[loading]
        looked_at.next = first if moving else second

    @always(clock.clk.posedge)
    def advance() -> None:
        moving.next = not moving
        pending.filled.next = full[0] if moving else full[1]
        pending.span.next = looked_at[size:]
        pending.bank.next = looked_at[whole:size]
        if pending.read:
            full.next[moving] = 0
        if loaded:
            full.next[loading] = 1
            loading.next = not loading
        if loaded and loading:
            second.next = concat(bank, span)
        if loaded and not loading:
            first.next = concat(bank, span)
        if clock.rst:
            moving.next = 0
            loading.next = 0
            full.next = 0
            pending.filled.next = 0


@module
def move(
    clock: Takes[Clock], now: Takes[State], frame: Takes[Pending], index: InBus, last: InBit,
    step: Gives[Step], new: Gives[State],
) -> None:  # fmt: skip
    """From one lane's state to its next; see the one-lane `scheduler`."""
    width = len(now.span)
    FIRST, (differing, climb) = localparam(0, width), wires("differing climb", width)
    smear("nearest_ancestor", differing, climb)
    row_ends, begin_frame = flag(), flag()

    @always_comb
    def status() -> None:
        step.enter.next = now.enter
        step.passing.next = now.passing
        step.resumed.next = now.resumed
        step.span.next = now.span
        step.row.next = now.row
        step.previous.next = now.previous
        step.at_root.next = now.span == now.root_span
        step.paused.next = now.waiting and not step.space
        differing.next = now.previous ^ index
        row_ends.next = now.passing and now.row == now.span
        begin_frame.next = frame.filled and (
            not now.running or (step.block_done and now.final_block)
        )
        frame.read.next = step.at_root and (now.enter or (row_ends and index > now.span >> 1))

    @always(clock.clk.posedge)
    def advance() -> None:
        new.running.next = now.running
        new.enter.next = now.waiting and step.space
        new.waiting.next = step.paused or (row_ends and now.span == 1)
        new.passing.next = now.passing and not (row_ends and now.span == 1)
        new.resumed.next = now.resumed and not row_ends
        new.row.next = now.row + 1 if now.passing and not row_ends else 0
        new.span.next = now.span >> 1 if row_ends else now.span
        new.root_span.next = now.root_span
        new.previous.next = index if now.enter else now.previous
        new.final_block.next = last if now.enter else now.final_block
        new.at.next = now.at + 1 if now.enter else now.at
        if step.block_done:
            new.running.next = not now.final_block
            new.passing.next = not now.final_block
            new.resumed.next = not now.final_block
            new.span.next = climb
        if begin_frame:
            new.running.next = 1
            new.at.next = concat(frame.bank, FIRST)
            new.span.next = frame.span
            new.root_span.next = frame.span
            new.passing.next = frame.span != 0
            new.waiting.next = frame.span == 0
        if clock.rst:
            new.running.next = 0
            new.passing.next = 0
            new.waiting.next = 0
            new.enter.next = 0
            new.resumed.next = 0


def place_scheduler(clock: Clock, frame: Pending, listed: Block, step: Step) -> Block:
    """Returns the listed block of the lane that moves."""
    new, now = (
        State.wires(name, len(step.span), at=at)
        for name, at in (("new", listed.at), ("now", len(listed.at)))
    )
    always_on = constant(1)
    stage("scheduler_state", clock, always_on, always_on, d=packed(new), q=packed(now))
    fields = {k: keep(f"next_block_{k}", clock, always_on, getattr(listed, k)) for k in _ENTRY}
    block = Block(at=now.at, **fields)
    move("scheduler", clock, now, frame, index=block.index, last=block.last, step=step, new=new)
    return block


@module
def lane_walker(
    clock: Takes[Clock], parent: Takes[Visit], child: Gives[Visit], level: Gives[Level],
    going_right: OutBit,
) -> None:  # fmt: skip
    """The one-lane `walker`. `level` has its orders a cycle after `going_right`.

    Both children are classified as their parent is split. So `done` is known a cycle early, and
    passes up through all sizes while the lane looks. What is kept of a child is {leaf, kind, mask}.
    """
    size, kinds = len(child.mask), len(level.kind)
    suffix(f"x{size}")
    ALL_FROZEN, whole = localparam(-1, size), size + kinds + 1
    leaves, kind = wire("leaves", 2), wire("kind", 2 * kinds)
    classify.array("classify", 2, parent.mask, leaf=leaves, kind=kind)
    first, second, later, own = bits(whole), bits(whole), bits(whole), bits(whole)
    active, right, finished, kind_now = flag(), flag(), flag(), bits(kinds)
    active_now, right_now, finished_now, fresh = flag(), flag(), flag(), bits(whole)

    @always_comb
    def climb() -> None:
        own.next = second if right else first
        finished.next = (active and own[whole - 1]) or child.done
        parent.done.next = finished and right
        going_right.next = active_now and right_now
        fresh.next = concat(leaves[1], kind[2 * kinds : kinds], parent.mask[2 * size : size])

    @always(clock.clk.posedge)
    def look() -> None:
        later.next = second
        child.mask.next = own[size:]
        kind_now.next = own[whole - 1 : size] if active else 0
        right_now.next = right
        active_now.next = active and not clock.rst
        finished_now.next = finished and not clock.rst
        child.enter.next = active and not own[whole - 1] and not clock.rst

    @always(clock.clk.posedge)
    def advance() -> None:
        """The left child is needed only in the step after its parent's."""
        active.next = parent.enter or (finished_now and not right_now)
        first.next = concat(leaves[0], kind[kinds:], parent.mask[size:])
        second.next = fresh if parent.enter else later
        right.next = parent.mask[size:] == ALL_FROZEN if parent.enter else right_now or finished_now
        level.use_f.next = active_now and not right_now
        level.use_g.next = going_right
        level.split.next = child.enter
        level.store.next = finished_now and not right_now
        level.kind.next = kind_now
        if clock.rst:
            active.next = 0
            level.use_f.next = 0
            level.use_g.next = 0
