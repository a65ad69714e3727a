"""What the proofs claim. Each claim has an output `ok` to be proved high, or `broken` low."""

from myhdl import always, always_comb, concat

from ..golden.spec import Spec
from ..hdl import gates
from ..hdl.core import core
from ..hdl.module import In, Logic, Out, module, wire
from ..hdl.pe import sign_magnitude
from ..hdl.ports import ports_of
from ..hdl.stage import CONVENTIONAL_PE, MERGED_PE
from ..hdl.stream.shell import stream_decoder
from ..hdl.wiring import bit, bits, flag, join, part


@module
def specification(x: In, y: In, f: Out, g0: Out, g1: Out) -> Logic:
    """f and g of two's-complement inputs in plain integers, with nothing shared with a PE."""
    q = len(x)
    top, limit = q - 1, (1 << (q - 1)) - 1
    minus = 1 << top

    @always_comb
    def compute() -> None:
        a = int(x)
        b = int(y)
        if a > limit:
            a = a - 2 * minus
        if b > limit:
            b = b - 2 * minus
        if a + limit < 0:
            a = a + 1
        if b + limit < 0:
            b = b + 1
        # min-sum is max(min(a, b), -max(a, b)).
        low = a
        high = b
        if b < a:
            low = b
            high = a
        least = low
        if low + high < 0:
            least = 0 - high
        added = b + a
        taken = b - a
        f.next = least if least >= 0 else minus - least
        if added >= 0:
            g0.next = added if added < limit else limit
        else:
            g0.next = minus - added if added + limit > 0 else minus + limit
        if taken >= 0:
            g1.next = taken if taken < limit else limit
        else:
            g1.next = minus - taken if taken + limit > 0 else minus + limit

    return compute


@module
def pe_claim(x: In, y: In, use_g: In, partial_sum: In, ok: Out, *, style: str) -> Logic:
    """Behind the entry conversion, every PE of a style gives what the specification does."""
    q = len(x)
    a, b, out = wire("a", q), wire("b", q), wire("out", q)
    f, g0, g1 = wire("f", q), wire("g0", q), wire("g1", q)
    want_f, want_g0, want_g1 = wire("want_f", q), wire("want_g0", q), wire("want_g1", q)
    specification("reference", x, y, want_f, want_g0, want_g1)
    sign_magnitude.array("entry", 2, join(x, y), join(a, b))
    MERGED_PE[style]("merged", a, b, f, g0, g1)
    CONVENTIONAL_PE[style]("conventional", a, b, use_g, partial_sum, out)
    lone_f, want_out = f, bits(q)
    if style == "gates":
        lone_f = wire("lone_f", q)
        gates.type2_pe("type2", a, b, None, lone_f)

    @always_comb
    def pick() -> None:
        want_out.next = (want_g1 if partial_sum else want_g0) if use_g else want_f

    @always_comb
    def compare() -> None:
        ok.next = concat(f, g0, g1, out, lone_f) == concat(
            want_f, want_g0, want_g1, want_out, want_f
        )

    return pick, compare


@module
def collector(clk: In, rst: In, valid: In, last: In, beat: In, word: Out, ends: Out) -> Logic:
    """Shifts in one lane's output, and counts its frames."""
    n, width = len(word), len(beat)

    @always(clk.posedge)
    def collect() -> None:
        if valid:
            word.next = concat(beat, word[n:width])
        if last:
            ends.next = ends + 1
        if rst:
            ends.next = 0

    return collect


