"""From any kind of file to an array of numbers."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from . import sheets
from .arrays import Array, Stored, open_npy, open_raw, spooled
from .source import RAW_TYPES, Note, Source, open_source, split_name
from .variables import pick, read_variables


@contextmanager
def open_input(
    path: str, note: Note, kind: str | None = None, variable: str | None = None
) -> Iterator[tuple[Source, str, dict[str, Array] | None]]:
    """A source, its kind, and its variables if it has any. A sheet comes as text."""
    with ExitStack() as stack:
        source = stack.enter_context(open_source(path, variable))
        kind = kind or source.format()
        if kind == "xlsx":
            yield stack.enter_context(sheets.as_text(source, note)), "text", None
            return
        variables = read_variables(source, kind)
        if variables is None and (named := split_name(path)[1]):
            raise source.error(f"it has no variables, so none is named {named!r}")
        yield source, kind, variables


@contextmanager
def open_array(
    source: Source,
    kind: str,
    variables: dict[str, Array] | None,
    likely: Callable[[Array], bool],
    note: Note,
) -> Iterator[Stored]:
    """The array in a file that is no table. Among variables, `likely` tells the one to take."""
    if variables is None:
        yield open_raw(source, kind) if kind in RAW_TYPES else open_npy(source)
        return

    def fits(name: str) -> bool:
        return variables[name].dtype.kind in "biufc" and likely(variables[name])

    array = variables[pick(source, variables, fits, note)]
    with tempfile.TemporaryFile() as spool:
        yield spooled(source, array, spool, fortran=kind == "mat")
