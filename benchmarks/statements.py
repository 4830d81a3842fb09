"""Counts the statements of a checkout: `python -m benchmarks.statements [DIR]`.

A statement is a logical line, apart from docstrings. The second count leaves out those that only
declare: imports, stubs, and Cython's prototypes, types and variables without a value.
"""

import re
import sys
import tokenize
from collections.abc import Iterator
from pathlib import Path

_SKIPPED = (tokenize.COMMENT, tokenize.NL, tokenize.INDENT, tokenize.DEDENT)
_IMPORT = re.compile(r"(from|import|cimport|include|ctypedef) ")
_TYPE = re.compile(r"cdef (enum|struct|extern)")


def statements(path: Path) -> Iterator[tuple[str, int]]:
    """Yield each logical line with its indentation."""
    tokens: list[tokenize.TokenInfo] = []
    with path.open(encoding="utf-8") as file:
        for token in tokenize.generate_tokens(file.readline):
            if token.type == tokenize.NEWLINE:
                if any(each.type != tokenize.STRING for each in tokens):
                    yield " ".join(each.string for each in tokens), tokens[0].start[1]
                tokens = []
            elif token.type not in _SKIPPED:
                tokens.append(token)


def count(path: Path) -> tuple[int, int]:
    """Return the number of all statements, and of those that do not only declare."""
    every = acting = 0
    in_type = False
    for text, indentation in statements(path):
        in_type = bool(_TYPE.match(text)) or (in_type and indentation > 0)
        declaration = text.startswith("cdef ") and not text.endswith(":") and " = " not in text
        stub = path.suffix == ".pyi" or text.endswith(": ...")
        repeated = path.suffix == ".pxd" and text.startswith(("cdef class", "@ cython"))
        every += 1
        acting += not (in_type or declaration or stub or repeated or _IMPORT.match(text))
    return every, acting


def main() -> None:
    root = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent
    for folder in ("harness", "kernels"):
        paths = (
            x
            for x in (root / folder).rglob("*")
            if re.fullmatch(r"\.(py|pyi|pyx|px[di])", x.suffix)
        )
        every, acting = map(sum, zip(*map(count, paths), strict=True))
        print(f"{folder}: {every:,} statements, {acting:,} without declarations")


if __name__ == "__main__":
    main()
