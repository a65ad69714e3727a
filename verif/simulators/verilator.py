"""Frames in bulk through the converted Verilog, on Verilator."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np

from ...common import tools
from ...common.errors import CheckError, ToolError
from ...common.output import replacing
from ...families.design import Design
from ...families.files import verilog_of
from ...golden.arithmetic import Llrs
from ...golden.code import Code
from ...golden.encoder import Bits
from ...golden.stream import llr_bytes, mask_bytes
from .packing import bytes_to_bits, pack_rows

_OPTIONS = ["--cc", "--exe", "--build", "-O3", "-Wno-fatal", "--x-initial", "unique"]
_OPTIONS += ["--default-language", "1364-2005", "--prefix", "Vdecoder", "--output-split", "40000"]
_OPTIONS += ["-MAKEFLAGS", "OPT_FAST=-O1"]


@cache
def _stand_in() -> "tempfile.TemporaryDirectory[str]":
    """Takes the place of a cache that cannot be written, until the process ends."""
    return tempfile.TemporaryDirectory(prefix="polarsc_")


@cache
def build(spec: Design) -> Path:
    return compile_verilog(spec, verilog_of(spec))


def compile_verilog(spec: Design, verilog: str) -> Path:
    """The simulator of this text, compiled once and then found in the cache."""
    program = tools.require("verilator")
    tools.require("make")
    harness = (files(__package__) / "harness.cpp").read_text()
    mode = "STREAM" if spec.axi else "VALUES" if spec.frozen_values else "CORE"
    options = [*_OPTIONS, "--top-module", spec.name, "-CFLAGS", f"-D{mode}"]
    digest = hashlib.sha256("\0".join([verilog, harness, *options]).encode()).hexdigest()[:24]
    binary = (tools.cache_folder() or Path(_stand_in().name)) / f"verilated_{digest}"
    if binary.exists():
        return binary
    # Verilator's makefiles refuse a folder with a space in its path.
    scratch = "/tmp" if " " in tempfile.gettempdir() else None
    with tempfile.TemporaryDirectory(dir=scratch) as name:
        folder = Path(name)
        (folder / "design.v").write_text(verilog)
        (folder / "harness.cpp").write_text(harness)
        command = [program, *options, "-j", str(os.cpu_count() or 1), "design.v", "harness.cpp"]
        if not tools.run(command, folder / "build.log"):
            log = Path(shutil.copy(folder / "build.log", binary.with_suffix(".log")))
            raise tools.failure("Verilator", log)
        with replacing(binary) as target:
            shutil.copy(folder / "obj_dir" / "Vdecoder", target)
    return binary


def run(
    binary: Path, spec: Design, llrs: Llrs, code: Code, frozen_values: Bits | None = None
) -> Bits:
    """What the pins give for each row of `llrs`: N bits from a core, K bits from a stream."""
    frames, patience = len(llrs), 8 * spec.n + 2000
    if spec.axi:
        mask = mask_bytes(code)
        beat = spec.streams.llrs_per_beat
        arguments = [len(mask), code.n // beat, beat * spec.bytes_per_llr, patience]
        data, size = mask + llr_bytes(spec, llrs), (code.k + 7) // 8
    else:
        masks = [code.frozen]
        if spec.frozen_values:
            masks.append(np.zeros(code.n, bool) if frozen_values is None else frozen_values != 0)
        fields = [
            pack_rows(llrs, spec.q),
            *(pack_rows(np.broadcast_to(m, llrs.shape)) for m in masks),
        ]
        shape = spec.architecture.lanes, spec.architecture.beat_bits
        arguments = [*shape, fields[0].shape[1], fields[1].shape[1], patience]
        data, size = np.hstack(fields).tobytes(), code.n
    try:
        done = subprocess.run([binary, *map(str, arguments)], input=data, capture_output=True)
    except OSError as error:
        raise ToolError(f"cannot run {binary}: {error.strerror}; delete it to rebuild") from None
    if done.returncode or len(done.stdout) != frames * size:
        cause = done.stderr.decode(errors="replace").strip() or "the output has the wrong length"
        raise CheckError(f"the Verilog failed on Verilator: {cause}")
    if spec.axi:
        return bytes_to_bits(done.stdout).reshape(frames, 8 * size)[:, : code.k]
    return np.frombuffer(done.stdout, dtype=np.uint8).reshape(frames, size)
