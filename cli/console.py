"""Results go to stdout; everything else goes to stderr."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from ..golden.encoder import Bits
from ..output import replacing

JSON_VERSION = 1


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def warn(message: str) -> None:
    progress(f"polarsc: warning: {message}")


def json_text(content: dict[str, Any]) -> str:
    return json.dumps({"format_version": JSON_VERSION, **content}, indent=2, default=str)


def print_fields(fields: dict[str, Any]) -> None:
    width = max(map(len, fields))
    for name, value in fields.items():
        if value is not None:
            print(f"{name:{width}}  {value}")


def bit_lines(bits: Bits) -> str:
    """One frame a line of 0 and 1."""
    newlines = np.full((len(bits), 1), ord("\n"), dtype=np.uint8)
    return np.hstack([bits + ord("0"), newlines]).tobytes().decode()


@contextmanager
def destination(file: Path | None) -> Iterator[TextIO]:
    """Standard output, or a file that appears only if all went well."""
    if file is None or str(file) == "-":
        yield sys.stdout
        return
    with replacing(file) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as stream:
        yield stream
