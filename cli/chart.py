"""Print a decoder's time chart."""

from argparse import ArgumentParser, Namespace

from . import options
from .console import json_text

EXAMPLE = "polarsc chart --arch parallel -n 8"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_json(parser)
    options.add_code(parser)
    options.add_hardware(parser)


def run(args: Namespace) -> None:
    decoder, code = options.hardware_of(args)
    table, text = decoder.chart(code)
    print(json_text({"arch": decoder.arch, **table}) if args.json else text)
