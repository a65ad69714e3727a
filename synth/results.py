"""The results page: the paper's claims beside what was measured."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from .. import tools
from ..ber import plot
from ..golden.chart import chart, chart_rows
from ..golden.spec import Spec
from ..output import check_writable, write_text
from .gates import xor_equivalents
from .measure import Figures, Progress, tool_version
from .survey import PAPER_CORES, QUICK, Plan, Q, Survey, run_survey

_PLOT = "throughput_area.png"
_SPEED = ("MHz", "Mb/s", "LUT eq.", "FF", "Mb/s per 1,000 LUTs")


def write_results(folder: Path, work: Path, *, jobs: int, quick: bool, progress: Progress) -> Path:
    for tool in ("yosys", "nextpnr-ecp5", "iverilog"):
        tools.require(tool)
    page = folder / "results.md"
    check_writable(page)
    figure = plot.new_figure(folder / _PLOT, 7.5, 4.8)
    survey = run_survey(QUICK if quick else Plan(), work, jobs, progress)
    _draw(figure, survey)
    plot.save(figure, folder / _PLOT)
    sections = (
        _method,
        _verdicts,
        _paper_cores,
        _fast,
        _shell,
        _charts,
        _table_two,
        _adders,
        _options,
    )
    write_text(page, "\n\n".join(text for section in sections for text in section(survey)) + "\n")
    return page


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 1000 or value == int(value) else f"{value:.1f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def _table(heading: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join("| " + " | ".join(map(_cell, line)) + " |" for line in lines)


def _speed(found: Figures) -> list[Any]:
    return [found[key] for key in ("fmax_mhz", "mbps", "lut_equivalents", "ff", "mbps_per_klut")]


def _ratio(survey: Survey, key: str, arch: str) -> float:
    n = survey.plan.main
    return float(survey.of(arch, n)[key] / survey.of("line", n)[key])


def _fast_cases(survey: Survey) -> list[tuple[Spec, Figures]]:
    return [(spec, survey.figures[spec]) for spec in survey.plan.cases() if spec.arch == "fast"]


def _method(survey: Survey) -> list[str]:
    return [
        "<!-- Written by `polarsc results`, format version 1. Edit synth/results.py, not this. -->",
        "# Results",
        f"`polarsc results -o docs` measures everything here, in about an hour on two cores. q = {Q}.",
        f"- **Area**: Yosys {tool_version('yosys')}, `synth_ecp5 -abc9 -nowidelut`. A LUT equivalent "
        "is a LUT4, half a CCU2C, or a sixth of a 16x4 distributed RAM.\n"
        f"- **Clock**: nextpnr {tool_version('nextpnr-ecp5')}, out of context, LFE5U-85F at speed grade 6 "
        "unless a row says otherwise, with a register on every input and output. Each figure is one "
        "placement (seed 1), so do not read much into a difference of a few percent.\n"
        "- **Cycles**: counted at the pins on Icarus, frames back to back, NR codes of rate 1/2. "
        "Mb/s are coded bits.",
        f"![Throughput against area for the five cores]({_PLOT})",
    ]


def _verdicts(survey: Survey) -> list[str]:
    n, adders = survey.plan.main, survey.adders

    def verdict(met: bool) -> str:
        return "holds" if met else "**does not hold**"

    cycles, time = (_ratio(survey, key, "parallel") for key in ("latency_cycles", "latency_ns"))
    rate, area, flops = (
        _ratio(survey, key, "parallel") for key in ("mbps", "lut_equivalents", "ff")
    )
    cell, chain = (
        adders["cell with one Z"] / (2 * adders["cell adder"]),
        adders["chain"] / (2 * adders["chain adder"]),
    )
    rows = [
        ("Half the latency, in cycles", f"{cycles:.2f} of line's", verdict(cycles < 0.51)),
        (
            "Half the latency, in time",
            f"{time:.2f} of line's; `lookahead` {_ratio(survey, 'latency_ns', 'lookahead'):.2f}",
            "holds" if time <= 0.51 else "**not for `parallel`**: its clock is slower",
        ),
        ("Twice the throughput", f"{rate:.2f} times line's", verdict(rate >= 2)),
        (
            "Similar hardware",
            f"{area:.2f} times the LUTs, {flops:.2f} times the flip-flops",
            verdict(max(area, flops) < 1.2),
        ),
        ("Adder-subtractor under 57%: one bit", f"{cell:.0%}", verdict(cell < 0.57)),
        (f"Adder-subtractor under 57%: {Q} bits", f"{chain:.0%}", verdict(chain < 0.57)),
    ]
    return [
        "## Where the paper holds",
        f"`parallel` against `line`, N = {n}.",
        _table(("Claim", "Measured", "Verdict"), rows),
        "The paper counts cycles and not the clock period. Its gate counts leave out saturation, the "
        "frozen mask, and the choice among the operands of a shared PE. Its throughput of 2 is too "
        "modest: two frames in N cycles against one in 2(N-1) is nearly 4 for each cycle.",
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
        _table(("Core", "N", "Latency, cycles", "Latency, ns", *_SPEED), speed),
        f"At N = {plan.main}, `parallel` gives {_ratio(survey, 'mbps_per_klut', 'parallel'):.2f} times "
        "line's Mb/s for each LUT. Area in LUT equivalents, against N:",
        _table(
            ("Core", *(f"N = {n}" for n in lengths), "Last step", f"FF at N = {plan.long}"), growth
        ),
    ]


def _fast(survey: Survey) -> list[str]:
    n = survey.plan.main
    routed = [(spec, found) for spec, found in _fast_cases(survey) if found["fmax_mhz"]]
    rows = [
        [
            spec.n,
            spec.pes,
            found["device"],
            found["cycles_per_frame"],
            found["latency_cycles"],
            *_speed(found),
            found["bram"],
        ]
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
        _table(
            ("N", "P", "Device", "Cycles a frame", "Latency, cycles", *_SPEED, "Block RAMs"), rows
        ),
        f"At N = {n} the best P is {best.pes}, with {gain:.1f} times the Mb/s for each LUT of "
        f"`parallel --axi`. N = {huge.n:,} with P = {huge.pes} takes {area['lut_equivalents']:,} LUT "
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
            rows.append(
                [
                    f"`{arch}`",
                    n,
                    *added,
                    wrapped["fmax_mhz"],
                    clock,
                    *cycles,
                    wrapped["mbps_per_klut"],
                ]
            )
    heading = (
        "Core",
        "N",
        "Added LUT eq.",
        "Added FF",
        "MHz",
        "Clock change",
        "Cycles a frame, bare",
        "With streams",
        _SPEED[-1],
    )
    return [
        "## The stream shell",
        "`--axi` against the bare core, 8 LLRs a beat.",
        _table(heading, rows),
    ]


def _charts(survey: Survey) -> list[str]:
    def drawn(arch: str) -> str:
        heading, *rows = chart_rows(chart(Spec(n=8, arch=arch)))
        return _table(heading, rows)

    return [
        "## Fig. 2 and Table I",
        "Active PEs in each cycle for N = 8, as `polarsc chart` prints them. f is a Type II PE, g a "
        "Type I PE, and fg a merged PE. The conventional chart, Fig. 2(a):",
        drawn("tree"),
        "The look-ahead chart, Fig. 2(b):",
        drawn("lookahead"),
        "Table I, the two lanes of `parallel`:",
        drawn("parallel"),
    ]


def _table_two(survey: Survey) -> list[str]:
    n, q = survey.plan.main, Q

    def counted(arch: str) -> list[Any]:
        found = survey.gates[Spec(n=n, arch=arch)]
        pes, igcs = found["merged_pes"] + found["conventional_pes"], found["igcs"]
        pe, sums, store, steer = (
            found["blocks"][name]
            for name in ("PEs", "partial sums", "LLR storage", "LLR multiplexers")
        )
        line = survey.of("line", n)
        return [
            pes,
            xor_equivalents({**pe, "mux": 0}) // pes,
            pe["register_bits"] // pes,
            pe["mux"] // pes,
            igcs,
            sums["xor"] // igcs,
            sums["register_bits"] // igcs,
            sums["mux"] // igcs,
            store["register_bits"],
            xor_equivalents(steer),
            xor_equivalents(found),
            found["register_bits"],
            survey.of(arch, n)["latency_cycles"],
            f"{line['cycles_per_frame'] / survey.of(arch, n)['cycles_per_frame']:.2f}",
        ]

    def says(formula: str, value: int) -> str:
        return f"{formula} = {value:,}"

    half = says("N/2", n // 2)
    paper = [
        ("PEs", half, half),
        ("One PE: XOR", says("9q", 9 * q), says("11q-3", 11 * q - 3)),
        ("One PE: REG", 0, 1),
        ("One PE: MUX", says("6q", 6 * q), says("5q", 5 * q)),
        ("IGCs", 2, "-"),
        ("One IGC: XOR", says("N/2-1", n // 2 - 1), "-"),
        ("One IGC: storage", says("N/2-2", n // 2 - 2), "-"),
        ("One IGC: MUX", says("N/2-2", n // 2 - 2), "-"),
        ("Other (LLR) REGs", says("q(9N/2+4)", q * (9 * n // 2 + 4)), says("q(N-1)", q * (n - 1))),
        ("Other MUXs", says("q(N+2)", q * (n + 2)), says("3q(N/2-1)", 3 * q * (n // 2 - 1))),
        ("Total XOR", says("17qN/2", 17 * q * n // 2), says("(19q-3)N/2", (19 * q - 3) * n // 2)),
        ("Total REG", says("9qN/2", 9 * q * n // 2), says("(q+1/2)N", (2 * q + 1) * n // 2)),
        ("Latency", says("N", n), says("2(N-1)", 2 * (n - 1))),
        ("Throughput for each cycle", 2, 1),
    ]
    rows = [
        (name, proposed, ours, line, our_line)
        for (name, proposed, line), ours, our_line in zip(
            paper, counted("parallel"), counted("line"), strict=True
        )
    ]
    blocks = survey.gates[Spec(n=n)]["blocks"]
    return [
        "## Table II",
        f"N = {n}. Our counts come from the netlist, each module mapped by ABC to two-input gates. "
        "The XOR rows of a PE, the other MUXs and the total are in XOR equivalents: an XOR or a 2:1 "
        "multiplexer counts 1, an AND or an OR one half, an inverter nothing.",
        _table(("", "Paper: proposed", "`parallel`", "Paper: line", "`line`"), rows),
        "Our IGC also registers its widest output, which keeps the XOR chain off the PEs' inputs, and "
        "needs no multiplexer. Our `line` also holds the N channel LLRs, since the inputs may change "
        "once a frame is accepted. The totals of `parallel` divide as follows.",
        _table(
            ("Block", "XOR equivalents", "Register bits"),
            (
                [name, xor_equivalents(counts), counts["register_bits"]]
                for name, counts in blocks.items()
            ),
        ),
    ]


def _adders(survey: Survey) -> list[str]:
    counts = survey.adders
    cases = (
        ("One bit, one Z_in (Eq. 9-12)", "cell with one Z", "cell"),
        ("One bit, its own carry and borrow", "cell", "cell"),
        (f"{Q}-bit chain", "chain", "chain"),
    )
    rows = []
    for title, shared, alone in cases:
        adder, subtractor = counts[f"{alone} adder"], counts[f"{alone} subtractor"]
        shares = (
            f"{counts[shared] / apart:.0%} of {apart}" for apart in (2 * adder, adder + subtractor)
        )
        rows.append([title, counts[shared], *shares])
    return [
        '## The "57%" adder-subtractor',
        "AND and OR gates as drawn; an XOR is three, and inverters are free. The paper does not give its "
        "baseline, so here are two: a pair of adders, one with an inverted input; and an adder beside "
        "a subtractor that reuses the terms of its own XORs.",
        _table(("Circuit", "Shared gates", "Two adders", "Adder and subtractor"), rows),
        "Sum and difference are the same gate only while the carry equals the borrow. Past bit 0 of a "
        "chain they differ, so each needs its own second half.",
    ]


def _options(survey: Survey) -> list[str]:
    n = survey.plan.short
    cases: list[tuple[str, dict[str, str]]] = [
        ("line", {}),
        ("line", {"pe": "gates"}),
        ("parallel", {}),
        ("parallel", {"pe": "gates"}),
        ("parallel", {"igc": "ram"}),
    ]
    rows = [
        [
            f"`{' '.join([arch, *(f'--{key} {value}' for key, value in options.items())])}`",
            *_speed(survey.of(arch, n, **options)),
        ]
        for arch, options in cases
    ]
    return [
        "## PE style and IGC storage",
        f"N = {n}. A stage reads all its partial sums at once, so an IGC's RAM is wide and two words "
        "deep: it trades flip-flops for LUTs.",
        _table(("Core", *_SPEED), rows),
    ]


def _draw(figure: Any, survey: Survey) -> None:
    plan, axes = survey.plan, figure.subplots()
    for arch, marker in zip(PAPER_CORES, "s^vD", strict=True):
        found = survey.of(arch, plan.main, axi=True)
        axes.plot(
            found["lut_equivalents"], found["mbps"], marker, ms=8, label=f"{arch}, N = {plan.main}"
        )
    for n, style in ((plan.main, "o-"), (plan.long, "o--")):
        cases = [(spec, f) for spec, f in _fast_cases(survey) if spec.n == n and f["fmax_mhz"]]
        points = [(f["lut_equivalents"], f["mbps"]) for _, f in cases]
        axes.plot(*zip(*points, strict=True), style, label=f"fast, N = {n}")
        for (spec, _), point in zip(cases, points, strict=True):
            shift = (-14, 7) if n == plan.main else (4, -13)
            axes.annotate(
                f"P = {spec.pes}", point, xytext=shift, textcoords="offset points", size=8
            )
    axes.set(xlabel="Area (ECP5 LUT equivalents)", ylabel="Throughput (coded Mb/s)")
    axes.set(title="The five cores with their streams: NR codes of rate 1/2")
    axes.margins(0.1)
    axes.set(xlim=0, ylim=0)
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left", fontsize=8)
