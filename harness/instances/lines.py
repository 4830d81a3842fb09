"""Hands out the lines of an instance file that hold something, singly or in blocks."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, takewhile
from pathlib import Path
from typing import NamedTuple

from harness.instances.cells import is_number, separator_of, shown, split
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
# NetworkX ends each edge with a dictionary, in which NumPy 2 spells a number as np.int64(3).
_DICTIONARY = re.compile(r"\{(?:'.*)?\}[ \t]*$", re.MULTILINE)
_WEIGHT = re.compile(r"[{ ]'weight': (?:np\.\w+\()?([^,)}]+)")
_PADDING = " \t\f\v,;"
_MOST_KEPT = 10_000  # comments
_MOST_TITLES = 5  # lines of words that a reader skips at the top of a file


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
        self._open(None)

    def restart(self, rewrite: Callable[[str], str]) -> None:
        """Go back to the top, and from now on rewrite each run of lines. Line ends must stay."""
        self.close()
        self._open(rewrite)

    def _open(self, rewrite: Callable[[str], str] | None) -> None:
        self._chunks, self._rewrite = text_chunks(self.path), rewrite
        opening = next(self._chunks)
        self.opening = opening[1].split("\n")  # the first lines as they stand, for recognisers
        self.comments: list[Line] = []  # the lines so far that were nothing but a comment
        self._blocks = (self._block(*chunk) for chunk in chain([opening], self._chunks))
        self._numbers: list[int] = []
        self._texts: list[str] = []
        if not (first := self.peek()):
            raise ValueError(f"{self.path} is empty, or holds only comments. Is it the right file?")
        self.top_comments = [line for line in self.comments if line.number < first[0].number]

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

    def as_written(self, line: Line) -> str:
        """Return one of the first lines with its comment and any dictionary."""
        return self.opening[line.number - 1] if line.number <= len(self.opening) else line.text

    def titles(self) -> list[Line]:
        """Return the next few lines as far as they are words, such as a title and a header row."""
        return list(takewhile(lambda line: line.is_words, self.peek(_MOST_TITLES)))

    def below_titles(self, count: int = 1) -> list[Line]:
        """Return the lines that follow the titles, without using any up."""
        titles = len(self.titles())
        return self.peek(titles + count)[titles:]

    def widths_below_titles(self, count: int) -> list[int]:
        return [len(line.cells) for line in self.below_titles(count)]

    def skip_titles(self) -> str:
        """Use up the titles, and return the words that name the last of them in a summary."""
        skipped = [self.pop() for _ in self.titles()]
        return f" below {shown(skipped[-1].text)}" if skipped else ""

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
        if count and len(self.comments) < _MOST_KEPT:
            pairs = enumerate(zip(text.split("\n"), bare.split("\n"), strict=True), first)
            self.comments += [
                Line(number, whole.strip())
                for number, (whole, left) in pairs
                if whole != left and not left.strip(_PADDING)
            ]
        return bare

    def _block(self, first: int, text: str) -> tuple[Sequence[int], list[str]]:
        if first == 1:
            text = _SEPARATOR_HINT.sub("", text)
        if "{" in text:
            text = _weights_for_dictionaries(text)
        if "#" in text or "%" in text:
            text = self._without_comments(first, text)
        if self._rewrite:
            text = self._rewrite(text)
        texts = [line.rstrip(_PADDING) for line in text.replace("\u2212", "-").split("\n")]
        if '""' in text:
            texts = [line if line.strip(_PADDING + '"') else "" for line in texts]
        if all(texts):
            return range(first, first + len(texts)), texts
        return [n for n, line in enumerate(texts, first) if line], list(filter(None, texts))


def _weights_for_dictionaries(text: str) -> str:
    """Replace each dictionary of NetworkX by its weight, or by nothing if it has none."""
    plain = f"{text}\n".replace("{'weight':", "").replace("{}", "").replace("}\n", "\n")[:-1]
    if not any(sign in plain for sign in "{}:("):  # the usual case, which takes no pattern
        return plain
    return _DICTIONARY.sub(lambda found: "".join(_WEIGHT.findall(found[0])[:1]), text)
