"""NumPy, MATLAB and raw files. Nothing is ever unpickled."""

import os
from dataclasses import dataclass
from math import prod
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from .. import tools
from .source import Source

_RAW_TYPES = {"f32": "<f4", "i8": "i1"}


@dataclass(frozen=True)
class Stored:
    """An array of `shape` that lies in a file from byte `offset`."""

    stream: IO[bytes]
    offset: int
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    fortran: bool = False

    def read(self, first: int, count: int) -> NDArray[Any]:
        self.stream.seek(self.offset + first * self.dtype.itemsize)
        return np.frombuffer(self.stream.read(count * self.dtype.itemsize), self.dtype)

    def whole(self) -> NDArray[Any]:
        return self.read(0, prod(self.shape)).reshape(
            self.shape, order="F" if self.fortran else "C"
        )


def open_array(source: Source, kind: str, spool: IO[bytes], variable: str | None = None) -> Stored:
    """`spool` takes the values of a MATLAB file, which cannot be read in place."""
    size = source.stream.seek(0, os.SEEK_END)
    source.stream.seek(0)
    if kind == "mat":
        array = _matlab(source, variable)
        spool.write(array.tobytes("F"))
        return Stored(spool, 0, array.dtype, array.shape, fortran=True)
    if kind == "npy":
        return _numpy(source, size)
    dtype = np.dtype(_RAW_TYPES[kind])
    if size % dtype.itemsize:
        raise source.error(f"{size} bytes are no whole number of float32 values")
    return Stored(source.stream, 0, dtype, (size // dtype.itemsize,))


def _numpy(source: Source, size: int) -> Stored:
    try:
        major, _ = npy.read_magic(source.stream)
        read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
        shape, fortran, dtype = read_header(source.stream)
    except Exception as error:  # a damaged header fails in the tokenizer, in many ways
        raise source.error(f"this is no readable .npy file ({error})") from None
    if dtype.hasobject:
        raise source.error("it holds pickled objects, which are never loaded; save a numeric array")
    _require_real(source, dtype)
    offset = source.stream.tell()
    if size - offset < prod(shape) * dtype.itemsize:
        raise source.error(f"the file is cut short of its shape {shape}")
    if size - offset > prod(shape) * dtype.itemsize:
        raise source.error("more follows its first array; save the frames as one array")
    return Stored(source.stream, offset, dtype, shape, fortran)


def _matlab(source: Source, variable: str | None) -> NDArray[Any]:
    if source.head().startswith(b"MATLAB 7.3"):
        raise source.error("this is a -v7.3 (HDF5) file; save it with -v7")
    scipy_io = tools.optional("scipy.io", "reading a .mat file", "scipy")
    source.stream.seek(0)
    try:
        saved = scipy_io.loadmat(source.stream)
    except Exception as error:  # SciPy has no one type for a damaged file
        raise source.error(f"this is no readable .mat file ({error})") from None
    arrays = {name: value for name, value in saved.items() if not name.startswith("__")}
    if variable is None:
        numeric = [n for n, a in arrays.items() if a.dtype.kind in "biufc" and a.size > 1]
        if len(numeric) != 1:
            raise source.error(f"choose one of its variables with --variable: {', '.join(arrays)}")
        variable = numeric[0]
    if variable not in arrays:
        raise source.error(f"it has no variable {variable!r}, only {', '.join(arrays)}")
    array = arrays[variable]
    _require_real(source, array.dtype)
    return np.asarray(array.toarray() if hasattr(array, "toarray") else array)


def _require_real(source: Source, dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "biuf":
        raise source.error(f"it holds {dtype.name} values, not real numbers")
