"""How much the bench catches: mutate a decoder with Yosys, and run the bench on each mutant."""

import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...common import yosys
from ...common.errors import CheckError
from ...common.output import make_folder
from ...families.design import FAMILIES, Design
from ...families.files import verilog_of
from ...golden.code import Code
from ..benches import encoder_stimulus, nr_stimulus, stimulus
from ..benches.simulate import STREAM_STRESS, run_offers
from ..simulators import verilator
from . import bulk
from .equivalence import changes_no_logic, is_equivalent, reaches_no_output, switched

Run = tuple[list[stimulus.Offer], dict[str, float]]
_TOGETHER = 50  # mutants in one simulator; each adds a multiplexer, which slows all
_FAILS_UNMUTATED = "the bench fails on the design before any mutation"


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
    short = stimulus.stream_stress_offers(spec, 60, rng)
    filling = [stimulus.Offer(stimulus.noisy_frame(spec, uncoded, 2, rng))] * 40
    return [
        (short, busy | {"stall": 0.3}),
        (filling, jammed),
        (filling, jammed | {"jam": jammed["jam"] + 1}),  # a full queue's count may toggle
        (stimulus.node_offers(spec, 400, rng), hasty),
        (stimulus.stream_stress_offers(spec, 300, rng), STREAM_STRESS | hasty),
        (stimulus.stream_stress_offers(spec, 200, rng), busy | {"stall": 0.95}),
        (stimulus.stream_stress_offers(spec, 300, rng, reset_every=3), busy),
        (stimulus.node_offers(spec, 1200, rng, near=True)[::6], hasty),
    ]


def _failing_in_bulk(
    spec: Design, folder: Path, mutations: list[str], trials: list[bulk.Trial]
) -> Iterator[bool]:
    """For each mutation. Compiling takes longer than running, so many share one simulator."""
    for first in range(0, len(mutations), _TOGETHER):
        batch = mutations[first : first + _TOGETHER]
        each = [switched(mutation, number) for number, mutation in enumerate(batch, 1)]
        simulator = verilator.compile_verilog(spec, _mutated(folder, each, "all.v"), mutants=True)
        try:
            if bulk.fails(simulator, trials):
                raise CheckError(_FAILS_UNMUTATED)
            for number in range(1, len(batch) + 1):
                yield bulk.fails(simulator._replace(mutant=number), trials)
        finally:
            simulator.binary.unlink()


def _mutated(folder: Path, mutations: list[str], file: str) -> str:
    yosys.run(folder, "mutate", ["read_rtlil design.il", *mutations, f"write_verilog {file}"])
    return "`timescale 1ns / 1ps\n" + (folder / file).read_text()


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
    mutations = (folder / "mutations.ys").read_text().splitlines()
    short, *long = _runs(spec, np.random.default_rng(seed))

    def caught(verilog: str, runs: list[Run]) -> bool:
        return any(
            run_offers(spec, offers, folder / "bench", verilog=verilog, options=options).mismatches
            for offers, options in runs
        )

    def proved(patient: bool) -> bool | None:
        if spec.link and not spec.encodes:  # its RAMs, as gates, take Yosys many gigabytes
            return None
        return is_equivalent(spec, folder, "original.v", "mutant.v", patient=patient)

    if caught(_mutated(folder, [], "original.v"), [short, *long]):
        raise CheckError(_FAILS_UNMUTATED)
    trials = bulk.trials_for(spec, np.random.default_rng(seed))
    in_bulk = (
        _failing_in_bulk(spec, folder, mutations, trials) if trials else [False] * len(mutations)
    )
    report = MutationReport()
    for mutation, failed in zip(mutations, in_bulk, strict=True):
        if failed or caught(mutant := _mutated(folder, [mutation], "mutant.v"), [short]):
            report.caught += 1
        elif (spec.list_size or spec.encodes) and (
            reaches_no_output(folder, "design.il", mutation)
            or changes_no_logic(spec, folder, "design.il", mutation)
        ):
            report.equivalent += 1
        elif proved(patient=False):
            report.equivalent += 1
        elif caught(mutant, long):
            report.caught += 1
        elif proved(patient=True):
            report.equivalent += 1
        else:
            report.escaped.append(mutation)
        progress()
    shutil.rmtree(folder / "bench")
    return report
