"""Opening an input, and telling what kind of file it is."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from ..common.errors import InputError

# Takes a remark on how a file was read.
Note = Callable[[str], None]

RAW_TYPES = {"f32": "<f4", "i8": "i1", "f64": "<f8", "i16": "<i2", "cf32": "<c8"}
FORMATS = ("text", "npy", "mat", *RAW_TYPES)
RAW_ENDINGS = {".f32": "f32", ".float32": "f32", ".i8": "i8", ".int8": "i8", ".s8": "i8"}
RAW_ENDINGS |= {".f64": "f64", ".i16": "i16"}
_COMPLEX_ENDINGS = (".cf32", ".fc32", ".cfile", ".iq")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_COMPRESSED: dict[bytes, Callable[[IO[bytes]], io.BufferedIOBase]] = {
    b"\x1f\x8b\x08": lambda stream: gzip.GzipFile(fileobj=stream, mode="rb"),
    b"BZh91AY": bz2.BZ2File,
    b"\xfd7zXZ\0": lzma.LZMAFile,
}
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook: save it as .xlsx or CSV",
    b"Octave-1-": "Octave's own binary format: save it with -v7 or -text",
    b"\x80\x04\x95": "a pickle, which is never loaded: save it with numpy.save",
    b"\x80\x05\x95": "a pickle, which is never loaded: save it with numpy.save",
}
_PLAIN = bytes(range(32, 256)) + b"\t\n\r\f\x1a"


@dataclass(frozen=True)
class Source:
    """A seekable input. `name` is what messages call it; `variable`, the part that is wanted.

    `spool` is a scratch file for values that cannot be read in place.
    """

    name: str
    stream: IO[bytes]
    spool: IO[bytes]
    say: Note
    ending: str = ""
    variable: str | None = None

    def error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")

    def note(self, message: str) -> None:
        self.say(f"{self.name}: {message}")

    def head(self) -> bytes:
        self.stream.seek(0)
        return self.stream.read(4096)

    def opening(self) -> str:
        """The start of a text file."""
        with self.text() as stream:
            return stream.read(1 << 14)

    def format(self) -> str:
        """By content where the file says what it is; raw numbers do not, so by ending."""
        head = self.head()
        if head.startswith(b"\x93NUMPY"):
            return "npy"
        if head.startswith(b"MATLAB ") and head[126:128] in (b"IM", b"MI"):
            return "mat"
        if head.startswith(b"\x89HDF\r\n"):
            return "mat"
        if raw := RAW_ENDINGS.get(self.ending):
            return raw
        if head.startswith(b"PK\x03\x04"):
            return self._archive()
        for magic, what in _REFUSED.items():
            if head.startswith(magic):
                raise self.error(f"this is {what}")
        if self.ending in (".u8", ".uint8"):
            raise self.error("for unsigned bytes give --format i8 --word-sign offset, or twos")
        if self._encoding() != "utf-8" or not head.translate(None, _PLAIN):
            return "text"
        if self.ending == ".mat":
            return "mat"
        if self.ending in _COMPLEX_ENDINGS:
            raise self.error(
                "these are complex samples: give --format cf32 for the real parts (BPSK), "
                "or --format f32 for both parts (QPSK)"
            )
        raise self.error("this is not text; for raw numbers give --format f32, f64, i8 or i16")

    def _archive(self) -> str:
        try:
            names = zipfile.ZipFile(self.stream).namelist()
        except zipfile.BadZipFile:
            raise self.error("this zip archive is damaged or cut short") from None
        if "xl/workbook.xml" in names:
            return "xlsx"
        if all(name.endswith(".npy") for name in names):
            return "npz"
        raise self.error("this zip archive is neither .xlsx nor .npz: save the numbers as CSV")

    def _encoding(self) -> str:
        head = self.head()
        for mark, encoding in _BYTE_ORDER_MARKS:
            if head.startswith(mark):
                return encoding
        for encoding, text, zeros in (("utf-16-le", 0, 1), ("utf-16-be", 1, 0)):
            plain = len(head) > 3 and not head[text::2].translate(None, _PLAIN)
            if plain and not head[zeros::2].strip(b"\0"):
                return encoding
        return "utf-8"

    @contextmanager
    def text(self) -> Iterator[IO[str]]:
        """Any line ending. A legacy code page can spoil only titles: numbers are ASCII in all."""
        encoding = self._encoding()
        self.stream.seek(0)
        wrapper = io.TextIOWrapper(self.stream, encoding, errors="replace")
        try:
            yield wrapper
        finally:
            if not self.stream.closed:
                wrapper.detach()


def split_name(name: str) -> tuple[str, str | None]:
    """FILE:VARIABLE, unless a file has that whole name."""
    file, colon, variable = name.rpartition(":")
    if colon and not os.path.exists(name) and (file == "-" or os.path.exists(file)):
        return file, variable
    return name, None


@contextmanager
def open_source(given: str, note: Note, variable: str | None = None) -> Iterator[Source]:
    """`-` is standard input. A pipe or a compressed file is first copied to a temporary file."""
    path, named = split_name(given)
    name = "standard input" if path == "-" else path
    with ExitStack() as stack:
        try:
            stream: IO[bytes] = stack.enter_context(
                open(sys.stdin.fileno(), "rb", closefd=False) if path == "-" else open(path, "rb")
            )
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror}") from None
        if not stream.seekable() or stream.tell() or stream.isatty():
            pipe, stream = stream, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, stream)
        spool = stack.enter_context(tempfile.TemporaryFile())
        source = Source(name, stream, spool, note, Path(path).suffix.lower(), named or variable)
        for magic, unpack in _COMPRESSED.items():
            if source.head().startswith(magic) and source.ending not in RAW_ENDINGS:
                plain = stack.enter_context(tempfile.TemporaryFile())
                stream.seek(0)
                try:
                    shutil.copyfileobj(unpack(stream), plain)
                except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
                    raise source.error(f"it cannot be unpacked ({error})") from None
                ending = Path(Path(path).stem).suffix or source.ending
                source = replace(source, stream=plain, ending=ending.lower())
                break
        yield source
