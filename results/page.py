"""The results page: speed and area of every core, and then the paper's claims."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..ber import plot
from ..common import tools
from ..common.errors import InputError
from ..common.output import check_writable, locked, write_text
from ..families.design import Design
from ..synth.ecp5 import DEFAULT_DEVICE, DEVICES
from ..synth.measure import Figures, Progress, tool_version
from .claims import adder_subtractor, charts, table_two, verdicts
from .markdown import table
from .survey import PAPER_CORES, VARIANTS, Plan, Q, Survey, run_survey

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOT = "throughput_area.png"
_SPEED = ("MHz", "Mb/s", "LUT eq.", "FF", "Mb/s per 1,000 LUTs")


def write_results(
    folder: Path, work: Path, plan: Plan, jobs: int, redo: list[str], progress: Progress
) -> Path:
    for tool in ("yosys", "nextpnr-ecp5", "iverilog"):
        tools.require(tool)
    page = folder / "results.md"
    check_writable(page)
    if page.exists() and b"Written by `polarsc results`" not in page.read_bytes()[:100]:
        raise InputError(f"polarsc did not write {page}; choose another folder")
    figure = plot.new_figure(folder / _PLOT, 7.5, 4.8)
    with locked(work):
        survey = run_survey(plan, folder / "results.json", work, jobs, redo, progress)
    _draw(figure, survey)
    plot.save(figure, folder / _PLOT)
    ours, papers = (_paper_cores, _fast, _shell), (charts, table_two, adder_subtractor)
    sections = _method, verdicts, *ours, *papers, _options
    write_text(page, "\n\n".join(text for section in sections for text in section(survey)) + "\n")
    return page


def _speed(found: Figures) -> list[float]:
    return [found[key] for key in ("fmax_mhz", "mbps", "lut_equivalents", "ff", "mbps_per_klut")]


def _fast_cases(survey: Survey) -> list[tuple[Design, Figures]]:
    return [(spec, survey.figures[spec]) for spec in survey.plan.cases() if spec.arch == "fast"]


def _method(survey: Survey) -> list[str]:
    names = sorted({(s.n, s.axi, f"`{s.arch}{' --axi' * s.axi}`") for s in survey.earlier})
    earlier = ", ".join(f"{name} at N = {n}" for n, _, name in names)
    return [
        "<!-- Written by `polarsc results`, format version 1. Edit results/page.py, not this. -->",
        "# Results",
        f"`polarsc results -o docs` measures all this, in an hour or two on two cores. q = {Q}.",
        f"- **Area**: Yosys {tool_version('yosys')}, `synth_ecp5 -abc9 -nowidelut`. A LUT "
        "equivalent is a LUT4, half a CCU2C, or a sixth of a 16x4 distributed RAM.\n"
        f"- **Clock**: nextpnr {tool_version('nextpnr-ecp5')}, out of context, LFE5U-85F at speed "
        "grade 6 unless a row says otherwise, with a register on every input and output. Each "
        "figure is one placement (seed 1), so do not read much into a difference of a tenth.\n"
        "- **Cycles**: counted at the pins on Icarus, frames back to back, NR codes of rate 1/2. "
        "Mb/s are coded bits."
        + f"\n- **Measured on an earlier version of their Verilog**: {earlier}."
        * bool(earlier),
        f"![Throughput against area for the five cores]({_PLOT})",
    ]


def _paper_cores(survey: Survey) -> list[str]:
    plan = survey.plan
    speed = [
        [f"`{arch}`", n, found["latency_cycles"], found["latency_ns"], *_speed(found)]
        for n in (plan.short, plan.main)
        for arch in PAPER_CORES
        for found in [survey.of(arch, n)]
    ]
    lengths, growth = (plan.short, plan.main, plan.long), []
    for arch in PAPER_CORES:
        luts = [survey.of(arch, n)["lut_equivalents"] for n in lengths]
        growth.append(
            [f"`{arch}`", *luts, f"{luts[2] / luts[1]:.2f}", survey.of(arch, plan.long)["ff"]]
        )
    return [
        "## The paper's four cores",
        table(("Core", "N", "Latency, cycles", "Latency, ns", *_SPEED), speed),
        f"At N = {plan.main}, `parallel` gives "
        f"{survey.against_line('mbps_per_klut', 'parallel'):.2f} times "
        "line's Mb/s for each LUT. Area in LUT equivalents, against N:",
        table(
            ("Core", *(f"N = {n}" for n in lengths), "Last step", f"FF at N = {plan.long}"), growth
        ),
    ]


def _fast(survey: Survey) -> list[str]:
    n = survey.plan.main
    routed = [(spec, found) for spec, found in _fast_cases(survey) if "fmax_mhz" in found]
    rows = [
        [spec.n, spec.pes, DEVICES[survey.plan.cases()[spec] or DEFAULT_DEVICE]]
        + [found["cycles_per_frame"], found["latency_cycles"], *_speed(found), found["bram"]]
        for spec, found in routed
    ]
    best, figures = max(
        (case for case in routed if case[0].n == n), key=lambda c: c[1]["mbps_per_klut"]
    )
    gain = figures["mbps_per_klut"] / survey.of("parallel", n, axi=True)["mbps_per_klut"]
    huge, area = _fast_cases(survey)[-1]
    return [
        "## The pruned core",
        "Streams included. Latency runs from a frame's first input beat to its last output beat.",
        table(
            ("N", "P", "Device", "Cycles a frame", "Latency, cycles", *_SPEED, "Block RAMs"), rows
        ),
        f"At N = {n} the best P is {best.pes}, with {gain:.1f} times the Mb/s for each LUT of "
        f"`parallel --axi`. N = {huge.n:,} with P = "
        f"{huge.pes} takes {area['lut_equivalents']:,} LUT "
        f"equivalents and {area['bram']} block RAMs.",
    ]


def _shell(survey: Survey) -> list[str]:
    rows = []
    for n in (survey.plan.short, survey.plan.main):
        for arch in PAPER_CORES:
            bare, wrapped = survey.of(arch, n), survey.of(arch, n, axi=True)
            added = [wrapped[key] - bare[key] for key in ("lut_equivalents", "ff")]
            clock = f"{wrapped['fmax_mhz'] / bare['fmax_mhz'] - 1:+.1%}"
            cycles = [each["cycles_per_frame"] for each in (bare, wrapped)]
            fmax, density = wrapped["fmax_mhz"], wrapped["mbps_per_klut"]
            rows.append([f"`{arch}`", n, *added, fmax, clock, *cycles, density])
    heading = ["Core", "N", "Added LUT eq.", "Added FF", "MHz", "Clock change"]
    heading += ["Cycles a frame, bare", "With streams", _SPEED[-1]]
    about = "`--axi` against the bare core, 8 LLRs a beat."
    return ["## The stream shell", about, table(heading, rows)]


def _options(survey: Survey) -> list[str]:
    n, rows = survey.plan.short, []
    for arch, option, value in VARIANTS:
        flag = f" --{option} {value}" * (value != getattr(Design, option))
        rows.append([f"`{arch}{flag}`", *_speed(survey.of(arch, n, **{option: value}))])
    return [
        "## PE style and IGC storage",
        f"N = {n}. A stage reads all its partial sums at once, so an IGC's RAM is wide and two "
        "words deep: it trades flip-flops for LUTs.",
        table(("Core", *_SPEED), rows),
    ]


def _draw(figure: "Figure", survey: Survey) -> None:
    plan, axes = survey.plan, figure.subplots()
    for arch, marker in zip(PAPER_CORES, "s^vD", strict=True):
        found = survey.of(arch, plan.main, axi=True)
        axes.plot(
            found["lut_equivalents"], found["mbps"], marker, ms=8, label=f"{arch}, N = {plan.main}"
        )
    for n, style in ((plan.main, "o-"), (plan.long, "o--")):
        cases = [(spec, f) for spec, f in _fast_cases(survey) if spec.n == n and "fmax_mhz" in f]
        points = [(f["lut_equivalents"], f["mbps"]) for _, f in cases]
        axes.plot(*zip(*points, strict=True), style, label=f"fast, N = {n}")
        for (spec, _), point in zip(cases, points, strict=True):
            shift = (-32, 5) if n == plan.main else (4, -13)
            axes.annotate(
                f"P = {spec.pes}", point, xytext=shift, textcoords="offset points", size=8
            )
    axes.set(xlabel="Area (ECP5 LUT equivalents)", ylabel="Throughput (coded Mb/s)")
    axes.set(title="The five cores with their streams: NR codes of rate 1/2")
    axes.margins(0.1)
    axes.set(xlim=0, ylim=0)
    axes.grid(alpha=0.3)
    axes.legend(loc="upper right", fontsize=8)
