"""Folders that a command fills. It replaces only what it left there itself.

A hidden record in the folder lists each command's files. Of those that a user might edit, it also
keeps a digest.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError
from .output import check_writable, locked, write_json

RECORD = ".polarsc.json"
FORMAT_VERSION = 1
_EDITABLE = (".v", ".core")
# A file that shows a command's folder from before there was a record, and how it begins.
_MARKS = {
    "sim": ("job.json", b'{"format_version": 1, "spec"'),
    "export": ("*_tb.v", b"// Self-checking bench for"),
    "synth": ("ecp5.ys", b"read_verilog design.v"),
}


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest() if file.suffix in _EDITABLE else ""


def _holds(file: Path, text: str | None) -> bool:
    return text is not None and file.is_file() and file.read_bytes() == text.encode()


def _load(folder: Path) -> dict[str, list[str]]:
    """For each file, its command and its digest."""
    try:
        saved = json.loads((folder / RECORD).read_bytes())
        return dict(saved["files"]) if saved["format_version"] == FORMAT_VERSION else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _save(folder: Path, record: dict[str, list[str]]) -> None:
    write_json(folder / RECORD, {"format_version": FORMAT_VERSION, "files": record})


def _is_own(file: Path, command: str, record: dict[str, list[str]], text: str | None) -> bool:
    if record:
        owner, digest = record.get(file.name, ("", ""))
        return owner == command and (digest in ("", _digest(file)) or _holds(file, text))
    pattern, start = _MARKS[command]
    converted = command != "export" and file.with_suffix(".core").exists()
    marked = any(mark.read_bytes().startswith(start) for mark in file.parent.glob(pattern))
    return marked and not converted


@contextmanager
def workspace(folder: Path, command: str, files: Mapping[str, str | None]) -> Iterator[None]:
    """Hold the folder while `command` writes `files`; each comes with its text, if that is known.

    A file that already has that text stays its owner's.
    """
    with locked(folder):
        record, ours = _load(folder), []
        for name, text in files.items():
            file = folder / name
            check_writable(file)
            if not file.exists() or _is_own(file, command, record, text):
                ours.append(name)
            elif not _holds(file, text):
                raise InputError(
                    f"{command} would replace {file}, which no {command} left as it is; "
                    "choose another folder with -o, or remove the file"
                )
        # A run that is killed leaves the folder usable.
        _save(folder, record | {name: [command, ""] for name in ours})
        try:
            yield
        finally:
            written = (name for name in ours if (folder / name).exists())
            _save(folder, record | {name: [command, _digest(folder / name)] for name in written})


def release(folder: Path, names: Iterable[str]) -> None:
    """These files are now the user's, and no command's leftovers."""
    if record := _load(folder):
        _save(folder, {name: entry for name, entry in record.items() if name not in set(names)})
