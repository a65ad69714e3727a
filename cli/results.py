"""Synthesise and simulate every core, and write the results pages of the docs."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..golden import checks
from . import options
from .console import progress

EXAMPLE = "polarsc results -o docs"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    options.add_output(parser, "DIR", "for the pages and their plot", required=True)
    add("--work", type=Path, default="sim_build/results", metavar="DIR", help="runs are kept here")
    add("--jobs", type=int, default=2, metavar="J", help="tools to run at once (default 2)")
    add(
        "--redo",
        action="append",
        metavar="TEXT",
        help="measure just the cores with this in their flags",
    )
    add("--quick", action="store_true", help="tiny codes, to try the flow in minutes, not hours")


def run(args: Namespace) -> None:
    from ..results.page import write_results
    from ..results.plan import QUICK, Plan

    jobs = checks.integer("--jobs", args.jobs, 1, 256)
    plan = QUICK if args.quick else Plan()
    print(write_results(args.output, args.work, plan, jobs, args.redo, progress))
