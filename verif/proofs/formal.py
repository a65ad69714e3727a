"""Proofs on the converted Verilog, with Yosys."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ...common import tools, yosys
from ...common.output import make_folder
from ...families.design import ARCHITECTURES, FAMILIES, Design
from ...families.files import elaborate, verilog_of
from ...golden.spec import PE_STYLES
from ...hdl.convert.verilog import write_verilog
from ...hdl.top.ports import ports_of
from .abc import never_broken
from .equivalence import agreement_verilog
from .properties import agreement_claim, pe_claim, stream_claim
from .tidying import both_texts, texts_agree

ELABORATE = ["hierarchy -check -top claim", "proc", "flatten", "memory", "opt -fast"]
# The same with any data at all from each deep memory, which makes a claim no easier to hold.
_FREE_MEMORIES = [
    *ELABORATE[:3],
    "memory_collect",
    "cutpoint t:$mem_v2 r:SIZE>16 %i",
    "opt_clean",
    *ELABORATE[3:],
]


@dataclass(frozen=True)
class Proof:
    """`verilog` gives a module `claim`; `judge` says whether it holds, once it is in `claim.v`."""

    name: str
    verilog: Callable[[], str]
    judge: Callable[[Path], bool | None]

    def holds(self, folder: Path, edit: Callable[[str], str] = str) -> bool | None:
        """False only if there is a counterexample; None if the prover gave up.

        `edit` changes the Verilog first: a proof is worth nothing unless a fault breaks it.
        """
        make_folder(folder)
        (folder / "claim.v").write_text(edit(self.verilog()))
        return self.judge(folder)


def _sat(options: str) -> Callable[[Path], bool]:
    def judge(folder: Path) -> bool:
        yosys.run(
            folder, "prove", ["read_verilog claim.v", *ELABORATE, f"sat {options} -prove ok 1"]
        )
        verdict = re.search(
            r"SAT proof finished.*(SUCCESS|FAIL)", (folder / "prove.log").read_text()
        )
        if verdict is None:
            raise tools.failure("Yosys", folder / "prove.log")
        return verdict[1] == "SUCCESS"

    return judge


def pe_proof(style: str, q: int) -> Proof:
    widths = {"x": q, "y": q, "minus": 2, "use_g": 1, "partial_sum": 1, "ok": 1}
    return Proof(
        f"the {style} PEs equal their specification, q = {q}",
        lambda: write_verilog(pe_claim.top(widths, style=style), "claim"),
        _sat(""),
    )


def agreement_proof(arch: str, lane: int = 0, n: int = 8, q: int = 3) -> Proof:
    """From any state: a reset, the frame, and any inputs at all while the cores work."""
    spec, steps = Design(n=n, q=q, arch=arch), 2 * n + 3
    widths = dict.fromkeys(("clk", "rst", "offer", "offer_line", "ok"), 1)
    widths |= {"llrs": n * q, "frozen": n}
    settings = [f"-seq {steps} -prove-skip {steps - 1}"]
    for step in range(1, steps + 1):
        settings.append(
            f"-set-at {step} rst {int(step == 1)} -set-at {step} offer_line {int(step == 2 + lane)}"
        )
        if step != 3 or lane:  # whether lane 0 has a neighbour is left open
            settings.append(f"-set-at {step} offer {int(2 <= step <= 2 + lane)}")
    return Proof(
        f"{arch}, lane {lane}, gives the bits of line for all LLRs and masks, N = {n}, q = {q}",
        lambda: write_verilog(agreement_claim.top(widths, spec=spec, lane=lane), "claim"),
        _sat(" ".join(settings)),
    )


def textbook_proof(arch: str, n: int = 8, q: int = 3) -> Proof:
    """From a reset on, whatever the inputs do."""
    tuned = Design(n=n, q=q, arch=arch, name="first")
    both = tuned, replace(tuned, textbook=True, name="second")
    setup = ["read_verilog claim.v", *ELABORATE]
    return Proof(
        f"{arch} and its textbook form agree at the pins in every cycle, N = {n}, q = {q}",
        lambda: "".join(map(verilog_of, both)) + agreement_verilog(tuned),
        lambda folder: never_broken(folder, setup, "scorr; dc2; scorr -F 3; pdr"),
    )


def handshake_proof(
    arch: str, cycles: int | None = None, lanes: int | None = None, engine: str = "pdr"
) -> Proof:
    """Rules 1 to 3 hold by induction. Rule 4 spans every queue, and is searched for `cycles`."""
    narrow = {"tag_bits": 1, "out_bytes": 1}
    sizes: dict[str, dict[str, object]] = {
        "masks": {"n": 4, "q": 3, **narrow},
        "sizes": {"link": "down", **narrow},
        "nothing": {"n": 4, "q": 3},
    }
    own, shape = sizes[ARCHITECTURES[arch].configured_by], ARCHITECTURES[arch]
    own = {key: own[key] for key in own if not (shape.encodes and key in ("q", "out_bytes"))}
    spec = Design.from_dict({"arch": arch, "axi": True, **own})
    spec = replace(spec, list_size=1, lanes=lanes) if spec.list_size else spec
    free = sum(port.width for port in ports_of(spec)[2:] if port.direction == "input")
    widths = {"clk": 1, "reset": 1, "inputs": free, "broken": 1}
    reach = f"and invents no frame in {cycles} cycles" if cycles else "for all time"
    setup = ["read_verilog claim.v", *(ELABORATE if cycles else _FREE_MEMORIES)]
    engine = f"scorr; bmc3 -F {cycles}" if cycles else engine
    return Proof(
        f"{arch}{' --lanes 2' * bool(lanes)} keeps the stream rules for all inputs, N = {spec.n}, "
        + reach,
        lambda: write_verilog(
            stream_claim.top(widths, top=elaborate(spec), counted=bool(cycles)), "claim"
        ),
        lambda folder: never_broken(folder, setup, engine),
    )


def isolation_proof(arch: str, **options: int) -> Proof:
    own = {**FAMILIES[arch].smallest, **options}
    spec = Design.from_dict({**own, "arch": arch, "axi": True, "name": "claim"})
    spec = replace(spec, n=64, code=None) if spec.architecture.bare else spec

    def judge(folder: Path) -> bool:
        # Only a register ends a path. A memory stays whole: its read port is one more gate.
        flat = ["read_verilog claim.v", *ELABORATE[:3], "splitnets", "opt_clean -purge"]
        cone = "tee -q -o reached.txt select -list o:* %ci*:-$dff i:* %i"
        yosys.run(folder, "prove", [*flat, cone])
        return not (folder / "reached.txt").read_text().strip()

    flags = " --lanes 2" * bool(spec.lanes) + " --extended" * spec.extended
    name = f"{arch}{flags} has no combinational path from a stream input to an output"
    return Proof(name, lambda: verilog_of(spec), judge)


def tidying_proof(*specs: Design) -> Proof:
    name = f"each tidied module equals MyHDL's own text, in {', '.join(s.arch for s in specs)}"
    return Proof(name, lambda: both_texts(map(elaborate, specs)), texts_agree)


def all_proofs() -> Iterator[Proof]:
    yield tidying_proof(
        Design(n=8, arch="tree", pe="gates", igc="ram", frozen_values=True),
        Design(n=8, arch="line", axi=True),
        Design(n=64, q=3, arch="parallel", axi=True, bit_reversed=True, out_bytes=1),
    )
    yield tidying_proof(*(Design(n=64, q=3, arch="fast", pes=pes) for pes in (8, 16, 32)))
    yield from (pe_proof(style, q) for style in PE_STYLES for q in range(3, 9))
    yield from (
        agreement_proof(*case)
        for case in (("lookahead",), ("parallel", 0), ("parallel", 1), ("tree",))
    )
    yield from (textbook_proof(arch) for arch, shape in ARCHITECTURES.items() if shape.bare)
    yield from (isolation_proof(arch) for arch in ARCHITECTURES)
    yield isolation_proof("list", lanes=2)
    yield isolation_proof("nr", lanes=2, extended=True)
    yield from (handshake_proof(arch) for arch in ARCHITECTURES)
    yield from (handshake_proof(arch, lanes=2) for arch in ("list", "nr"))
    yield from (handshake_proof(arch, 24) for arch in ("lookahead", "parallel"))
