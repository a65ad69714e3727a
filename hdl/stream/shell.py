"""The AXI4-Stream top level, the same for every architecture."""

from importlib import import_module

import numpy as np
from myhdl import always_comb

from ...golden.spec import CONFIG_BITS, Spec
from ..module import In, Logic, Out, module, waive_unused, wire
from ..wiring import constant, join, log2
from . import framed
from .egress import egress
from .engine import Link
from .loader import arbiter, frame_loader, mask_loader


@module
def stream_decoder(
    aclk: In, aresetn: In,
    s_axis_tdata: In, s_axis_tvalid: In, s_axis_tready: Out, s_axis_tlast: In, s_axis_tid: In,
    s_axis_config_tdata: In, s_axis_config_tvalid: In, s_axis_config_tready: Out,
    s_axis_config_tlast: In,
    m_axis_tdata: Out, m_axis_tkeep: Out, m_axis_tvalid: Out, m_axis_tready: In,
    m_axis_tlast: Out, m_axis_tid: Out, m_axis_tuser: Out,
    *, spec: Spec,
) -> Logic:  # fmt: skip
    """A polar decoder between streams. Loading, decoding and unloading overlap."""
    pruned = spec.architecture.pruned
    engine = import_module(f"..cores.{spec.arch}", __package__) if pruned else framed
    shape, lanes = engine.shape(spec), spec.architecture.lanes

    rst, span = wire("rst"), wire("span", max(log2(shape.capacity // spec.shortest), 1))
    beats_in_word = spec.shortest // spec.llrs_per_beat
    low_bits = [constant(beats_in_word - 1, log2(beats_in_word))] * (beats_in_word > 1)
    last_beat = join(*low_bits, span)
    tag = wire("tag", spec.tag_bits)
    early, missing, malformed = wire("early"), wire("missing"), wire("malformed")
    link = Link(
        spec=spec,
        clk=aclk,
        rst=rst,
        mask_write=wire("mask_write"),
        mask_word=wire("mask_word", CONFIG_BITS),
        mask_done=wire("mask_done"),
        span=span,
        write=wire("llr_write"),
        place=wire("llr_place", len(last_beat)),
        llrs=wire("llrs", spec.llrs_per_beat * spec.q),
        done=wire("frame_done"),
        label=join(tag, early, missing, malformed),
        room=wire("room"),
        valid=wire("out_valid", lanes if lanes > 1 else None),
        last=wire("out_last", lanes if lanes > 1 else None),
        decided=wire("out_bits", lanes * shape.beat_bits),
        frozen=wire("out_frozen", lanes * shape.beat_bits),
        credit=wire("credit"),
    )
    waive_unused("not every engine reads mask_done, or the top bit of llr_place")
    taps = engine.build(link)

    mask_busy, frame_busy = wire("mask_busy"), wire("frame_busy")
    take_mask, take_frame = wire("take_mask"), wire("take_frame")
    arbiter(
        "arbiter",
        *(aclk, rst, link.room, mask_busy, frame_busy, s_axis_config_tvalid, s_axis_config_tready),
        *(s_axis_tvalid, take_mask, take_frame),
    )
    mask_loader(
        "mask_loader",
        *(aclk, rst, take_mask),
        *(s_axis_config_tdata, s_axis_config_tvalid, s_axis_config_tready, s_axis_config_tlast),
        *(mask_busy, link.mask_write, link.mask_word, link.mask_done, span, malformed),
        built_in=_words(spec),
        n=spec.n,
        paced=shape.paced,
        padded=shape.padded,
    )
    frame_loader(
        "frame_loader",
        *(aclk, rst, take_frame, last_beat),
        *(s_axis_tdata, s_axis_tvalid, s_axis_tready, s_axis_tlast, s_axis_tid),
        *(frame_busy, link.write, link.place, link.llrs, link.done, tag, early, missing),
        q=spec.q,
        padded=shape.padded,
    )
    egress(
        "egress",
        *(aclk, rst, taps.launch, taps.label, taps.lane, link.credit, taps.drain),
        *(link.valid, link.last, link.decided, link.frozen),
        *(m_axis_tdata, m_axis_tkeep, m_axis_tlast, join(m_axis_tid, m_axis_tuser)),
        *(m_axis_tvalid, m_axis_tready),
        frames=shape.frames,
        depth=shape.depth,
    )

    @always_comb
    def polarity() -> None:
        rst.next = not aresetn

    return polarity


def _words(spec: Spec) -> tuple[int, ...]:
    """The built-in code as words of the configuration stream."""
    mask = np.ones(max(spec.code.n, CONFIG_BITS), dtype=bool)
    mask[: spec.code.n] = spec.code.frozen
    return tuple(np.packbits(mask, bitorder="little").view("<u4").tolist())
