"""Hands out the lines of an instance file that hold something, singly or in blocks."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from harness.instances.cells import is_number, separator_of, split
from harness.instances.chunks import text_chunks

_COMMENT = re.compile(
    r"""[#%]
    (?: (?<![^\n].) | (?<=[\s,;].)(?!\d) )                # not in 50% or in Item #1
    (?! N/A | (?:DIV/0|NAME|NULL|NUM|REF|VALUE)[!?] )     # not a spreadsheet's error
    (?! (?<=\#)[,;]"?[A-Za-z] )                           # not the name of an index column
    .*""",
    re.VERBOSE,
)
_SEPARATOR_HINT = re.compile(r'\A"?sep=.*')  # Excel's
_DIMACS_HEADER = re.compile(r"^[ \t]*p[ \t]+[a-z]+[ \t]+\d", re.MULTILINE | re.IGNORECASE)
_DIMACS_COMMENT = re.compile(r"\n[ \t]*[cC].*")
_PADDING = " \t\f\v,;"
_MOST_KEPT = 10_000  # comments
MOST_TITLES = 5  # lines of words that a reader skips at the top of a file


class Line(NamedTuple):
    number: int
    text: str

    @property
    def cells(self) -> list[str]:
        return split(self.text, separator_of(self.text))

    @property
    def is_words(self) -> bool:
        """It holds for a title or for the names of columns, but not for a mistyped row."""
        cells = self.cells
        numbers = [is_number(cell) or cell.lower() in ("nan", "inf") for cell in cells]
        worded = any(letter.isalpha() for letter in self.text)
        return worded and not numbers[0] and 2 * sum(numbers) < len(cells)


class Lines:
    """The lines that are still to be read, without comments and trailing separators."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._chunks = text_chunks(path)
        opening = next(self._chunks)
        self.is_dimacs = bool(_DIMACS_HEADER.search(opening[1]))
        self.dropped: list[Line] = []  # the lines so far that were nothing but a comment
        self._blocks = (self._block(*chunk) for chunk in chain([opening], self._chunks))
        self._numbers: list[int] = []
        self._texts: list[str] = []
        if not (first := self.peek()):
            raise ValueError(f"{path} is empty, or holds only comments. Is it the right file?")
        above = enumerate(opening[1].split("\n")[: first[0].number - 1], 1)
        # These are the comments at the top, where some formats keep a header.
        self.comments = [Line(number, text.strip()) for number, text in above if text.strip()]

    def close(self) -> None:
        self._chunks.close()

    def peek(self, count: int = 1) -> list[Line]:
        """Return the next lines, or as many as are left, without using them up."""
        while len(self._texts) < count and (block := next(self._blocks, None)):
            self._numbers += block[0]
            self._texts += block[1]
        return list(map(Line, self._numbers[:count], self._texts[:count]))

    def pop(self) -> Line:
        self.peek()
        return Line(self._numbers.pop(0), self._texts.pop(0))

    def blocks(self) -> Iterator[tuple[Sequence[int], list[str]]]:
        """Yield all that is left, as the numbers and the texts of some lines at a time."""
        for numbers, texts in chain([(self._numbers, self._texts)], self._blocks):
            if texts:
                yield numbers, texts

    def __iter__(self) -> Iterator[Line]:
        for numbers, texts in self.blocks():
            yield from map(Line, numbers, texts)

    def fault(self, number: int, text: str) -> ValueError:
        return ValueError(f"{self.path}, line {number} {text}")

    def _without_comments(self, first: int, text: str) -> str:
        bare, count = _COMMENT.subn("", text)
        if count and len(self.dropped) < _MOST_KEPT:
            pairs = enumerate(zip(text.split("\n"), bare.split("\n"), strict=True), first)
            self.dropped += [
                Line(number, whole.strip())
                for number, (whole, left) in pairs
                if whole != left and not left.strip(_PADDING)
            ]
        return bare

    def _block(self, first: int, text: str) -> tuple[Sequence[int], list[str]]:
        if first == 1:
            text = _SEPARATOR_HINT.sub("", text)
        if "#" in text or "%" in text:
            text = self._without_comments(first, text)
        if self.is_dimacs and ("c" in text or "C" in text):
            text = _DIMACS_COMMENT.sub("\n", "\n" + text)[1:]
        if "{" in text:  # NetworkX ends each edge with a dictionary
            text = text.replace("{'weight':", "").replace("{}", "").replace("}\n", "\n")
            text = text.removesuffix("}")
        texts = [line.rstrip(_PADDING) for line in text.replace("\u2212", "-").split("\n")]
        if '""' in text:
            texts = [line if line.strip(_PADDING + '"') else "" for line in texts]
        if all(texts):
            return range(first, first + len(texts)), texts
        return [n for n, line in enumerate(texts, first) if line], list(filter(None, texts))
