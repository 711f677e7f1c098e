"""From a stream of bytes to lines of text: compression and encodings."""

import codecs
import io
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from importlib import import_module
from itertools import filterfalse, islice
from typing import IO, Any

import chardet

from exactk.io.faults import Answer, Doubt, Fault, quoted
from exactk.runtime.errors import InputError

MAX_UNPACKED = 500_000_000  # bytes that a compressed file, a workbook or a pipe may yield
TOO_LARGE = f"it holds more than the limit of {MAX_UNPACKED // 10**6} MB; save the votes as a plain text file"
MAX_LINE = 10_000_000  # characters
_BLOCK = 1 << 20
_PACKERS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9]1AY&SY", "lzma": rb"\xfd7zXZ\x00"}
# Given more code pages to choose from, chardet misreads short files in the commonest one.
_ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
# What another code page looks like in that one: a run of accents, or a sign or a capital inside a word.
_GARBLED = re.compile(r"[À-ÿ]{4}|[A-Za-z][^\x00-\x7fß-ÿœšž’´–—·\xa0\xad][a-z]|[a-zß-ÿ][Ÿ³¹¿]")
_BLANK = re.compile(r"[\x1a\ufeff]*|```\w*")
_NOT_TEXT = "this is a binary file, not votes; save them as text, CSV or .xlsx"


def piped(stream: IO[bytes]) -> bytes:
    copy = io.BytesIO()
    _copy(stream, copy)
    return copy.getvalue()


def unpacked(stream: IO[bytes], closing: ExitStack) -> IO[bytes]:
    """The content as a stream that can be rewound, since readers take a look before they read."""
    start = stream.read(10)
    stream.seek(0)
    for packer, magic in _PACKERS.items():
        if re.match(magic, start):
            module = import_module(packer)
            if packer == "gzip" and _declared_size(stream) > MAX_UNPACKED:
                raise InputError(f"the compressed file is cut off, or {TOO_LARGE}")
            try:
                return _spooled(closing.enter_context(module.open(stream)), closing)
            except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", EOFError)):
                raise InputError("the compressed file is damaged or cut off; copy it again") from None
    return stream


def _declared_size(stream: IO[bytes]) -> int:
    stream.seek(max(stream.seek(0, io.SEEK_END) - 4, 0))
    size = int.from_bytes(stream.read(4), "little")
    stream.seek(0)
    return size


def _spooled(stream: IO[bytes], closing: ExitStack) -> IO[bytes]:
    from tempfile import SpooledTemporaryFile

    copy = closing.enter_context(SpooledTemporaryFile(16 * _BLOCK))  # noqa: SIM115
    _copy(stream, copy)
    copy.seek(0)
    return copy


def _copy(stream: IO[bytes], copy: IO[bytes]) -> None:
    while block := stream.read(_BLOCK):
        if copy.tell() + len(block) > MAX_UNPACKED:
            raise InputError(TOO_LARGE)
        copy.write(block)


class Text:
    """A text that can be walked many times. Only LF, CR and CRLF end a line."""

    def __init__(self, stream: IO[Any], closing: ExitStack, encoding: str | None = None) -> None:
        self.encoding = encoding or _encoding(stream, _ENCODINGS)
        if line := _first_undecodable(stream, self.encoding):
            self._ask_encoding(stream, f"this is not {self.encoding} text", line)
        stream.seek(0)
        self._text = closing.enter_context(io.TextIOWrapper(stream, self.encoding))
        self.head: list[str] = []
        size = 0
        for each in islice(filterfalse(is_blank, self.lines()), 200):
            self.head.append(each)
            if (size := size + len(each)) > MAX_LINE:
                break
        if not self.head:
            raise InputError("the file is empty, so there are no votes; check that it was saved in full")
        if not encoding and self.encoding == "cp1252" and (found := _GARBLED.search("".join(self.head))):
            self._ask_encoding(stream, f"{quoted(found[0])} looks garbled")

    @staticmethod
    def _ask_encoding(stream: IO[bytes], cause: str, line: int | None = None) -> None:
        raise Doubt(
            f"{cause}; save the file as UTF-8, or name its encoding with --encoding",
            (Answer({"encoding": name}) for name in dict.fromkeys([_encoding(stream, None), "cp1252"])),
            line,
        )

    def lines(self) -> Iterator[str]:
        """Start again at the first line. This ends any earlier walk."""
        self._text.seek(0)
        if self._text.read(1) != "\ufeff":
            self._text.seek(0)
        return self._text

    def number(self, line: str, after: int = 0) -> int:
        """Where this line first stands. Counting only after an error keeps reading fast."""
        return next(n for n, other in enumerate(self.lines(), 1) if n > after and other == line)


def is_blank(line: str) -> bool:
    """Whether a line holds nothing but space, DOS's end-of-file mark or a fence from Markdown."""
    return bool(_BLANK.fullmatch(line.strip()))


def _encoding(stream: IO[bytes], among: list[str] | None) -> str:
    """Only what is not ASCII tells encodings apart, so chardet is shown the first such stretch."""
    stream.seek(0)
    blocks = iter(partial(stream.read, _BLOCK // 16), b"")
    sample = next((block for block in blocks if not block.isascii() or b"\0" in block), b"")
    found = chardet.detect(sample, include_encodings=among, compat_names=False)["encoding"]
    if found is None and (b"\0" in sample or not sample.isascii()) and among:
        raise InputError(_NOT_TEXT)
    return found or "utf-8"


def _first_undecodable(stream: IO[bytes], encoding: str) -> int | None:
    """The number of the first line that is not in this encoding. A line too long to hold is refused."""
    stream.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    unbroken = 0
    try:
        while block := stream.read(_BLOCK):
            if (unbroken := _last_line(decoder.decode(block), unbroken)) > MAX_LINE:
                raise Fault(
                    f"this line has over {MAX_LINE:,} characters; check the line ends, or put votes in rows",
                    _first_line(stream, encoding, lambda line: len(line) >= MAX_LINE),
                )
        decoder.decode(b"", final=True)
    except UnicodeError:
        return _first_line(stream, encoding, lambda line: "\ufffd" in line)
    return None


def _last_line(piece: str, before: int) -> int:
    """How long the last line is so far, if it was ``before`` long ahead of this piece of text."""
    if "\0" in piece:
        raise InputError(_NOT_TEXT)
    end = piece.rfind("\n" if "\n" in piece else "\r")
    return before + len(piece) if end < 0 else len(piece) - end


def _first_line(stream: IO[bytes], encoding: str, is_faulty: Callable[[str], bool]) -> int:
    stream.seek(0)
    text = io.TextIOWrapper(stream, encoding, errors="replace")
    try:
        lines = iter(partial(text.readline, MAX_LINE), "")
        return next((n for n, line in enumerate(lines, 1) if is_faulty(line)), 1)
    except UnicodeError:
        return 1
    finally:
        text.detach()
