"""How much the bench catches: mutate a decoder with Yosys, and run the bench on each mutant."""

import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain, repeat
from pathlib import Path

import numpy as np

from ...common import yosys
from ...common.errors import CheckError
from ...common.output import make_folder
from ...families.design import FAMILIES, Design
from ...families.files import verilog_of
from ...golden.arithmetic import Llrs
from ...golden.channel import llr_limit
from ...golden.code import Code
from ...golden.encoder_stream import encoded, message_bytes, message_length
from ...golden.nr.code import NrCode
from ...golden.nr.core import core_decode
from ...golden.nr.stream import config_bytes
from ...golden.spec import settled
from ..benches import encoder_stimulus, nr_stimulus, stimulus
from ..benches.nr_codes import uplink_codes
from ..benches.simulate import STREAM_STRESS, run_offers
from ..simulators import verilator
from .equivalence import changes_no_logic, is_equivalent, reaches_no_output

Run = tuple[list[stimulus.Offer], dict[str, float]]


@dataclass
class MutationReport:
    caught: int = 0
    equivalent: int = 0
    escaped: list[str] = field(default_factory=list)


def small_spec(arch: str, **options: object) -> Design:
    return Design.from_dict({"arch": arch, **options, **FAMILIES[arch].smallest})


def _runs(spec: Design, rng: stimulus.Rng) -> list[Run]:
    """A short run, which catches most mutants; then long ones."""
    if not spec.axi:
        resets = stimulus.reset_offers(spec, rng)
        short, long = (
            stimulus.stress_offers(spec, frames, rng) + stimulus.magnitude_offers(spec, close, rng)
            for frames, close in ((30, 60), (300, 3000))
        )
        large = stimulus.magnitude_offers(spec, 3000, rng, large=True)
        return [(short + resets, {}), (long, {}), (large, {})]
    hasty = {"tolerated": 0.0}
    busy = {**STREAM_STRESS, **hasty, "idle": 0, "stall": 0}
    jammed, uncoded = {**hasty, "jam": 12 * spec.n}, Code.construct(spec.n, spec.n)
    if spec.encodes:
        ways = (STREAM_STRESS | hasty, busy, jammed)
        counts = (12, 40, 14) if spec.link else (60, 300, 40)
        offers = (encoder_stimulus.stress_offers(spec, count, rng) for count in counts)
        return list(zip(offers, ways, strict=True))
    if spec.fixed:
        ways = (busy, jammed, STREAM_STRESS | hasty)
        return [
            (stimulus.pipeline_offers(spec, 200 * 3**i, rng), way) for i, way in enumerate(ways)
        ]
    if spec.list_size and not spec.link:  # its netlist is slow to simulate
        codes = (Code.construct(spec.n, k) for k in rng.integers(4, spec.n, 24).tolist())
        noisy = [stimulus.Offer(stimulus.noisy_frame(spec, code, 0, rng)) for code in codes]
        return [
            (noisy[:12] + stimulus.stream_stress_offers(spec, 6, rng), busy | {"stall": 0.3}),
            (stimulus.stream_stress_offers(spec, 30, rng, reset_every=8), STREAM_STRESS | hasty),
            (noisy[12:], jammed),
        ]
    if spec.link:
        return [(nr_stimulus.stress_offers(spec, n, rng), STREAM_STRESS | hasty) for n in (12, 50)]
    return [
        (stimulus.stream_stress_offers(spec, 60, rng), busy | {"stall": 0.3}),
        ([stimulus.Offer(stimulus.noisy_frame(spec, uncoded, 2, rng))] * 40, jammed),
        (stimulus.node_offers(spec, 400, rng), hasty),
        (stimulus.stream_stress_offers(spec, 300, rng), STREAM_STRESS | hasty),
        (stimulus.stream_stress_offers(spec, 200, rng), busy | {"stall": 0.95}),
        (stimulus.stream_stress_offers(spec, 300, rng, reset_every=3), busy),
        (stimulus.node_offers(spec, 1200, rng, near=True)[::6], hasty),
    ]


def _nr_frames(spec: Design, rng: stimulus.Rng) -> Iterator[tuple[NrCode, Llrs]]:
    """From hopeless to clean and at every gain: of random codes, and of those at a rule's edge."""
    edges = list(uplink_codes())[::7] if spec.link == "both" else []
    for code, count in chain(
        ((nr_stimulus.random_code(spec, rng), 60) for _ in range(150)), zip(edges, repeat(2))
    ):
        offers = (
            nr_stimulus.noisy_offer(code, ebn0, rng, 2 ** rng.uniform(0, 7), strays=True)
            for ebn0 in rng.uniform(0, 9, count)
        )
        yield code, np.array([offer.frame.llrs for offer in offers])
    if spec.extended:
        yield from nr_stimulus.contested_frames(rng)


def _nr_differs(spec: Design, binary: Path, code: NrCode, llrs: Llrs) -> bool:
    got = verilator.run_nr(binary, spec, llrs, code)
    return bool(got.differs_from(core_decode(llrs, code, settled(spec.list_size)), spec).any())


