"""A text table of numbers, checked whole and copied to a binary spool."""

from array import array
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import IO

import numpy as np

from .arrays import Stored
from .source import Source
from .text import Row, is_number, numbers, rows

Note = Callable[[str], None]
_SHORTEST_COUNTING_HEADER = 8


def read_table(
    source: Source,
    spool: IO[bytes],
    width: int | None,
    note: Note,
    *,
    decimal: str | None = None,
    header: str | None = None,
    bits: bool = False,
    ragged: bool = False,
) -> Stored:
    """The values as (rows, columns), or as one run if there is one row or they may be `ragged`.

    `width` is the expected length of a row: it tells an index column from data, and where a row
    that is wrapped inside brackets ends. With `bits`, a string such as 0110 is four values.
    """
    found: Iterator[Row] = rows(source, decimal)
    if bits:
        found = (_spell_out(row) for row in found)
    found = _without_labels(
        source, _without_header(source, found, header, width, note), width, note
    )
    buffer, total, count = array("d"), 0, 0
    columns = first_line = length = 0
    for row in found:
        values = numbers(source, row, length + 1)
        buffer.extend(values)
        length += len(values)
        if len(buffer) > 1 << 16:
            buffer.tofile(spool)
            del buffer[:]
        wrapped = row.depth > 0 and (row.depth > 1 or width is None or length % width != 0)
        if not row.ends or not length or (wrapped and columns in (0, width)):
            continue
        total, count = total + length, count + 1
        if not columns:
            columns, first_line = length, row.line
        elif length != columns and not ragged:
            if row.bracketed and width and not length % width and not columns % width:
                ragged = True
            else:
                odd = (first_line, columns) if length == width else (row.line, length)
                usual = (row.line, length) if length == width else (first_line, columns)
                raise source.error("line {} has {} values, but line {} has {}".format(*odd, *usual))
        length = 0
    if length:
        raise source.error("a bracket is still open at the end; the file may be cut short")
    buffer.tofile(spool)
    shape = (total,) if ragged or count <= 1 else (count, columns)
    return Stored(spool, 0, np.dtype("d"), shape)


def _spell_out(row: Row) -> Row:
    if all(field and not field.strip("01") for field in row.fields):
        return replace(row, fields=list("".join(row.fields)))
    return row


def _counts(fields: list[str], starts: tuple[int, ...] = (0, 1)) -> bool:
    return any(fields == [str(start + i) for i in range(len(fields))] for start in starts)


def _without_header(
    source: Source, found: Iterator[Row], header: str | None, width: int | None, note: Note
) -> Iterator[Row]:
    """Titles are gone already. What is left to find is a header of numbers, as pandas writes."""
    top = list(islice(found, 2))
    if len(top) == 2 and header != "no":
        names = top[0].fields
        if header == "yes":
            del top[0]
        elif names[0] == "" and _counts(names[1:]):
            del top[0]
        elif len(names) == width and width >= _SHORTEST_COUNTING_HEADER and _counts(names):
            note(f"{source.name}: line {top[0].line} is taken as a header (--header no keeps it)")
            del top[0]
    return chain(top, found)


def _without_labels(
    source: Source, found: Iterator[Row], width: int | None, note: Note
) -> Iterator[Row]:
    """Drop a first column that names or counts the rows, and columns of words after the values."""
    top = list(islice(found, 3))
    every = chain(top, found)
    if not top or len({len(row.fields) for row in top}) > 1 or not all(row.ends for row in top):
        return every
    size, firsts = len(top[0].fields), [row.fields[0] for row in top if row.fields]

    def wordy(column: int) -> bool:
        return all(row.fields[column] and not is_number(row.fields[column]) for row in top)

    if size < 2 or size == width:
        return every
    if size - 1 in (1, width) and not any(firsts):  # rows indented with a tab
        return (_drop(source, row, 0, "") for row in every)
    if size - 1 in (1, width) and _counts(firsts) and len(top) > 1:
        note(f"{source.name}: the first column counts the rows, and is left out")
        return (_drop(source, row, 0, str(i)) for i, row in enumerate(every, int(firsts[0])))
    for column in (0, size - 1):
        if size - 1 in (1, width) and len(top) > 1 and wordy(column):
            note(f"{source.name}: column {column + 1} holds words, and is left out")
            return (_drop(source, row, column, None) for row in every)
    return every


def _drop(source: Source, row: Row, column: int, expected: str | None) -> Row:
    if expected is not None and row.fields[column : column + 1] != [expected]:
        raise source.error(
            f"line {row.line} should start with {expected!r}, as the rows above suggest"
        )
    return replace(row, fields=row.fields[:column] + row.fields[column + 1 :])
