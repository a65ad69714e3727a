"""Every measurement behind the results page."""

import json
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass, field
from multiprocessing import get_context
from pathlib import Path

from ..common.errors import CheckError, InputError
from ..common.output import write_json
from ..families.design import Design
from ..hdl.paper.adder_subtractor import adder_subtractor, full_adder_subtractor
from ..synth.gates import GateCount, count_gates, gates_as_drawn
from ..synth.measure import Figures, Progress, case_name, digest_of, logic_of, measure
from ..verif.benches.plan import Plan as Stimulus
from ..verif.benches.simulate import simulate

PAPER_CORES = ("tree", "line", "lookahead", "parallel")
VARIANTS = [(arch, "pe", pe) for arch in ("line", "parallel") for pe in ("words", "gates")]
VARIANTS += [("parallel", "igc", "ram")]
Q = 6
_FRAMES = 21


@dataclass(frozen=True)
class Plan:
    """The lengths to study. The two shorter ones are routed."""

    short: int = 64
    main: int = 256
    long: int = 1024
    huge: int = 32768
    pes: tuple[int, ...] = (8, 16, 32, 64)

    def cases(self) -> dict[Design, str | None]:
        """Each decoder, and the device to route it on, if any."""
        cases: dict[Design, str | None] = {}
        for arch in PAPER_CORES:
            for n in (self.short, self.main):
                cases[Design(n=n, arch=arch)] = "85k"
                cases[Design(n=n, arch=arch, axi=True)] = "85k"
            cases[Design(n=self.long, arch=arch)] = None
        for arch, option, value in VARIANTS:
            cases[Design.from_dict({"n": self.short, "arch": arch, option: value})] = "85k"
        for pes in self.pes:
            cases[Design(n=self.main, arch="fast", pes=pes)] = "85k"
        for pes in self.pes[-2:]:
            cases[Design(n=self.long, arch="fast", pes=pes)] = "25k"
        cases[Design(n=self.long // 2, arch="fast", pes=self.pes[-1])] = "25k"
        cases[Design(n=self.huge, arch="fast", pes=self.pes[-1])] = None
        return cases


QUICK = Plan(short=4, main=8, long=16, huge=32, pes=(8,))


@dataclass
class Survey:
    plan: Plan
    figures: dict[Design, Figures] = field(default_factory=dict)
    earlier: set[Design] = field(default_factory=set)  # measured on logic that has since changed
    gates: dict[str, GateCount] = field(default_factory=dict)
    adders: dict[str, int] = field(default_factory=dict)

    def of(self, arch: str, n: int, **options: object) -> Figures:
        return self.figures[Design.from_dict({"n": n, "arch": arch, **options})]

    def against_line(self, key: str, arch: str) -> float:
        """A core's figure as a multiple of the line decoder's, at the main length."""
        return float(self.of(arch, self.plan.main)[key] / self.of("line", self.plan.main)[key])


def study(spec: Design, device: str | None, work: Path) -> Figures:
    """Area; and for a routed decoder its clock, and its cycles counted in simulation."""
    folder = work / case_name(spec)
    if device is None:
        return measure(spec, folder)[0]
    found, _ = measure(spec, folder, route=True, device=device)
    report = simulate(spec, None, folder / "sim", Stimulus(_FRAMES), waves=False)
    if report.mismatches or not report.cycles_per_frame or not report.latency_cycles:
        raise CheckError(f"{case_name(spec)} failed its bench: {report.failure}")
    mbps = spec.n * found["fmax_mhz"] / report.cycles_per_frame
    return {
        **found,
        "latency_cycles": report.latency_cycles,
        "cycles_per_frame": report.cycles_per_frame,
        "latency_ns": 1000 * report.latency_cycles / found["fmax_mhz"],
        "mbps": mbps,
        "mbps_per_klut": 1000 * mbps / found["lut_equivalents"],
    }


def count_adders(folder: Path) -> dict[str, int]:
    """Gates of the adder-subtractor, and of what is left with only its sum or its difference."""
    scalars = ("x", "y", "carry_in", "borrow_in", "total", "difference", "carry", "borrow")
    words = dict.fromkeys(("x", "y", "total", "difference"), Q) | {"carry": 1, "borrow": 1}
    cell = full_adder_subtractor.top(dict.fromkeys(scalars, 1))
    counts = {}
    for name, top in (("cell", cell), ("chain", adder_subtractor.top(words))):
        counts[name] = gates_as_drawn(top, folder, [])
        counts[f"{name} adder"] = gates_as_drawn(
            top, folder, ["delete -output w:difference w:borrow"]
        )
        counts[f"{name} subtractor"] = gates_as_drawn(
            top, folder, ["delete -output w:total w:carry"]
        )
    one_z = ["delete -input w:borrow_in", "connect -nounset -set borrow_in carry_in"]
    return counts | {"cell with one Z": gates_as_drawn(cell, folder, one_z)}


def _load(store: Path) -> dict[str, tuple[str, Figures]]:
    try:
        saved = json.loads(store.read_bytes()) if store.exists() else None
        if saved is None or saved["format_version"] == 1:
            return dict(saved["cases"]) if saved else {}
    except (ValueError, KeyError, TypeError):
        pass
    raise InputError(f"this polarsc did not write {store}; choose another folder")


def run_survey(
    plan: Plan, store: Path, work: Path, jobs: int, redo: list[str], progress: Progress
) -> Survey:
    """A stored figure is kept, unless its logic has changed and its flags hold a text of `redo`."""
    survey, cases, stored = Survey(plan), plan.cases(), _load(store)
    digests = {spec: digest_of([logic_of(spec), str(device)]) for spec, device in cases.items()}
    for spec in [spec for spec in cases if case_name(spec) in stored]:
        logic, figures = stored[case_name(spec)]
        if logic == digests[spec] or not any(text in " ".join(spec.flags()) for text in redo):
            survey.figures[spec] = figures
            survey.earlier |= set() if logic == digests[spec] else {spec}
            del cases[spec]
    with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
        running = {pool.submit(study, spec, device, work): spec for spec, device in cases.items()}
        try:
            for number, done in enumerate(as_completed(running), 1):
                spec = running[done]
                survey.figures[spec] = done.result()
                stored[case_name(spec)] = digests[spec], done.result()
                write_json(store, {"format_version": 1, "cases": dict(sorted(stored.items()))})
                progress(f"{number} of {len(cases)}: {' '.join(spec.flags())}")
        finally:
            pool.shutdown(cancel_futures=True)
    for arch in ("line", "parallel"):
        survey.gates[arch] = count_gates(Design(n=plan.main, arch=arch), work / "gates")
    survey.adders = count_adders(work / "gates")
    return survey
