"""Opening an input, and telling what kind of file it is."""

import codecs
import io
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ..errors import InputError

# Takes a remark on how a file was read.
Note = Callable[[str], None]

FORMATS = ("text", "npy", "mat", "f32", "i8")
_ENDINGS = {".f32": "f32", ".float32": "f32", ".i8": "i8", ".int8": "i8", ".s8": "i8"}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_REFUSED = {
    b"PK\x03\x04": "a zip archive (.xlsx, .npz): save the numbers as CSV or .npy",
    b"\xd0\xcf\x11\xe0": "an Excel workbook: save it as CSV",
    b"\x1f\x8b\x08": "compressed: pipe it through zcat, and give - as the file",
    b"\x80\x04\x95": "a pickle, which is never loaded: save it with numpy.save",
    b"\x80\x05\x95": "a pickle, which is never loaded: save it with numpy.save",
}
_PLAIN = bytes(range(32, 256)) + b"\t\n\r\f\x1a"


@dataclass(frozen=True)
class Source:
    """A seekable input. `name` is what messages call it."""

    name: str
    stream: IO[bytes]

    def error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")

    def head(self) -> bytes:
        self.stream.seek(0)
        return self.stream.read(4096)

    def format(self) -> str:
        """By content where the file says what it is; raw numbers do not, so by ending."""
        head = self.head()
        if head.startswith(b"\x93NUMPY"):
            return "npy"
        if head.startswith(b"MATLAB ") and head[126:128] in (b"IM", b"MI"):
            return "mat"
        if raw := _ENDINGS.get(Path(self.name).suffix.lower()):
            return raw
        for magic, what in _REFUSED.items():
            if head.startswith(magic):
                raise self.error(f"this is {what}")
        if self._encoding() == "utf-8" and head.translate(None, _PLAIN):
            if Path(self.name).suffix.lower() == ".mat":
                return "mat"
            raise self.error("this is not text; for raw numbers give --format f32 or --format i8")
        return "text"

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


@contextmanager
def open_source(path: str) -> Iterator[Source]:
    """`-` is standard input. A pipe is first copied to a temporary file."""
    name = "standard input" if path == "-" else path
    try:
        stream = open(sys.stdin.fileno(), "rb", closefd=False) if path == "-" else open(path, "rb")
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    with stream:
        if stream.seekable() and stream.tell() == 0 and not stream.isatty():
            yield Source(name, stream)
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(stream, copy)
            yield Source(name, copy)
