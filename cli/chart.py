"""Print a decoder's time chart."""

from argparse import ArgumentParser, Namespace

from ..golden.chart import chart, chart_text
from . import options
from .console import json_text

EXAMPLE = "polarsc chart --arch parallel -n 8"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_json(parser)
    options.add_code(parser)
    options.add_hardware(parser)


def run(args: Namespace) -> None:
    table = chart(*options.hardware_of(args))
    print(json_text(table) if args.json else chart_text(table))
