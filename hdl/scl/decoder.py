"""The list decoder: one schedule, and L paths that follow it side by side."""

from ...golden.spec import CONFIG_BITS
from ..blocks.bundles import Beats, Clock
from ..blocks.fifo import Head, Tail, fifo
from ..blocks.select import fields
from ..convert.definition import probe, waive_unused
from ..convert.logic import always_comb, localparam, wire, wires
from ..convert.module import gather, module
from ..convert.nets import Net, constant, join, log2, part, shared
from ..convert.ports import Gives, In, Out, OutBit, Takes
from ..fast.blocks import Block, block_list
from ..fast.memory import channel_memory
from ..fast.unloader import transform
from ..stream.engine import Frames, Masks
from .control import Issue, issue, leaf_control
from .costs import path_costs
from .crossbar import route_width
from .forks import lineage, slot, sorter
from .history import Verdict, history
from .llrs import channel_operand, path_llrs
from .orders import BYTE, Shape, Steps, for_all, order_wires, own_lines
from .pointers import path_pointers, path_source
from .sums import path_sums
from .syndromes import Byte, path_syndrome
from .walker import Visit, walker


@module
def contenders(passes: In, entered: Out, failed: OutBit) -> None:
    """The paths that pass; or if none does, all."""
    ALL = localparam(-1, len(passes))

    @always_comb
    def enter() -> None:
        failed.next = passes == 0
        entered.next = ALL if failed else passes


