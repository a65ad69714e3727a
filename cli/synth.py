"""Count a decoder's gates and ECP5 cells; with --route, find its clock."""

import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from .. import tools
from ..decoder import work_folder
from ..output import check_apart
from ..workspace import workspace
from . import options
from .console import json_text, print_fields, progress

EXAMPLE = "polarsc synth --arch parallel -n 64 --route"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--route", action="store_true", help="place and route with nextpnr (minutes)")
    add(
        "--device",
        choices=("25k", "45k", "85k"),
        default="85k",
        help="the LFE5U size (default 85k)",
    )
    add("--seed", type=int, default=1, metavar="S", help="of the placer (default 1)")
    add("-o", "--output", type=Path, metavar="DIR", help="default: a folder under sim_build")
    options.add_json(parser)
    options.add_code(parser)
    options.add_hardware(parser)


def run(args: Namespace) -> None:
    from ..synth.gates import KINDS, count_gates
    from ..synth.measure import RUN_FILES, measure

    decoder, _ = options.hardware_of(args)
    tools.require("yosys")
    folder = args.output or work_folder("synth", decoder)
    start = time.monotonic()

    def step(what: str) -> None:
        progress(f"[{time.monotonic() - start:4.0f} s] {what} (logs: {folder})")

    check_apart((folder / name for name in RUN_FILES), options.inputs_of(args))
    with workspace(folder, "synth", dict.fromkeys(RUN_FILES)):
        found = measure(
            decoder, folder, route=args.route, device=args.device, seed=args.seed, progress=step
        )
        step("counting technology-free gates")
        gates = count_gates(decoder, folder)
    if args.json:
        print(
            json_text(
                {"arch": decoder.arch, "n": decoder.n, "q": decoder.q, **found, "generic": gates}
            )
        )
        return
    print(f"{'technology-free':22}" + "".join(f"{kind.replace('_', ' '):>15}" for kind in KINDS))
    for block, counts in {**gates["blocks"], "total": gates}.items():
        print(f"  {block:20}" + "".join(f"{counts[kind]:15}" for kind in KINDS))
    print()
    print_fields(
        {
            "PEs": gates["merged_pes"] or gates["conventional_pes"],
            "ECP5 LUT equivalents": found["lut_equivalents"],
            "  LUT4": found["lut4"],
            "  CCU2C (2 each)": found["ccu2c"],
            "  16x4 RAM (6 each)": found["lutram"],
            "flip-flops": found["ff"],
            "block RAMs": found["bram"],
            "clock": args.route and f"{found['fmax_mhz']} MHz on an {found['device']}-6" or None,
            "critical path": found.get("critical_path"),
        }
    )
