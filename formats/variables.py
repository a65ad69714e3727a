"""Files with named parts: MATLAB's, Octave's, HDF5 and .npz. A struct's field is `s.llr`."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np

from ..common import tools
from ..common.errors import PolarscError
from .arrays import Array
from .octave import read_octave
from .source import Source

NAMED = ("mat", "npz", "octave")


def read_variables(source: Source, kind: str) -> dict[str, Array]:
    if kind == "octave":
        return read_octave(source)
    hdf5 = source.head().startswith((b"MATLAB 7.3", b"\x89HDF"))
    reader = _npz if kind == "npz" else _hdf5 if hdf5 else _matlab
    source.stream.seek(0)
    try:
        return dict(reader(source))
    except (PolarscError, MemoryError):
        raise
    except Exception as error:  # these libraries have no one type for a damaged file
        raise source.error(f"this is no readable .{kind} file ({error})") from None


def pick(source: Source, names: Iterable[str], likely: Callable[[str], bool]) -> str:
    """The part that was named; else the only likely one, of the file or of the named struct."""
    wanted, every = source.variable, list(names)
    if wanted in every:
        return str(wanted)
    within = [n for n in every if not wanted or n.startswith(tuple(wanted + c for c in ".({"))]
    if wanted and not within:
        raise source.error(f"it has no variable {wanted!r}, only {', '.join(every)}")
    found = within if len(within) == 1 else [name for name in within if likely(name)]
    if len(found) != 1:
        raise source.error(
            f"choose one of its variables, as {source.name}:NAME: {', '.join(within) or 'none'}"
        )
    if len(within) > 1:
        source.note(f"{found[0]} is read, of the variables {', '.join(within)}")
    return found[0]


def _npz(source: Source) -> Iterator[tuple[str, Array]]:
    with np.load(source.stream, allow_pickle=False) as archive:
        for name in archive.files:
            try:
                yield name, archive[name]
            except ValueError:  # pickled; it is refused if it is asked for
                yield name, np.array(None)


def _matlab(source: Source) -> Iterator[tuple[str, Array]]:
    saved = tools.optional("scipy.io", "reading a .mat file", "scipy").loadmat(source.stream)
    for name, value in saved.items():
        if not name.startswith("__"):
            yield from _fields(name, value.toarray() if hasattr(value, "toarray") else value)


def _fields(name: str, value: Array) -> Iterator[tuple[str, Array]]:
    if value.dtype.names:
        for number, record in enumerate(value.ravel("F").tolist(), 1):
            own = name if value.size == 1 else f"{name}({number})"
            for field, inner in zip(value.dtype.names, record, strict=True):
                yield from _fields(f"{own}.{field}", np.asarray(inner))
    elif value.dtype.hasobject and value.ndim:
        for number, cell in enumerate(value.ravel("F"), 1):
            yield from _fields(f"{name}{{{number}}}", np.asarray(cell))
    else:
        yield name, value


def _hdf5(source: Source) -> Iterator[tuple[str, Array]]:
    h5py = tools.optional("h5py", "reading a -v7.3 or HDF5 file", "h5py")

    def walk(group: Mapping[str, object], prefix: str) -> Iterator[tuple[str, Array]]:
        for key in group:
            if key.startswith("#") or not isinstance(file.get(prefix + key, getlink=True), hard):
                continue
            node, name = file[prefix + key], (prefix + key).replace("/", ".")
            if isinstance(node, h5py.Group):
                yield from walk(node, f"{prefix}{key}/")
                continue
            array, kind = np.asarray(node), node.attrs.get("MATLAB_class")
            if array.dtype.names == ("real", "imag"):
                array = array["real"] + 1j * array["imag"]
            if kind == b"char":
                array = np.array("")
            if node.attrs.get("MATLAB_empty"):
                array = np.empty(0)
            # MATLAB and Octave store columns first.
            octave = "OCTAVE_NEW_FORMAT" in group.attrs  # type: ignore[attr-defined]
            if not octave or key == "value":
                name = name.replace(".value", "") if octave else name
                yield name, array.T if kind or octave else array

    hard = h5py.HardLink
    with h5py.File(source.stream, "r") as file:
        yield from walk(file, "")
