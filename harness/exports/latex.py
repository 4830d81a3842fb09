"""tables/: the results tables with booktabs, one file for each experiment and each quantity.

TeX cannot split a table by itself, so the widths are estimated here, a little on the safe side.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import NamedTuple

from harness.analysis.digits import Digits
from harness.analysis.statistics.across import level_within
from harness.analysis.tables.board import Block, Entry, Scoreboard
from harness.base.formula import parse_rule
from harness.figures.labels import tex
from harness.figures.tex import comment, escape, lacks_glyph
from harness.model.keys import key_named
from harness.model.names import slug
from harness.storage.folder import Export

_ROWS = 36  # lines of one tabular, which cannot break across pages
_PAGE = 340  # points. The class `article` has 345
_COLUMN = 225  # points. With `twocolumn` it has 229.5
_LEAST_KEYS = 50  # points, into which the names of the rows are wrapped if that saves a split
_GAP = 8  # points between two columns
_OPENING = r"""% Compile this file with pdflatex, or \input it with \usepackage{booktabs} loaded.
\expandafter\ifx\csname @nodocument\endcsname\relax\def\edotableend{}\else
\def\edotableend{\end{document}}\def\edotablestart{%
\documentclass[multi=edotable, border=2pt]{standalone}
\usepackage[T1]{fontenc}\usepackage{lmodern}\usepackage{booktabs}\begin{document}}
\expandafter\edotablestart\fi
\ifdefined\edotable\else\newenvironment{edotable}{}{}\fi"""
# The size is fixed, so that the widths hold whatever the size of the document's text.
_SIZE = r"\fontsize{8}{9.5}\selectfont\setlength{\tabcolsep}{4pt}%"


class _Cell(NamedTuple):
    tex: str = ""
    width: float = 0  # points
    lines: int = 1


def table_exports(boards: Sequence[Scoreboard]) -> Iterator[Export]:
    for board in boards:
        name = slug(board.experiment.name)
        filled = [block for block in board.blocks if any(entry.value for entry in block.entries)]
        files = {f"{name}.{slug(block.quantity)}": _bare(board, block) for block in filled}
        for stem, lines in ({name: _document(board)} | files if filled else {}).items():
            text = "\n".join([*lines, ""]).encode(errors="replace")
            yield f"tables/{stem}.tex", partial(Path.write_bytes, data=text)


def _bare(board: Scoreboard, block: Block) -> list[str]:
    """Return the lines of one quantity's tabulars. The comments are what a caption should say."""
    lines = [comment(f"{block.heading}. Means and sample deviations, with {board.shared}.")]
    lines += map(comment, block.legend(level_within(board.experiment)))
    for number, tabular in enumerate(_tabulars(board, block, _COLUMN, titled=False)):
        lines += [r"\par\medskip"] if number else []
        lines += [rf"\noindent{{{_SIZE}", *tabular, "}%"]
    return lines


def _document(board: Scoreboard) -> list[str]:
    """Return the lines of all quantities with their legend, for a page and for a column."""
    lines = [comment(f"{board.experiment.name}: {board.shared}. Means and sample deviations.")]
    lines += [_OPENING, rf"\ifdim\linewidth<{_PAGE}pt", *_boxes(board, _COLUMN)]
    return [*lines, r"\else", *_boxes(board, _PAGE), r"\fi", r"\edotableend"]


def _boxes(board: Scoreboard, width: float) -> Iterator[str]:
    boxes = [
        tabular for block in board.blocks for tabular in _tabulars(board, block, width, titled=True)
    ]
    if legend := board.legend():
        text = _words(" ".join(legend), width - 40, stacked=False).tex
        boxes.append([rf"\parbox{{{width}pt}}{{\raggedright {text}}}%"])
    for box in boxes:
        yield from (rf"\par\noindent\begin{{edotable}}{_SIZE}", *box, r"\end{edotable}\par\medskip")


