"""Streams the text of an instance file, which may be packed with gzip, within the limits."""

import codecs
import gzip
import re
import zlib
from collections.abc import Generator, Iterator
from contextlib import closing
from pathlib import Path

from harness.base import limits
from harness.base.encoding import encoding_of, plain

_CHUNK_BYTES = 2**18
_GZIP = b"\x1f\x8b"
_ARCHIVES = (
    (rb"PK\x03\x04", "a zip archive or a workbook. Unpack it with unzip, or save the sheet as CSV"),
    (rb"BZh\d", "packed with bzip2. Unpack it with bunzip2"),
    (rb"\xfd7zXZ", "packed with xz. Unpack it with unxz"),
    (rb"\x28\xb5\x2f\xfd", "packed with zstd. Unpack it with unzstd"),
    (rb"7z\xbc\xaf", "a 7z archive. Unpack it with 7z x"),
    (rb"(?s).{257}ustar[\0 ]", "a tar archive. Unpack it with tar -xf"),
    (_GZIP, "packed twice with gzip. Unpack it with gunzip"),
)


def text_chunks(path: Path) -> Generator[tuple[int, str], None, None]:
    """Yield runs of whole lines, without the last line end, and the number of the first of each."""
    number, rest = 1, ""
    for index, text in enumerate(_decoded(path)):
        if index == 1:  # only now, so that a fault in the header is reported at once
            _check_size(path)
        text = rest + text
        end = len(text) - text.endswith("\r")  # the next chunk may hold the other half of a CRLF
        whole, line_end, rest = plain(text[:end]).rpartition("\n")
        # Any other line lies within one chunk, which is shorter than the limit.
        if len(whole.partition("\n")[0] if line_end else rest) > limits.LINE_LENGTH:
            raise ValueError(
                f"{path}, line {number} is longer than the limit of {limits.LINE_LENGTH:,} "
                "characters. Write one edge or item to a line"
            )
        rest += text[end:]
        if line_end:
            yield number, whole
            number += whole.count("\n") + 1
    yield number, rest.rstrip("\r")


def first_bytes(path: Path) -> bytes:
    """Return the start of a file, unpacked."""
    with closing(_unpacked(path)) as chunks:
        return next(chunks, b"")


def is_packed(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == _GZIP


def _decoded(path: Path) -> Iterator[str]:
    not_text = ValueError(f"{path} is not a text file, or is damaged. Save it as UTF-8 text")
    decoder = None
    try:
        for data in _unpacked(path):
            if decoder is None:
                for mark, advice in _ARCHIVES:
                    if re.match(mark, data):
                        raise ValueError(f"{path} is {advice}")
                encoding = encoding_of(data)
                # Letters of a legacy code page do no harm in a comment, and are in no number.
                errors = "replace" if encoding == "utf-8" else "strict"
                decoder = codecs.getincrementaldecoder(encoding)(errors)
            is_last = len(data) < _CHUNK_BYTES
            text = decoder.decode(data, final=is_last)
            if "\0" in text:
                raise not_text
            # With its last line ended, a small file is a single run of lines.
            yield f"{text}\n" if is_last and not text.endswith("\n") else text
    except UnicodeError:
        raise not_text from None


def _check_size(path: Path) -> None:
    """Go through a file without parsing it, which finds a huge one quickly and in no memory."""
    lines = 0
    for data in _unpacked(path):
        lines += data.count(b"\n" if b"\n" in data else b"\r")
        if lines > limits.INSTANCE_LINES:
            raise ValueError(
                f"{path} has more than the limit of {limits.INSTANCE_LINES:,} lines. "
                f"Use an instance with at most {limits.EDGES:,} edges or {limits.N:,} items"
            )


def _unpacked(path: Path) -> Generator[bytes, None, None]:
    try:
        if path.exists() and not path.is_file():  # a pipe cannot be read twice
            raise ValueError(f"{path} is a folder, a pipe or a device. Give the path of a file")
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP) else file
            size = 0
            while data := stream.read(_CHUNK_BYTES):
                size += len(data)
                if size > limits.INSTANCE_BYTES:
                    raise ValueError(
                        f"{path} holds more than the limit of {limits.INSTANCE_BYTES:,} bytes. "
                        "Use a smaller instance"
                    )
                yield data
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise ValueError(f"{path} is a damaged or incomplete gzip file. Fetch it again") from None
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}. Check the path") from None