def _encodes_wrongly(spec: Design, binary: Path, rng: stimulus.Rng) -> bool:
    """On one frame each of thousands of random codes."""
    codes = [
        nr_stimulus.random_code(spec, rng) if spec.link else Code(stimulus.random_mask(spec.n, rng))
        for _ in range(3000)
    ]
    codes += nr_stimulus.parity_check_codes(spec) if spec.link else []
    messages = [rng.integers(0, 2, message_length(spec, code), dtype=np.uint8) for code in codes]
    configs = (config_bytes(spec, code) for code in codes)
    packets = zip(configs, map(message_bytes, messages), strict=True)
    words = (encoded(spec, *frame) for frame in zip(codes, messages, strict=True))
    expected = [(0, np.packbits(word, bitorder="little").tobytes()) for word in words]
    return [(got.flags, got.data) for got in verilator.exchange(binary, spec, packets)] != expected


def _bulk_codes(spec: Design, rng: stimulus.Rng) -> Iterator[tuple[Code, int]]:
    """Each with the number of frames to try on it."""
    for number in range(40):
        length = spec.n >> (number % 5 == 4)
        usual = Code.construct(length, int(rng.integers(4, length)))
        code = usual if number % 2 else Code(stimulus.random_mask(length, rng))
        yield settled(spec.code) if spec.fixed else code, 400
    if spec.list_size:
        yield from ((Code(mask), 20) for mask in stimulus.lone_start_masks(spec.n, rng))


def _differs_in_bulk(spec: Design, verilog: str, rng: stimulus.Rng) -> bool:
    """A small error in one path, or one comparator of a pipeline, takes thousands of frames."""
    binary = verilator.compile_verilog(spec, verilog)
    try:
        if spec.encodes:
            return _encodes_wrongly(spec, binary, rng)
        if spec.link:
            return any(_nr_differs(spec, binary, *frames) for frames in _nr_frames(spec, rng))
        for code, count in _bulk_codes(spec, rng):
            llrs = rng.integers(-llr_limit(spec.q), llr_limit(spec.q) + 1, (count, code.n))
            u, ok = spec.judge(llrs, code)
            got = verilator.run(binary, spec, llrs, code)
            if (got.ok != ok).any() or (got.bits != code.message(u)[:, : got.bits.shape[1]]).any():
                return True
    except CheckError:
        return True
    finally:
        binary.unlink()
    return False


def mutate(
    spec: Design, count: int, seed: int, folder: Path, progress: Callable[[], object] = lambda: None
) -> MutationReport:
    """A mutant that the bench lets through is proved equivalent at the pins, or has escaped."""
    make_folder(folder)
    (folder / "design.v").write_text(verilog_of(spec))
    flat = ["read_verilog design.v", f"prep -flatten -top {spec.name}"]
    # A memory stays one cell: what is inside it is the synthesis tool's work.
    listing = f"mutate -list {count} -seed {seed} -o mutations.ys t:$mem* %n"
    listing += " c:*descrambler* c:*rnti_* %u %i" * spec.extended  # the blocks that it adds
    yosys.run(folder, "list", [*flat, "write_rtlil design.il", listing])
    short, *long = _runs(spec, np.random.default_rng(seed))

    def apply(mutation: str, file: str) -> str:
        yosys.run(folder, "mutate", ["read_rtlil design.il", mutation, f"write_verilog {file}"])
        return "`timescale 1ns / 1ps\n" + (folder / file).read_text()

    def caught(verilog: str, runs: list[Run]) -> bool:
        return any(
            run_offers(spec, offers, folder / "bench", verilog=verilog, options=options).mismatches
            for offers, options in runs
        )

    in_bulk = spec.fixed or spec.encodes or bool(spec.list_size)

    def caught_in_bulk(verilog: str) -> bool:
        return in_bulk and _differs_in_bulk(spec, verilog, np.random.default_rng(seed))

    original = apply("", "original.v")
    if caught(original, [short]) or caught_in_bulk(original) or caught(original, long):
        raise CheckError("the bench fails on the design before any mutation")
    report = MutationReport()
    for mutation in (folder / "mutations.ys").read_text().splitlines():
        mutant = apply(mutation, "mutant.v")
        if caught(mutant, [short]):
            report.caught += 1
        elif (spec.list_size or spec.encodes) and (
            reaches_no_output(folder, "design.il", mutation)
            or changes_no_logic(spec, folder, "design.il", mutation)
        ):
            report.equivalent += 1
        elif caught_in_bulk(mutant):
            report.caught += 1
        elif is_equivalent(spec, folder, "original.v", "mutant.v"):
            report.equivalent += 1
        elif caught(mutant, long):
            report.caught += 1
        elif is_equivalent(spec, folder, "original.v", "mutant.v", patient=True):
            report.equivalent += 1
        else:
            report.escaped.append(mutation)
        progress()
    shutil.rmtree(folder / "bench")
    return report