def _tabulars(board: Scoreboard, block: Block, width: float, titled: bool) -> Iterator[list[str]]:
    """Yield the lines of each of the tabulars that a block needs to fit the width and the page."""
    keys, parts = _layout(board, block, width, narrow=False)
    if len(parts) > 1:
        narrow = _layout(board, block, width, narrow=True)
        keys, parts = narrow if len(narrow[1]) < len(parts) else (keys, parts)
    for part in parts:
        header, *rows = zip(*keys, *part, strict=True)
        heading = _heading(block, max(_width([*keys, *part]), 150), titled)
        for first, page in _pages(rows):
            lines = [rf"\begin{{tabular}}{{@{{}}{'l' * len(keys)}{'r' * len(part)}@{{}}}}"]
            if heading:
                lines += [rf"\multicolumn{{{len(header)}}}{{@{{}}l@{{}}}}{{{heading}}} \\"]
            lines += [r"\toprule", _row(header), r"\midrule"]
            for number, row in enumerate(page, first):
                starts_footer = number == len(block.lines) and number > first
                lines.append(r"\midrule" + _row(row) if starts_footer else _row(row))
            yield [*lines, r"\bottomrule", r"\end{tabular}%"]


def _layout(
    board: Scoreboard, block: Block, width: float, narrow: bool
) -> tuple[list[list[_Cell]], list[list[list[_Cell]]]]:
    """Return the columns that name the rows, and the variants' columns of each tabular.

    A `narrow` column has its deviations and marks below its means.
    """
    columns = [_variant_column(board, block, place, narrow) for place in block.places]
    room = min(width / 2, width - _GAP - max(_width([column]) for column in columns))
    if narrow and (left := width - _GAP - _width(columns)) >= _LEAST_KEYS:
        room = min(room, left)
    keys = _key_columns(board, block, max(room, 30))
    parts: list[list[list[_Cell]]] = [[]]
    for column in columns:
        if parts[-1] and _width([*keys, *parts[-1], column]) > width:
            parts.append([])
        parts[-1].append(column)
    return keys, parts


def _pages(rows: Sequence[Sequence[_Cell]]) -> list[tuple[int, list[Sequence[_Cell]]]]:
    """Split the rows into pages, each with the number of its first row."""
    pages: list[tuple[int, list[Sequence[_Cell]]]] = []
    height = _ROWS
    for number, row in enumerate(rows):
        lines = max(cell.lines for cell in row)
        if height + lines > _ROWS:
            pages.append((number, []))
            height = 0
        pages[-1][1].append(row)
        height += lines
    return pages


def _row(cells: Sequence[_Cell]) -> str:
    # The braces keep a leading "[" or "*" from the \\ before it.
    return rf"{{}}{' & '.join(cell.tex for cell in cells)} \\"


def _width(columns: Sequence[Sequence[_Cell]]) -> float:
    return sum(max(cell.width for cell in column) + _GAP for column in columns) - _GAP


def _key_columns(board: Scoreboard, block: Block, room: float) -> list[list[_Cell]]:
    """Return the columns that name the rows. If they are wider than `room`, they become one."""
    footer = [_words("Mean rank"), _words("Win/tie/loss")] if block.standings else []
    columns = []
    for place, (name, heading) in enumerate(zip(board.row_keys, board.row_headings, strict=True)):
        symbol = key_named(name).symbol if heading == name else None
        cells = [
            _Cell(f"${symbol}$", 10) if symbol else _words(heading, max(60, _longest_word(heading)))
        ]
        cells += [_key_cell(line.keys[place], symbol is not None) for line in block.lines]
        columns.append(cells + (footer if place == 0 else [_Cell()] * len(footer)))
    if not columns:
        return [[_Cell()] * (1 + len(block.lines)) + footer] if footer else []
    if _width(columns) <= room:
        return columns
    texts = [board.row_headings, *(line.keys for line in block.lines)]
    return [[_words(", ".join(each), room) for each in texts] + footer]


def _key_cell(text: str, is_formula: bool) -> _Cell:
    if is_formula and re.fullmatch(r"[\w.+*/^()-]{1,20}", text, re.ASCII) and text != "-":
        with suppress(ValueError):  # it may be a label
            return _Cell(
                f"${tex(parse_rule(text))}$",
                1.15 * _extent(text) + 4 * len(re.findall("[+*-]", text)),
            )
    return _words(text, 110)


def _variant_column(board: Scoreboard, block: Block, place: int, narrow: bool) -> list[_Cell]:
    cells = [_entry(line.entries[place], block.digits, narrow) for line in block.lines]
    if block.standings:
        standing = block.standings[place]
        rank = "--" if standing.mean_rank is None else f"{standing.mean_rank:.2f}"
        cells += [_Cell(rank, _extent(rank)), _words(standing.record)]
    name = board.variant_names[place]
    name = name.replace("=", " = ") if narrow else name
    room = max(30 if narrow else 60, _longest_word(name), *(cell.width for cell in cells))
    return [_words(f"({place + 1}) {name}" if name else "Mean ± deviation", room, side="r"), *cells]


