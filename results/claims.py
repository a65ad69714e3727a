"""The sections of the results page that set the paper's figures beside ours."""

from ..families.design import Design
from ..golden.paper.chart import chart_rows
from ..synth.gates import xor_equivalents
from .markdown import table
from .plan import Q
from .survey import Survey


def verdicts(survey: Survey) -> list[str]:
    n, adders = survey.plan.main, survey.adders

    def verdict(met: bool) -> str:
        return "holds" if met else "**does not hold**"

    cycles, time = (
        survey.against_line(key, "parallel") for key in ("latency_cycles", "latency_ns")
    )
    rate, area, flops = (
        survey.against_line(key, "parallel") for key in ("mbps", "lut_equivalents", "ff")
    )
    cell, chain = (
        adders["cell with one Z"] / (2 * adders["cell adder"]),
        adders["chain"] / (2 * adders["chain adder"]),
    )
    single = survey.against_line("latency_ns", "lookahead")
    alike = survey.comparable(survey.of("line", n), survey.of("lookahead", n))
    rows = [
        ("Half the latency, in cycles", f"{cycles:.2f} of line's", verdict(cycles < 0.51)),
        (
            "Half the latency, in time",
            f"{time:.2f} of line's" + f"; `lookahead` {single:.2f}" * alike,
            verdict(time <= 0.52),
        ),
        ("Twice the throughput", f"{rate:.2f} times line's", verdict(rate >= 2)),
        (
            "Similar hardware",
            f"{area:.2f} times the LUTs, {flops:.2f} times the flip-flops",
            verdict(False) if area > 1.25 else verdict(True) + " for LUTs only" * (flops > 1.25),
        ),
        ("Adder-subtractor under 57%: one bit", f"{cell:.0%}", verdict(cell < 0.57)),
        (f"Adder-subtractor under 57%: {Q} bits", f"{chain:.0%}", verdict(chain < 0.57)),
    ]
    return [
        "## Where the paper holds",
        f"`parallel` against `line`, N = {n}. We take half to mean at most 0.52, and similar at "
        "most 1.25 times.",
        table(("Claim", "Measured", "Verdict"), rows),
        "The paper counts cycles and not the clock period. Its gate counts leave out saturation, "
        "the frozen mask, and the choice among the operands of a shared PE. Its throughput of 2 is"
        " too modest: two frames in N cycles against one in 2(N-1) is nearly 4 for each cycle.",
    ]


def charts(survey: Survey) -> list[str]:
    def drawn(arch: str) -> str:
        heading, *rows = chart_rows(Design(n=8, arch=arch))
        return table(heading, rows)

    return [
        "## Fig. 2 and Table I",
        "Active PEs in each cycle for N = 8, as `polarsc chart` prints them. f is a Type II PE, g "
        "a Type I PE, and fg a merged PE. The conventional chart, Fig. 2(a):",
        drawn("tree"),
        "The look-ahead chart, Fig. 2(b):",
        drawn("lookahead"),
        "Table I, the two lanes of `parallel`:",
        drawn("parallel"),
    ]


def table_two(survey: Survey) -> list[str]:
    n, q = survey.plan.main, Q

    def counted(arch: str) -> list[int | float | str]:
        found, blocks = survey.gates(arch)
        pes, igcs = found["merged_pes"] + found["conventional_pes"], found["igcs"]
        pe, sums, store, steer = (
            blocks[name] for name in ("PEs", "partial sums", "LLR storage", "LLR multiplexers")
        )
        timed, line = survey.of(arch, n), survey.of("line", n)
        one_pe = xor_equivalents({**pe, "mux": 0}), pe["register_bits"], pe["mux"]
        one_igc = sums["xor"], sums["register_bits"], sums["mux"]
        return [
            *(pes, *(x // pes for x in one_pe), igcs, *(x // igcs for x in one_igc)),
            *(store["register_bits"], xor_equivalents(steer)),
            *(xor_equivalents(found), found["register_bits"]),
            timed["latency_cycles"],
            f"{line['cycles_per_frame'] / timed['cycles_per_frame']:.2f}",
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
    blocks = survey.gates("parallel").blocks
    return [
        "## Table II",
        f"N = {n}. Our counts come from the netlist, module by module, in two-input gates. "
        "The XOR rows of a PE, the other MUXs and the total are in XOR equivalents: an XOR or a "
        "2:1 multiplexer counts 1, an AND or an OR one half, an inverter nothing.",
        table(("", "Paper: proposed", "`parallel`", "Paper: line", "`line`"), rows),
        "Our IGC needs no multiplexer. Our `line` also holds the N channel LLRs, since the inputs "
        "may change once a frame is accepted.",
        "The paper's other MUXs would just pick between two candidates, for one lane. But each "
        "of the N operands has six sources: the channel, an f, and two candidates each from stage "
        f"1 and from a deeper stage. That needs five 2:1 multiplexers a bit, or 5qN = {5 * q * n:,}"
        ". Two LUT4s a bit pick the candidates; f and the channel share LUTs with the PE and the "
        "entry conversion. Those picks pass their select lines on, which takes more gates than a "
        "plain multiplexer but fewer LUTs. The totals of `parallel` follow. "
        "An order flag tells whether a PE left its two candidates in the reverse order.",
        table(
            ("Block", "XOR equivalents", "Register bits"),
            (
                [name, xor_equivalents(counts), counts["register_bits"]]
                for name, counts in blocks.items()
            ),
        ),
    ]


def adder_subtractor(survey: Survey) -> list[str]:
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
        "AND and OR gates as drawn; an XOR is three, and inverters are free. The paper does not "
        "give its baseline, so here are two: a pair of adders, one with an inverted input; and an "
        "adder beside a subtractor that reuses the terms of its own XORs.",
        table(("Circuit", "Shared gates", "Two adders", "Adder and subtractor"), rows),
        "Sum and difference are the same gate only while the carry equals the borrow. Past bit 0 "
        "of a chain they differ, so each needs its own second half.",
    ]