@module
def agreement_claim(
    clk: In,
    rst: In,
    offer: In,
    offer_line: In,
    llrs: In,
    frozen: In,
    ok: Out,
    *,
    spec: Spec,
    lane: int,
) -> Logic:
    """A lane of one core has ended one frame, with the same bits as the line decoder."""
    line = Spec(n=spec.n, q=spec.q, arch="line")
    words, ends = [], []
    for name, each, valid, place in (("tried", spec, offer, lane), ("line", line, offer_line, 0)):
        lanes, width = each.architecture.lanes, each.architecture.beat_bits
        out_valid, out_last = wire(f"{name}_valid", lanes), wire(f"{name}_last", lanes)
        out_bits = wire(f"{name}_bits", lanes * width)
        outputs = out_valid, out_last, out_bits, None
        core(name, clk, rst, valid, wire(f"{name}_ready"), llrs, frozen, None, *outputs, spec=each)
        words.append(wire(f"{name}_word", spec.n))
        ends.append(wire(f"{name}_ends", 2))
        beat = bit(out_valid, place), bit(out_last, place), part(out_bits, place * width, width)
        collector(f"{name}_collector", clk, rst, *beat, words[-1], ends[-1])
    (tried_word, line_word), (tried_ends, line_ends) = words, ends

    @always_comb
    def compare() -> None:
        ok.next = tried_word == line_word and tried_ends == 1 and line_ends == 1

    return compare


@module
def power_on(clk: In, wanted: In, rst: Out, started: Out) -> Logic:
    """A reset in the first cycle, and whenever it is `wanted`. Proofs start from all zeros."""

    @always(clk.posedge)
    def start() -> None:
        started.next = 1

    @always_comb
    def reset() -> None:
        rst.next = wanted or not started

    return start, reset


@module
def stream_claim(
    clk: In, reset: In, inputs: In, broken: Out, *, spec: Spec, counted: bool
) -> Logic:
    """The handshake rules, whatever the inputs do:

    1. A beat on m_axis stays, unchanged, until it is taken.
    2. m_axis_tvalid and both tready are low after a reset.
    3. A mask and a frame are never accepted together.
    4. If `counted`: m_axis has a beat only while more frames have come in than have gone out.
    """
    rst, started, aresetn = wire("rst"), wire("started"), wire("aresetn")
    power_on("power_on", clk, reset, rst, started)
    nets, used = {"aclk": clk, "aresetn": aresetn}, 0
    for port in ports_of(spec)[2:]:
        if port.direction == "output":
            nets[port.name] = wire(port.name, port.width if port.width > 1 else None)
        else:
            nets[port.name] = (
                part(inputs, used, port.width) if port.width > 1 else bit(inputs, used)
            )
            used += port.width
    stream_decoder("decoder", **nets, spec=spec)
    payload = join(*(nets[f"m_axis_t{name}"] for name in ("data", "keep", "last", "id", "user")))
    beats = (
        "s_axis_tvalid",
        "s_axis_tready",
        "s_axis_config_tready",
        "m_axis_tvalid",
        "m_axis_tready",
    )
    stream_rules(
        "rules",
        clk,
        rst,
        started,
        *(nets[name] for name in beats),
        nets["m_axis_tlast"],
        payload,
        broken,
        counted=counted,
    )

    @always_comb
    def polarity() -> None:
        aresetn.next = not rst

    return polarity


@module
def stream_rules(
    clk: In, rst: In, started: In, in_valid: In, in_ready: In, mask_ready: In,
    valid: In, ready: In, last: In, payload: In, broken: Out, *, counted: bool,
) -> Logic:  # fmt: skip
    """See `stream_claim`. A frame here is one beat long."""
    was_stalled, was_reset, came, went = flag(), flag(), flag(), flag()
    held, in_flight = bits(len(payload)), bits(5)

    @always_comb
    def transfers() -> None:
        came.next = in_valid and in_ready
        went.next = valid and ready and last

    @always(clk.posedge)
    def remember() -> None:
        was_stalled.next = valid and not ready and not rst
        was_reset.next = rst
        held.next = payload
        if rst:
            in_flight.next = 0
        elif came and not went:
            in_flight.next = in_flight + 1
        elif went and not came:
            in_flight.next = in_flight - 1

    @always_comb
    def judge() -> None:
        broken.next = started and not (
            (not was_stalled or (valid and payload == held))
            and not (was_reset and (valid or in_ready or mask_ready))
            and not (in_ready and mask_ready)
            and not (counted and valid and in_flight == 0)
        )

    return transfers, remember, judge