def _entry(entry: Entry | None, digits: Digits, narrow: bool) -> _Cell:
    if entry is None or entry.value is None:
        return _Cell("--" if entry else "", 9)
    text = entry.text(digits).removesuffix(" !")
    lines = [_number(x, entry.is_best) for x in (re.split(" (?=[±(])", text) if narrow else [text])]
    if entry.missed:
        lines[0] = _Cell(rf"{lines[0].tex}\,\textsuperscript{{!}}", lines[0].width + 5)
    marks, across = entry.marks.split(), 3 if narrow else 6
    for first in range(0, len(marks), across):
        row = " ".join(marks[first : first + across])
        lines.append(_Cell(rf"{{\tiny {row.replace('-', '$-$')}}}", 4.2 * len(row)))
    if 0 < len(marks) <= 2 and not narrow:  # on the left, so that the digits still line up
        number, small = lines
        return _Cell(
            rf"\raisebox{{0.8ex}}{{{small.tex}}}\,{number.tex}", number.width + small.width + 2
        )
    return _Cell(_stack([x.tex for x in lines], "r"), max(x.width for x in lines), len(lines))


def _number(text: str, bold: bool) -> _Cell:
    code = re.sub(r"e\+?(-?)0*(\d+)", r"\\cdot 10^{\1\2}", text).replace("inf", r"\infty")
    for sign, command in {",": "{,}", "±": r"\pm", "≥": r"\geq", "%": r"\%", " (": r"\;("}.items():
        code = code.replace(sign, command)
    width = _extent(text) + 8 * len(re.findall(r"e[+-]|-", text))
    return _Cell(rf"{{\boldmath${code}$}}", 1.17 * width) if bold else _Cell(f"${code}$", width)


def _heading(block: Block, room: float, titled: bool) -> str:
    """Return the lines above a tabular. Without a title, they still name the divisor."""
    lines = list(map(escape, _wrapped(block.title + block.advice, room))) if titled else []
    words = "divided by" if titled else "Divided by"
    if block.divisor and len(block.divisor) > 30:
        lines += map(escape, _wrapped(f"{words} {block.divisor}", room))
    elif block.divisor:
        lines.append(rf"{words} ${tex(parse_rule(block.divisor))}$")
    return _stack(lines, "l") if lines else ""


def _words(text: str, room: float = 100, stacked: bool = True, side: str = "l") -> _Cell:
    """Return text as a cell, on several lines if it is wider than `room`."""
    lines = _wrapped(text, room)
    code = _stack(list(map(escape, lines)), side) if stacked else " ".join(map(escape, lines))
    return _Cell(code, max(map(_extent, lines)), len(lines))


def _stack(lines: Sequence[str], side: str) -> str:
    if len(lines) == 1:
        return lines[0]
    body = r"\\{}".join(lines)
    return rf"\begin{{tabular}}[t]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"


def _longest_word(text: str) -> float:
    """Return the room that keeps each word whole, within reason."""
    return min(max(map(_extent, text.split()), default=0), 110)


def _wrapped(text: str, room: float) -> list[str]:
    """Break text at its spaces, and within a word if that alone is too wide."""
    lines = [""]
    for word in text.split():
        if lines[-1] and _extent(f"{lines[-1]} {word}") > room:
            lines.append("")
        lines[-1] += " " * bool(lines[-1])
        for letter in word:
            if _extent(lines[-1] + letter) > room:
                lines.append("")
            lines[-1] += letter
    return lines


@lru_cache(maxsize=4096)
def _extent(text: str) -> float:
    """Return at least the width of some text in points, in Computer or Latin Modern."""
    return sum(map(_letter_extent, text))


@cache
def _letter_extent(letter: str) -> float:
    if lacks_glyph(letter):
        return 45
    if letter in " .,:;!'il|":
        return 2.9 if letter == " " else 2.4
    if letter in "()[]jftr":
        return 3.4
    if letter == "±":
        return 5  # with the two spaces, which are narrower in a formula
    if letter.isdigit() or letter in "/-*":
        return 4.4
    if letter.isascii() and letter.islower() and letter not in "mw":
        return 4.9
    return 8.8 if letter in "MW" or not letter.isascii() else 7.2
