"""Write a decoder, $readmemh vectors and a self-checking bench, for any Verilog simulator."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..golden import checks
from ..golden.channel import DEFAULT_Q, awgn
from ..verif.scaling import auto_scale
from . import options
from .decode import open_llrs

EXAMPLE = "polarsc export llrs.csv -n 256 -k 128 -o vectors"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", nargs="?", help="LLRs, as for decode; default: random noisy frames")
    add("-o", "--output", type=Path, required=True, metavar="DIR", help="the folder")
    add("--frames", type=int, default=20, metavar="F", help="without FILE (default 20)")
    add("--ebn0", type=float, default=2.5, metavar="DB", help="without FILE (default 2.5)")
    add("--seed", type=int, default=1, metavar="S", help="without FILE (default 1)")
    options.add_code(parser)
    options.add_conventions(parser)
    options.add_numbers(parser, int, "bits of an LLR", engines=False)
    options.add_reading(parser)
    options.add_hardware(parser, numbers=False)


def run(args: Namespace) -> None:
    from ..verif.export import export, exported_files

    code, q = options.code_of(args), DEFAULT_Q if args.q is None else args.q
    receiver = options.receiver_of(args, code, q, hardware=True)
    assert receiver.spec is not None
    options.guard_inputs(args, exported_files(receiver.spec))
    if args.file is not None:
        with open_llrs(args, receiver) as (receiver, batches):
            print(export(receiver, batches, args.output))
        return
    rng = np.random.default_rng(checks.seed(args.seed))
    frames = checks.integer("--frames", args.frames, 1, max(2**27 // code.n, 1))
    messages = rng.integers(0, 2, (frames, code.k), dtype=np.uint8)
    llrs = awgn(receiver.encode(messages), args.ebn0, code.rate, rng)
    if args.scale == "auto":
        receiver = replace(receiver, scale=auto_scale([llrs], code, q))
    print(export(receiver, [llrs], args.output))
