"""Reads a start population: one bit string to a line."""

import hashlib
import re
from pathlib import Path

from harness.config.text import read_text
from harness.model import limits
from harness.model.setting import StartFile

_SEPARATORS = str.maketrans("", "", " \t,;\"'[]")
# A number that a spreadsheet or numpy.savetxt wrote for one bit.
_FLOAT_BIT = re.compile(r"(?<![\d.])([01])\.0*(?:e\+00)?(?![\d.e])", re.IGNORECASE)
# Excel's line that names the delimiter, or a comment, which an error such as #N/A is not.
_REMARK = re.compile(r"^sep=.$|#(?!N/A|[A-Z/0]+[!?]).*")


def read_start_file(label: str, path: Path) -> StartFile:
    strings: list[int] = []
    length = 0
    for number, line in enumerate(read_text(path, limits.START_FILE_BYTES).content.split("\n"), 1):
        cells = _REMARK.sub("", line)
        bits = (_FLOAT_BIT.sub(r"\1", cells) if "." in cells else cells).translate(_SEPARATORS)
        if not bits:
            continue
        where = f"{path}, line {number}"
        if wrong := re.search("[^01]", bits):
            raise ValueError(
                f"{where} has {wrong[0]!r}. Write only 0s and 1s, and start any other line with #"
            )
        if strings and len(bits) != length:
            raise ValueError(
                f"{where} has {len(bits)} bits, but the lines before it have {length}. "
                "If a spreadsheet dropped leading zeros, format the column as text"
            )
        length = len(bits)
        strings.append(int(bits[::-1], 2))
    if not strings:
        raise ValueError(f"{path} holds no bit string. Write one to a line, such as 11100000")
    digest = hashlib.sha256(",".join(map(hex, strings)).encode()).hexdigest()
    return StartFile(label, digest, length, tuple(strings))
