"""One simulation: convert, run the bench that fits the decoder, and report."""

from dataclasses import dataclass, field
from pathlib import Path

from ...common.errors import CheckError
from ...common.output import write_text
from ...common.workspace import workspace
from ...families.design import AnyCode, Design
from ...families.files import elaborate, verilog_of
from ...hdl.convert.definition import Definition
from ..simulators.icarus import cause, require_icarus, run_bench
from . import collisions
from . import waves as wave_files
from .job import Findings, Job, Probes
from .plan import Plan
from .stimulus import Offer

# The share of cycles (idle, stall) or of packets (the rest) on which the stream bench misbehaves.
STREAM_STRESS = {"idle": 0.2, "stall": 0.3, "malformed": 0.08, "race": 0.6, "overdrive": 0.1}
STREAM_STRESS |= {"stray": 0.3, "crowd": 0.1, "junk": 1}
# Reading every LLR costs more than simulating, so long codes are checked at the pins alone.
PROBED_UP_TO = 64
_RUN_FILES = ["job.json", "findings.json", "results.xml", "compile.log", "simulate.log"]
_RUN_FILES += [wave_files.DUMP, wave_files.LAYOUT, wave_files.SOURCE, collisions.SOURCE]


@dataclass(frozen=True)
class SimReport:
    """What a simulation showed. `failure` describes the first mismatch."""

    frames: int
    mismatches: int
    latency_cycles: int | None
    cycles_per_frame: float | None
    failure: str | None
    verilog: Path
    waves: Path | None
    findings: Findings = field(repr=False)


def simulate(
    spec: Design, code: AnyCode | None, folder: Path, plan: Plan, waves: bool
) -> SimReport:
    offers = plan.offers(spec, code)
    require_icarus()
    options = STREAM_STRESS if plan.stimulus == "stress" else {}
    return run_offers(spec, offers, folder, seed=plan.seed, waves=waves, options=options)


def run_offers(
    spec: Design,
    offers: list[Offer],
    folder: Path,
    *,
    seed: int = 1,
    waves: bool = False,
    options: dict[str, float] | None = None,
    verilog: str | None = None,
    probed: bool | None = None,
) -> SimReport:
    """Run the bench. `verilog` replaces the converted text, with a netlist or a faulty design."""
    if probed is None:
        probed = verilog is None and (waves or spec.n <= PROBED_UP_TO or bool(spec.family.check))
    job = Job(spec, offers, seed, _probes(elaborate(spec)) if probed else {}, waves, options or {})
    text = verilog or verilog_of(spec)
    files = {f"{spec.name}.v": text, f"{spec.name}.vvp": None, **dict.fromkeys(_RUN_FILES)}
    with workspace(folder, "sim", files):
        write_text(folder / f"{spec.name}.v", text)
        return _run(job, folder, poisoned=spec.axi and verilog is None)


def _run(job: Job, folder: Path, *, poisoned: bool) -> SimReport:
    spec, probes, waves, source = job.spec, job.probes, job.waves, folder / f"{job.spec.name}.v"
    job.save(folder)
    sources, tops = [source], [spec.name]
    for stale in ("findings.json", wave_files.DUMP, wave_files.LAYOUT):
        (folder / stale).unlink(missing_ok=True)
    if poisoned:
        sources.append(collisions.prepare(folder, elaborate(spec), spec.name))
        tops.append(collisions.POISON)
    if waves:
        sources.append(wave_files.prepare(folder, spec, probes))
        tops.append(wave_files.MONITOR)
    bench = f"{__package__}.{spec.interface}_bench"
    passed = run_bench(folder, sources, tops, bench)
    found = Findings.load(folder) if (folder / "findings.json").exists() else None
    if found is None or passed == bool(found.mismatches):
        raise CheckError(f"the bench stopped early: {cause(folder / 'simulate.log')}")
    if waves:
        wave_files.lay_out(folder, spec, probes, found.first_output)
    return SimReport(
        frames=len(found.decoded),
        mismatches=found.mismatches,
        # A core's longest. Behind streams, the first frame's: later ones also wait in a queue.
        latency_cycles=max(found.latencies[: 1 if spec.axi else None], default=None),
        cycles_per_frame=_cycles_per_frame(spec, found),
        failure=found.failure,
        verilog=source,
        waves=folder / wave_files.DUMP if waves else None,
        findings=found,
    )


def _cycles_per_frame(spec: Design, found: Findings) -> float | None:
    """The spacing of frame ends, over whole rounds of the lanes once the pipeline is full."""
    lanes = spec.in_flight
    ends = found.ends[2 * lanes :] if spec.axi and len(found.ends) > 4 * lanes else found.ends
    frames = (len(ends) - 1) // lanes * lanes
    if frames > 0:
        return round((ends[frames] - ends[0]) / frames, 2)
    return (ends[-1] - found.starts[0] + 1) / len(ends) if ends else None


def _probes(definition: Definition, path: str = "") -> Probes:
    found = {
        name: [(f"{path}{piece.name}", piece.low, piece.width) for piece in bus.pieces]
        for name, bus in definition.probes.items()
    }
    for instance in definition.instances:
        found |= _probes(instance.definition, f"{path}{instance.name}.")
    return found
