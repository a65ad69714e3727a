"""The top level of the paper's four cores: control, a datapath, decisions and partial sums."""

from collections.abc import Callable, Sequence

from ...golden.spec import Spec
from ..blocks.bundles import Beats, Clock
from ..blocks.storage import register
from ..convert.definition import probe
from ..convert.logic import wire, wires
from ..convert.module import module
from ..convert.nets import Net, bit, constant, join, log2, part
from ..convert.ports import Gives, Takes
from .controller import Offer, Walk, admit_one, admit_two, sequencer
from .datapath import Datapath
from .decision import bit_queue, decide_one, decide_two, output_register
from .igc import igc
from .line import line
from .lookahead import lookahead
from .parallel import parallel
from .pe_words import Candidates, sign_magnitude
from .tree import tree

# Each places its PEs, and returns what each lane's last stage computes.
_DATAPATHS: dict[str, Callable[[Datapath], Sequence[Net | Candidates]]]
_DATAPATHS = {"tree": tree, "line": line, "lookahead": lookahead, "parallel": parallel}


@module
def core(clock: Takes[Clock], in_: Takes[Offer], out: Gives[Beats], spec: Spec) -> None:
    """A successive-cancellation decoder. Stage 1 works on `in_llr` in the accepting cycle."""
    lanes, width = spec.architecture.lanes, spec.architecture.beat_bits
    levels = log2(spec.n // width)
    stage, (load, deciding) = wire("stage", levels), wires("load deciding", lanes)
    walk = Walk.wires("walk", levels, stage=stage, leaf=bit(stage, 0))
    admit = admit_two if lanes == 2 else admit_one
    admit("handshake", clock, in_, walk, load=load, deciding=deciding)
    sequencer("controller", clock, walk, first=spec.stages - 2)
    probe("active_stage", walk.stage)

    channel = wire("channel", spec.n * spec.q)
    sign_magnitude.array("entry", spec.n, value=_natural_order(in_.llr, spec), llr=channel)
    sums = [wire(f"lane{lane}_sums", spec.n - width) for lane in range(lanes)]
    datapath = Datapath(
        spec=spec, clock=clock, walk=walk, in_ready=in_.ready, channel=channel,
        load=load, deciding=deciding, partial_sums=sums,
    )  # fmt: skip
    bank = part(walk.beat, 1, levels - 1) if spec.igc == "ram" and levels > 1 else None

    for lane, leaf in enumerate(_DATAPATHS[spec.arch](datapath)):
        name, take, own = f"lane{lane}", bit(load, lane), out.lane(lane)
        frozen, decided, word = wires(f"{name}_frozen {name}_decided {name}_codeword", width)
        bit_queue(f"{name}_mask", clock, load=take, advance=walk.leaf, word=in_.frozen, head=frozen)
        value: Net = constant(0, width)
        if (values := in_.frozen_values) is not None:
            value = wire(f"{name}_value", width)
            bit_queue(f"{name}_values", clock, take, advance=walk.leaf, word=values, head=value)
        if isinstance(leaf, Candidates):
            decide_two(f"{name}_decide", leaf, frozen, value, decided=decided, codeword=word)
        else:
            decide_one(f"{name}_decide", leaf, frozen, value=value, decided=decided, codeword=word)
        igc(f"{name}_igc", clock, word, store=walk.branch, bank=bank, sums=sums[lane])
        output_register(
            f"{name}_output", clock, bit(deciding, lane), last=walk.last, decided=decided, out=own
        )
        if own.frozen is not None:
            register(f"{name}_output_frozen", clock, enable=walk.leaf, d=frozen, q=own.frozen)
        probe(f"{name}.sums", sums[lane])
        probe(f"{name}.decided", decided)


def _natural_order(in_llr: Net, spec: Spec) -> Net:
    if not spec.bit_reversed:
        return in_llr
    places = (int(f"{i:0{spec.stages}b}"[::-1], 2) for i in range(spec.n))
    return join(*(part(in_llr, place * spec.q, spec.q) for place in places))
