"""The page of the paper's cores: its claims, the four cores, and its tables."""

from ..families.design import Design
from .claims import adder_subtractor, charts, table_two, verdicts
from .markdown import SPEED, earlier_note, short_name, speed, table
from .plan import PAPER_CORES, VARIANTS, Job
from .survey import Survey


def paper_page(survey: Survey) -> list[str]:
    opening = [
        "# The paper's claims",
        "The [results page](results.md#method) gives the method."
        + earlier_note(survey, PAPER_CORES),
    ]
    if any(job not in survey.found for job in _needed(survey)):
        return [*opening, "This page needs all four cores: run `polarsc results` with no `--redo`."]
    sections = verdicts, _paper_cores, _shell, charts, table_two, adder_subtractor, _options
    return [*opening, *(text for section in sections for text in section(survey))]


def _needed(survey: Survey) -> list[Job]:
    jobs = survey.plan.jobs()
    return [job for job in jobs if job.spec.arch in PAPER_CORES and job.kind != "xilinx"]


def _paper_cores(survey: Survey) -> list[str]:
    plan = survey.plan
    rows = [
        [f"`{arch}`", n, found["latency_cycles"], found["latency_ns"], *speed(found)]
        for n in (plan.short, plan.main)
        for arch in PAPER_CORES
        for found in [survey.of(arch, n)]
    ]
    lengths, growth = (plan.short, plan.main, plan.long), []
    for arch in PAPER_CORES:
        luts = [survey.of(arch, n)["lut_equivalents"] for n in lengths]
        alike = survey.comparable(*(survey.of(arch, n) for n in lengths[1:]))
        step = f"{luts[2] / luts[1]:.2f}" if alike else "-"
        growth.append([f"`{arch}`", *luts, step, survey.of(arch, plan.long)["ff"]])
    return [
        "## The paper's four cores",
        table(("Core", "N", "Latency, cycles", "Latency, ns", *SPEED), rows),
        f"At N = {plan.main}, `parallel` gives "
        f"{survey.against_line('mbps_per_klut', 'parallel'):.2f} times "
        "line's Mb/s for each LUT. Area in LUT equivalents, against N:",
        table(
            ("Core", *(f"N = {n}" for n in lengths), "Last step", f"FF at N = {plan.long}"), growth
        ),
    ]


def _shell(survey: Survey) -> list[str]:
    rows = []
    for n in (survey.plan.short, survey.plan.main):
        for arch in PAPER_CORES:
            bare, wrapped = survey.of(arch, n), survey.of(arch, n, axi=True)
            if not survey.comparable(bare, wrapped):
                continue
            added = [wrapped[key] - bare[key] for key in ("lut_equivalents", "ff")]
            clock = f"{wrapped['fmax_mhz'] / bare['fmax_mhz'] - 1:+.1%}"
            cycles = [each["cycles_per_frame"] for each in (bare, wrapped)]
            fmax, density = wrapped["fmax_mhz"], wrapped["mbps_per_klut"]
            rows.append([f"`{arch}`", n, *added, fmax, clock, *cycles, density])
    heading = ["Core", "N", "Added LUT eq.", "Added FF", "MHz", "Clock change"]
    heading += ["Cycles a frame, bare", "With streams", SPEED[-1]]
    about = "`--axi` against the bare core, 8 LLRs a beat."
    return ["## The stream shell", about, table(heading, rows)]


def _options(survey: Survey) -> list[str]:
    n, rows = survey.plan.short, []
    for arch, option, value in VARIANTS:
        spec = Design.from_dict({"n": n, "arch": arch, option: value})
        rows.append([short_name(spec), *speed(survey.of(arch, n, **{option: value}))])
    return [
        "## PE style and IGC storage",
        f"N = {n}. A stage reads all its partial sums at once, so an IGC's RAM is wide and two "
        "words deep: it trades flip-flops for LUTs.",
        table(("Core", *SPEED), rows),
    ]
