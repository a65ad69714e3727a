"""Frozen sets: masks, index lists, reliability orders, AFF3CT's .pc, and our own manifests."""

import re
import tempfile

import numpy as np
from numpy.typing import NDArray

from ..decoder import Decoder
from ..golden.code import Code
from ..golden.encoder import Bits, Mask
from .arrays import open_array
from .source import Note, Source, open_source
from .table import read_table
from .text import rows

Integers = NDArray[np.int64]
_PC_HEADER = re.compile(r"\s*(\d+)[ \t]*\n\s*[A-Za-z]\w*[ \t]*\n\s*(?:\*|[-+.\de]+)[ \t]*\n")


def read_set(path: str, n: int, *, frozen: bool, base: int | None, note: Note) -> Code:
    """A mask or a list of indices, of the frozen bits or else of the information bits."""
    with open_source(path) as source:
        flag = "--frozen" if frozen else "--info"
        if b'"format_version"' in source.head() and path != "-":
            code = Decoder.load(path).code
            if code is None or code.n != n:
                raise source.error(f"this manifest has no built-in code of length {n}")
            return code
        if _pc_order(source) is not None:
            raise source.error(f"this is a reliability order: give -k and --order, not {flag}")
        values = _integers(source, n, note)
        if values.size == n and np.isin(values, (0, 1)).all():
            marked = values == 1
        elif values.size > 2 and np.isin(values, (0, 1)).all():
            raise source.error(f"this mask has {values.size} entries, but N = {n}")
        else:
            marked = _mark(source, values, n, frozen, base, note)
        code = Code(marked == frozen)
        if code.frozen[-1] and not code.frozen[0]:
            other = "--info" if frozen else "--frozen"
            note(
                f"{source.name}: the best bit is frozen and the worst is not; did you mean {other}?"
            )
        if not code.k:
            note(f"{source.name}: every bit is frozen")
        return code


def read_order(path: str, n: int, k: int, *, first: str | None, note: Note) -> Code:
    """A reliability order for length N, or a nested one for a longer code."""
    with open_source(path) as source:
        order = _pc_order(source)
        if order is None:
            order = _integers(source, None, note)
        else:
            first = first or "most"
        size = order.size
        if size < n or size & (size - 1):
            raise source.error(f"an order for N = {n} lists every index, but this has {size}")
        base = int(order.min() > 0)
        _check_indices(source, order, size, base)
        order = order - base
        ends = {
            "least": order[0] == 0 or order[-1] == size - 1,
            "most": order[-1] == 0 or order[0] == size - 1,
        }
        if first is None and ends["least"] == ends["most"]:
            raise source.error(
                "which end is reliable? give --order-first least or --order-first most"
            )
        ascending = order if (first == "least" if first else ends["least"]) else order[::-1]
        if size > n:
            note(f"{source.name}: of this order for N = {size}, the indices below {n} are used")
        return Code.from_order(ascending[ascending < n], k)


def read_frozen_values(path: str, code: Code, note: Note) -> Bits:
    """One bit for each u_i, or one for each frozen bit."""
    with open_source(path) as source:
        values = _integers(source, code.n, note, spelt=(code.n, code.n - code.k))
        if not np.isin(values, (0, 1)).all() or values.size not in (code.n, code.n - code.k):
            raise source.error(f"frozen values are {code.n} or {code.n - code.k} bits, each 0 or 1")
        word = np.zeros(code.n, dtype=np.uint8)
        word[code.frozen] = values[code.frozen] if values.size == code.n else values
        return word


def _pc_order(source: Source) -> Integers | None:
    if source.format() != "text":
        return None
    with source.text() as stream:
        start = stream.read(256)
        header = _PC_HEADER.match(start)
        if header is None:
            return None
        fields = (start[header.end() :] + stream.read()).split()
    if len(fields) != int(header[1]) or not all(
        re.fullmatch(r"\d{1,9}", field) for field in fields
    ):
        raise source.error(f"this .pc file should list {header[1]} indices after its third line")
    return np.array(fields, dtype=np.int64)


def _integers(source: Source, n: int | None, note: Note, spelt: tuple[int, ...] = ()) -> Integers:
    kind = source.format()
    with tempfile.TemporaryFile() as spool:
        if kind == "text":
            stored = read_table(source, spool, n, note, decimal="point", ragged=True)
            # 0110 is a mask where that gives the right length, and a number otherwise.
            lengths = spelt or (n,)
            if n and stored.shape[0] not in lengths and _only_bits(source):
                spool.seek(0)
                stored = read_table(source, spool, n, note, decimal="point", bits=True, ragged=True)
        else:
            stored = open_array(source, kind, spool)
        array = stored.whole().astype(np.float64)
    if sum(size > 1 for size in array.shape) > 1:
        raise source.error(f"one row or column is needed, not shape {array.shape}")
    values = array.ravel()
    if not values.size and not re.search(rb"\[\s*\]|^\x93NUMPY", source.head()):
        raise source.error("it holds no numbers; an empty list is written []")
    wrong = np.flatnonzero(~(abs(values) < 2**53) | (values != np.rint(values)))
    if wrong.size:
        raise source.error(
            f"entry {wrong[0] + 1} is {values[wrong[0]]:g}, which is no index or bit"
        )
    return values.astype(np.int64)


def _only_bits(source: Source) -> bool:
    """Whether the data is strings of 0 and 1 that cannot be indices."""
    fields = [field for row in rows(source, "point") if not row.title for field in row.fields]
    if not fields or "".join(fields).strip("01"):
        return False
    single_word = len(fields) == 1 and len(fields[0]) >= 4
    return single_word or any(len(field) > 7 or re.match("0.", field) for field in fields)


def _check_indices(source: Source, values: Integers, n: int, base: int) -> None:
    outside = values[(values < base) | (values >= n + base)]
    if outside.size:
        raise source.error(f"index {outside[0]} is out of the range {base} to {n - 1 + base}")
    distinct, counts = np.unique(values, return_counts=True)
    if (counts > 1).any():
        raise source.error(f"index {distinct[counts > 1][0]} appears more than once")


def _mark(
    source: Source, values: Integers, n: int, frozen: bool, base: int | None, note: Note
) -> Mask:
    def marked(base: int) -> Mask:
        _check_indices(source, values, n, base)
        return np.isin(np.arange(base, n + base), values)

    if base is not None:
        return marked(base)
    if not values.size or values.min() <= 0 or values.max() >= n:
        return marked(int(values.size > 0 and values.min() > 0))
    # Neither 0 nor N appears. A real code settles it: one reading breaks the order of the bits.
    sound = [base for base in (0, 1) if _follows_partial_order(marked(base) == frozen)]
    if len(sound) != 1:
        raise source.error("the indices may count from 0 or from 1: give --index-base 0 or 1")
    note(f"{source.name}: taken as --index-base {sound[0]}; only that gives a sound polar code")
    return marked(sound[0])


def _follows_partial_order(frozen: Mask) -> bool:
    """Setting a bit of an index never makes its channel worse."""
    pairs = (frozen.reshape(-1, 2, 1 << k) for k in range(frozen.size.bit_length() - 1))
    return not any((pair[:, 1] & ~pair[:, 0]).any() for pair in pairs)
