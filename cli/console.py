"""Results go to stdout; everything else goes to stderr."""

import io
import json
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..common.output import check_apart
from ..formats.arrays import Array
from ..formats.writing import frame_writer
from ..golden.encoder import Mask

JSON_VERSION = 1


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def warn(message: str) -> None:
    progress(f"polarsc: warning: {message}")


def json_text(content: Mapping[str, object]) -> str:
    return json.dumps({"format_version": JSON_VERSION, **content}, indent=2, default=str)


def print_fields(fields: Mapping[str, object]) -> None:
    width = max(map(len, fields))
    for name, value in fields.items():
        if value is not None:
            print(f"{name:{width}}  {value}")


def frame_lines(frames: Array, ok: Mask | None = None) -> str:
    """One frame a line: a string of 0 and 1, perhaps with its verdict; or LLRs with commas."""
    if frames.dtype.kind == "f":
        text = io.StringIO()
        np.savetxt(text, frames, "%.5g", ",")
        return text.getvalue()
    newlines = np.full((len(frames), 1), ord("\n"), dtype=np.uint8)
    lines = np.hstack([frames.astype(np.uint8) + ord("0"), newlines]).tobytes().decode()
    if ok is None:
        return lines
    verdicts = zip(lines.splitlines(), ok.tolist(), strict=True)
    return "".join(f"{bits} {'ok' if passed else 'fail'}\n" for bits, passed in verdicts)


@contextmanager
def destination(
    file: Path | None, name: str, inputs: list[str]
) -> Iterator[Callable[[Array, Mask | None], None]]:
    """Takes frames for standard output, or for a file that appears only if all went well."""
    if file is None or str(file) == "-":
        yield lambda frames, ok: print(frame_lines(frames, ok), end="")
        return
    check_apart([file], inputs)
    with frame_writer(file, name, frame_lines, warn) as write:
        yield write
