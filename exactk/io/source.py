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

from exactk.io.faults import Fault
from exactk.runtime.errors import InputError

MAX_UNPACKED = 500_000_000  # bytes that a compressed file, a workbook or a pipe may yield
TOO_LARGE = f"it holds more than the limit of {MAX_UNPACKED // 10**6} MB; save the votes as a plain text file"
MAX_LINE = 10_000_000  # characters
_BLOCK = 1 << 20
_PACKERS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9]1AY&SY", "lzma": rb"\xfd7zXZ\x00"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_BLANK = re.compile(r"[\x1a\ufeff]*|```\w*")
_NOT_TEXT = "this is a binary file, not votes; save them as text, CSV or .xlsx"


def unpacked(stream: IO[bytes], closing: ExitStack) -> IO[bytes]:
    """The content as a stream that can be rewound, since readers take a look before they read."""
    if not stream.seekable():
        stream = _spooled(stream, closing)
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
    while block := stream.read(_BLOCK):
        if copy.tell() + len(block) > MAX_UNPACKED:
            raise InputError(TOO_LARGE)
        copy.write(block)
    copy.seek(0)
    return copy


class Text:
    """A text that can be walked many times. Only LF, CR and CRLF end a line."""

    def __init__(self, stream: IO[Any], encoding: str | None = None) -> None:
        self.warnings: list[str] = []
        self.encoding = encoding or _unicode_encoding(stream)
        line = _first_undecodable(stream, self.encoding)
        if line and not encoding and self.encoding == "utf-8":
            self.encoding = self._legacy_encoding(stream, line)
            line = _first_undecodable(stream, self.encoding)
        if line:
            raise Fault(f"this is not {self.encoding} text; name the encoding with --encoding", line)
        stream.seek(0)
        self._text = io.TextIOWrapper(stream, self.encoding)
        self.head: list[str] = []
        size = 0
        for each in islice(filterfalse(is_blank, self.lines()), 200):
            self.head.append(each)
            if (size := size + len(each)) > MAX_LINE:
                break
        if not self.head:
            raise InputError("the file is empty, so there are no votes; check that it was saved in full")

    def lines(self) -> Iterator[str]:
        """Start again at the first line. This ends any earlier walk."""
        self._text.seek(0)
        if self._text.read(1) != "\ufeff":
            self._text.seek(0)
        return self._text

    def number(self, line: str, after: int = 0) -> int:
        """Where this line first stands. Counting only after an error keeps reading fast."""
        return next(n for n, other in enumerate(self.lines(), 1) if n > after and other == line)

    def _legacy_encoding(self, stream: IO[bytes], line: int) -> str:
        """The Western code page under which the accented words look like words."""
        stream.seek(0)
        blocks = iter(partial(stream.read, _BLOCK), b"")
        sample = next(block for block in blocks if not block.isascii())
        if re.search(rb"(?<![\x80-\xff])[\xc3-\xc5][\x80-\xbf](?![\x80-\xff])", sample):
            raise Fault("this line is not UTF-8 though others are; mend it, or give --encoding", line)
        for encoding in ("cp1252", "mac-roman", "cp850"):
            if not _garbled(sample.decode(encoding, "replace")):
                return encoding
        self.warnings.append(
            "the text is not Unicode; if names look wrong, name its encoding with --encoding"
        )
        return "cp1252"


def is_blank(line: str) -> bool:
    """Whether a line holds nothing but space, DOS's end-of-file mark or a fence from Markdown."""
    return bool(_BLANK.fullmatch(line.strip()))


def _garbled(text: str) -> bool:
    inside = re.findall(r"(?<=[A-Za-z])[^\x00-\x7f](?=[a-z])", text)
    odd = any(not c.islower() and c not in "’´–—·\xa0\xad" for c in inside)
    return odd or bool(re.search(r"\ufffd|[^\x00-\x7f]{4}", text))


def _unicode_encoding(stream: IO[bytes]) -> str:
    stream.seek(0)
    start = stream.read(4096)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an .xls or password-protected workbook; save it as plain .xlsx or CSV")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    if re.search(rb"[\x00-\x06]|^%PDF-", start):
        raise InputError(_NOT_TEXT)
    return "utf-8"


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
