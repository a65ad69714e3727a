"""Stimulus and expected results as $readmemh files, with a bench for any Verilog simulator."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np

from ...common.output import replacing, write_text
from ...common.workspace import workspace
from ...families.design import Design
from ...families.files import design_files
from ...golden.arithmetic import Llrs
from ...golden.code import Code
from ...golden.encoder import Bits
from ...golden.scl.parities import Decoded
from ...golden.spec import CONFIG_BITS
from ...golden.stream import Result, llr_bytes, mask_bytes, result_of
from ..simulators.packing import pack

FORMAT_VERSION = 1
# For each file, what a line holds.
_CORE_FILES = {
    "llrs": "in_llr of one frame",
    "mask": "{in_frozen_values, in_frozen}",
    "expected": "the N decoded bits of one frame, u_0 lowest",
}
_STREAM_FILES = {
    "llrs": "s_axis_tdata of one beat",
    "mask": "s_axis_config_tdata of one beat",
    "expected": "{tlast, tkeep, tdata} of one beat of m_axis",
}


def exported_files(spec: Design) -> dict[str, str | None]:
    endings = [*(f"{kind}.hex" for kind in _CORE_FILES), "tb.v"]
    return {**design_files(spec), **{f"{spec.name}_{ending}": None for ending in endings}}


def export(
    spec: Design, code: Code, batches: Iterable[Llrs], frozen_values: Bits | None, folder: Path
) -> Path:
    """Write the decoder, vectors for batches of its LLRs, and the bench. Returns the bench."""
    texts = exported_files(spec)
    with workspace(folder, "export", texts):
        vectors = _stream_vectors if spec.axi else _core_vectors
        bench = _write_vectors(spec, code, vectors(spec, code, batches, frozen_values), folder)
        for name, text in texts.items():
            if text is not None:
                write_text(folder / name, text)
    return bench


def _write_vectors(
    spec: Design, code: Code, words: Iterable[tuple[str, int, int]], folder: Path
) -> Path:
    meanings = _STREAM_FILES if spec.axi else _CORE_FILES
    if spec.architecture.judges:
        meanings = {**meanings, "expected": meanings["expected"].replace("{", "{tuser, ")}
    lines = dict.fromkeys(meanings, 0)
    with ExitStack() as stack:
        streams = {}
        for kind, meaning in meanings.items():
            scratch = stack.enter_context(replacing(folder / f"{spec.name}_{kind}.hex"))
            streams[kind] = stack.enter_context(scratch.open("w"))
            streams[kind].write(f"// polarsc vectors, format version {FORMAT_VERSION}: {meaning}\n")
        size = 8 * spec.bytes_per_llr if spec.axi else spec.q
        streams["llrs"].write(f"// LLRs of {size} bits, two's complement, the earliest lowest\n")
        for kind, word, width in words:
            streams[kind].write(f"{word:0{(width + 3) // 4}x}\n")
            lines[kind] += 1

    values = {
        **spec.as_dict(),
        **{f"{kind}_lines": count for kind, count in lines.items()},
        "version": FORMAT_VERSION,
        "lanes": spec.architecture.lanes,
        "beat_bits": spec.architecture.beat_bits,
        "values_port": " .in_frozen_values(mask[0][2*N-1:N])," * spec.frozen_values,
    }
    if spec.axi:
        values["flag_bits"] = spec.flag_bits
        values["beats"] = code.n // spec.streams.llrs_per_beat
        values["in_bits"] = 8 * spec.bytes_per_llr * spec.streams.llrs_per_beat
    template = files(__package__) / f"{'stream' if spec.axi else 'core'}_bench.v.in"
    bench = folder / f"{spec.name}_tb.v"
    write_text(bench, _Template(template.read_text()).substitute(values))
    return bench


class _Template(Template):
    delimiter = "#:"


def _core_vectors(
    spec: Design, code: Code, batches: Iterable[Llrs], frozen_values: Bits | None
) -> Iterator[tuple[str, int, int]]:
    values = 0 if frozen_values is None else pack(frozen_values)
    yield "mask", values << code.n | pack(code.frozen), 2 * code.n
    for batch in batches:
        for llrs, u in zip(
            batch, spec.decode(batch, code, frozen_values=frozen_values), strict=True
        ):
            yield "llrs", pack(llrs, spec.q), spec.n * spec.q
            yield "expected", pack(u), spec.n


def _stream_vectors(
    spec: Design, code: Code, batches: Iterable[Llrs], frozen_values: Bits | None
) -> Iterator[tuple[str, int, int]]:
    for word in np.frombuffer(mask_bytes(code), "<u4").tolist():
        yield "mask", word, CONFIG_BITS
    for batch in batches:
        decoded = spec.judge(batch, code, frozen_values=frozen_values)
        for llrs, u, ok in zip(batch, *decoded, strict=True):
            for beat in llrs.reshape(-1, spec.streams.llrs_per_beat):
                packet = llr_bytes(spec, beat)
                yield "llrs", int.from_bytes(packet, "little"), 8 * len(packet)
            yield from _expected(spec, result_of(spec, llrs, code, Decoded(u, ok), 0, 0))


def _expected(spec: Design, result: Result) -> Iterator[tuple[str, int, int]]:
    size = spec.streams.out_bytes
    beats, width = result.beats(size), 9 * size + 1 + spec.flag_bits * spec.architecture.judges
    for number, (data, keep) in enumerate(beats, 1):
        top = result.flags << 1 | (number == len(beats))
        yield "expected", (top << size | keep) << 8 * size | data, width
