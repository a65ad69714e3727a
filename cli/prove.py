"""Run the formal proofs, or measure how many mutants the bench catches."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..common import tools
from ..common.output import locked
from ..families.design import ARCHITECTURES
from ..golden import checks
from . import options
from .console import json_text, print_fields

EXAMPLE = "polarsc prove --mutants 200"
_VERDICTS = {True: "proved", False: "FAILED", None: "FAILED (out of time)"}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--mutants", type=int, metavar="M", help="mutate a small core instead of proving")
    add(
        "--arch",
        choices=tuple(ARCHITECTURES),
        default="parallel",
        help="the core to mutate (default parallel)",
    )
    add("--axi", action="store_true", help="mutate it with its streams; fast always has them")
    add("--textbook", action="store_true", help="mutate it as the paper describes it")
    add("--lanes", type=int, metavar="F", help="fast, list, nr: mutate it with 1 or 2")
    add("--extended", action="store_true", help="nr: mutate the blocks that this option adds")
    add("--seed", type=int, default=1, metavar="S", help="of the mutations (default 1)")
    options.add_output(parser, "DIR", "for the logs")
    parser.set_defaults(output=Path("sim_build/prove"))
    options.add_json(parser)


def run(args: Namespace) -> int:
    tools.require("yosys")
    tools.require("yosys-abc")
    if args.mutants is not None:
        checks.integer("--mutants", args.mutants, 1, 100_000)
        checks.integer("the seed", args.seed, 0, 2**31 - 1)
    with locked(args.output):
        return _prove(args) if args.mutants is None else _mutate(args)


def _prove(args: Namespace) -> int:
    from ..verif.proofs.formal import all_proofs

    verdicts = {}
    for number, proof in enumerate(all_proofs()):
        holds = proof.holds(args.output / f"proof{number}")
        verdicts[proof.name] = bool(holds)
        if not args.json:
            print(_VERDICTS[holds], proof.name, sep="  ", flush=True)
    if args.json:
        print(json_text({"proofs": verdicts}))
    return int(not all(verdicts.values()))


def _mutate(args: Namespace) -> int:
    from tqdm import tqdm

    from ..verif.proofs.mutation import mutate, small_spec

    given = {name: getattr(args, name) for name in ("axi", "textbook", "extended", "lanes")}
    spec, folder = small_spec(args.arch, **given), args.output / f"mutants_{args.arch}"
    with tqdm(total=args.mutants, unit="mutant", leave=False, disable=None) as bar:
        report = mutate(spec, args.mutants, args.seed, folder, bar.update)
    if args.json:
        print(json_text(vars(report)))
    else:
        print_fields(
            {**vars(report), "escaped": "\n".join([str(len(report.escaped)), *report.escaped])}
        )
    return int(bool(report.escaped))