@module
def list_decoder(
    clock: Takes[Clock], mask: Takes[Masks], frame: Takes[Frames], byte: Gives[Byte],
    verdict: Gives[Verdict], out: Gives[Beats], shape: Shape,
) -> None:  # fmt: skip
    """Operations pass four stages: planned, fetched, worked and, for a leaf, decided."""
    paths, pes, depth, width = shape.paths, shape.pes, shape.depth, shape.levels + 1

    # The frames that are loaded, each with its length and its list of mask words.
    span = part(join(constant(1), mask.span), log2(4 * pes // CONFIG_BITS), depth)
    waive_unused("2P LLRs are the least that is loaded", mask.span)
    bank, words = wire("bank"), log2(shape.capacity // CONFIG_BITS)
    block = Block.wires("block", at=words + 1, index=words, mask=len(mask.word))
    loaded = Tail(push=frame.done, data=join(span, bank), spare=frame.room)
    pending = Head.wires("pending", data=depth + 1)
    fifo("frames", clock, loaded, pending, depth=2)
    block_list("block_list", clock, mask, frame_done=frame.done, bank=bank, block=block)

    # Control.
    visit = Visit.wires("visit", place=width, span=width, row=depth, passed=depth)
    (_, _, found), (fetch, work, _), (_, _, leaf) = (
        order_wires(name, shape) for name in ("found", "now", "leaf")
    )
    flow = Issue.wires("issue", node_at=shape.address, channel_at=depth + 1)
    steps, (begins, space, ones, flipped) = Steps.wires("step"), wires("begins space ones flipped")
    walker(
        "walker", clock, pending, block, space=space, advance=flow.advance, doomed=constant(0),
        begins=begins, visit=visit, node=found, shape=shape,
    )  # fmt: skip
    issue(
        "issue", clock, visit, found, settle=steps.settle, flow=flow, fetch=fetch, work=work,
        leaf=leaf, shape=shape,
    )  # fmt: skip
    leaf_control(
        "leaf_control", clock, flow.arriving, leaf, flipped, steps=steps, ones=ones, paths=paths
    )

    narrow, channel = wire("channel_row", 2 * pes * shape.q), wire("channel", 2 * pes * shape.llr)
    channel_memory(
        "channel_memory", clock, frame, span=span, at=flow.channel_at, row=narrow, q=shape.q,
        clocked=True,
    )  # fmt: skip

    waive_unused("the partial sums need only a place among P bits", leaf.place)

    # The paths. Each bus has a word for each, and one that all of them read is `shared`.
    def each(name: str, size: int) -> Net:
        return wire(name, paths * size)

    own, fetch, work = own_lines(shape), for_all(fetch), for_all(work)
    parent, origin, origins, pointed = wires("parent origin origins pointed", paths * paths)
    source, sources = wires("source sources", paths * route_width(paths))
    rows, results = each("rows", 2 * pes * shape.llr), each("results", pes * shape.llr)
    sums, blocks, stores = wires("sums blocks stores", paths * pes)
    signs, flip, word = wires("signs flip word", paths * BYTE)
    plus, minus = each("plus", shape.metric + 1), each("minus", shape.llr - 1)
    *others, last = fields(rows, paths)
    channel_operand.array("channel_source", 2 * pes, fetch.at_root, narrow, last, channel)
    path_llrs.array(
        "llrs", paths, clock, fetch, work, at=shared(flow.node_at), source=source,
        rows=shared(join(*others, channel)), sums=sums, row=rows, result=results,
    )  # fmt: skip
    path_costs.array(
        "costs", paths, clock, work, steps, lanes=shared(leaf.lanes), one=ones, llrs=results,
        signs=signs, plus=plus, minus=minus, flip=flip,
    )  # fmt: skip

    first, second = wires("first second", paths * (shape.metric + BYTE + 1))
    candidates, ranked = join(first, second), each("ranked", 2 * paths)
    metrics = [part(candidate, 0, shape.metric) for candidate in fields(candidates, 2 * paths)]
    slot.array(
        "slot", paths, clock, steps, own=own, ranked=ranked, candidates=shared(candidates),
        offers=shared(_by_path(paths, plus, minus, flip)), signs=signs, origin=origin,
        lowest=shared(metrics[0]), first=first, second=second, parent=parent, word=word,
    )  # fmt: skip
    (entered, winner), failed = wires("entered winner", paths), wire("failed")
    sorter("sorter", join(*metrics), entered, ranked, flipped=flipped, best=winner)

    pointers = each("pointers", shape.levels * shape.pointer)
    lineage.array(
        "lineage", paths, clock, steps.settle, own=own, parent=parent, origins=shared(origins),
        kept=origins, origin=origin,
    )  # fmt: skip
    path_pointers.array(
        "pointer", paths, clock, fetch, work, settle=steps.settle,
        number=join(*(constant(path, shape.pointer) for path in range(paths))), origin=origin,
        everyones=shared(pointers), pointers=pointers, pointed=pointed,
    )  # fmt: skip
    path_source.array(
        "reader", paths, clock, from_root=flow.from_root, use_own=flow.use_own,
        look_up=flow.waiting, own=own, pointed=pointed, parent=parent, sources=shared(sources),
        kept=sources, source=source,
    )  # fmt: skip
    codewords, decided = wires("codewords decided", paths * BYTE)
    path_sums.array(
        "path_sums", paths, clock, fetch, work, settle=steps.settle, finish=flow.finishing,
        place=shared(part(leaf.place, 0, log2(pes))), word=word, origin=origin, pointed=pointed,
        blocks=shared(blocks), stores=shared(stores), block=blocks, store=stores, sums=sums,
        octet=codewords,
    )  # fmt: skip

    # Checks, and the way out. Paths fork only inside a byte, so its pointer gives the ancestor.
    transform.array("transform", paths, codewords, decided)
    passes: Net = constant(-1 % (1 << paths), paths)
    if shape.checks:
        passes, syndromes = wire("passes", paths), each("syndromes", shape.checks)
        path_syndrome.array(
            "checks", paths, clock, steps, origin=origin, everyones=shared(syndromes),
            decided=decided, columns=shared(byte.columns), syndrome=syndromes, passes=passes,
        )  # fmt: skip
        known = join(steps.opening, steps.commit, steps.restart, leaf.unsent)
        gather("tell", known, join(byte.opening, byte.commit, byte.restart, byte.unsent))
    contenders("contenders", passes, entered, failed)
    ancestors = (part(own, 2 * shape.pointer, shape.pointer) for own in fields(pointers, paths))
    history(
        "history", clock, steps, begins=begins, space=space, unsent=leaf.unsent,
        entries=_by_path(paths, decided, join(*ancestors)), winner=winner, failed=failed,
        verdict=verdict, out=out, shape=shape,
    )  # fmt: skip

    probe("work", join(work.valid, work.use_g, work.level))
    probe("steps", join(steps.sorting, steps.settle))
    probe("results", results)
    probe("metrics", join(*metrics))


def _by_path(paths: int, *buses: Net) -> Net:
    """Each path's words of these buses, side by side."""
    return join(
        *(w for own in zip(*(fields(bus, paths) for bus in buses), strict=True) for w in own)
    )
