"""Lays a results table out as lines of text, within a given width."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from rich.cells import cell_len, chop_cells
from rich.text import Text

from harness.analysis.digits import Digits, percentage
from harness.analysis.tables.board import Block, Entry, Scoreboard

_GAP = 2


@dataclass(frozen=True)
class Column:
    heading: Sequence[str]  # its lines
    cells: Sequence[Text]
    group: str = ""  # a heading that it shares with its neighbours

    @property
    def width(self) -> int:
        return max(map(cell_len, [*self.heading, *(cell.plain for cell in self.cells)]))


@dataclass(frozen=True)
class Grid:
    title: str
    keys: Sequence[Column]
    values: Sequence[Column]

    @property
    def rows(self) -> int:
        return len(self.values[0].cells)

    @property
    def width(self) -> int:
        return _width([*self.keys, *self.values])

    def cut(self, rows: int) -> "Grid":
        keys, values = (
            [replace(column, cells=column.cells[:rows]) for column in side]
            for side in (self.keys, self.values)
        )
        return Grid(self.title, keys, values)

    def lines(self, width: int) -> list[Text]:
        """Return the lines. Columns that do not fit go on below, with their rows named again."""
        parts: list[list[Column]] = [[]]
        keys = _fitted(self.keys, width - _GAP - max(column.width for column in self.values))
        for column in self.values:
            if parts[-1] and _width([*keys, *parts[-1], column]) > width:
                parts.append([])
            parts[-1].append(column)
        title = [Text(line, "bold") for line in chop_cells(self.title, width) if self.title]
        return title + [line for part in parts for line in _lines(keys, part)]


def grid_of(board: Scoreboard, block: Block, full: bool, plain: bool, width: int) -> Grid:
    """Return a block with its deviations if `full`, and in ASCII if `plain`."""
    footer = ["mean rank", "win/tie/loss"] if block.standings else []
    keys = []
    for place, heading in enumerate(board.row_headings):
        texts = [line.keys[place] for line in block.lines]
        texts += footer if place == 0 else [""] * len(footer)
        keys.append(Column([heading], list(map(Text, texts))))
    values, has_marks = [], any(entry.marks for entry in block.entries)
    for place in block.places:
        words = board.variants[place]
        cells = _cells([line.entries[place] for line in block.lines], block, full, plain)
        if block.standings:
            rank = block.standings[place].mean_rank
            cells += [
                Text("-" if rank is None else f"{rank:.2f}"),
                Text(block.standings[place].record),
            ]
        number = f"({place + 1}) " if has_marks else ""
        name = [number + words[0], *words[1:]] if words else ["mean"]
        room = max(width // 3, *(cell.cell_len for cell in cells))
        values.append(Column([x for word in name for x in chop_cells(word, room)], cells))
    heading = block.heading.replace("−", "-") if plain else block.heading
    return Grid(heading, keys, values)


def _cells(entries: Sequence[Entry | None], block: Block, full: bool, plain: bool) -> list[Text]:
    """Return a column's cells, with the marks padded so that the numbers line up."""
    room = max((len(entry.marks) for entry in entries if entry), default=0)
    means = [(entry.value.mean, None) for entry in entries if entry and entry.value]
    cells, digits = [], block.digits if full else Digits.fitting(means)
    for entry in entries:
        text = "" if entry is None else _text(entry, digits, full, plain)
        cell = Text(text, "bold" if entry and entry.is_best else "")
        if room:
            cell = Text.assemble(cell, " ", ((entry.marks if entry else "").ljust(room), "green"))
        cells.append(cell)
    return cells


def _text(entry: Entry, digits: Digits, full: bool, plain: bool) -> str:
    at_least = ">=" if plain else "≥"
    if full or entry.value is None:
        return entry.text(digits, "+/-" if plain else "±", at_least)
    mean = digits.mean(entry.value.mean)
    if entry.value.is_lower_bound:
        return f"{at_least}{mean} ({percentage(entry.value.finished)})"
    return f"{mean}!" if entry.missed else mean


def _width(columns: Sequence[Column]) -> int:
    return sum(column.width + _GAP for column in columns) - _GAP


def _fitted(keys: Sequence[Column], room: int) -> Sequence[Column]:
    """Shorten the longest names of rows from the left, where files have their common folder."""
    longest = max((column.width for column in keys), default=0)
    while longest > 8 and _width(keys) > room:
        longest -= 1
        keys = [
            Column(
                [_tail(line, longest) for line in column.heading],
                [Text(_tail(cell.plain, longest)) for cell in column.cells],
            )
            for column in keys
        ]
    return keys


def _tail(text: str, room: int) -> str:
    return text if cell_len(text) <= room else ".." + text[2 - room :]


def _lines(keys: Sequence[Column], values: Sequence[Column]) -> Iterator[Text]:
    columns = [*keys, *values]
    widths = [column.width for column in columns]

    def line(cells: Sequence[Text], style: str = "") -> Text:
        padded = []
        for place, (cell, room) in enumerate(zip(cells, widths, strict=True)):
            space = " " * (room - cell.cell_len)
            padded.append(Text.assemble(*((cell, space) if place < len(keys) else (space, cell))))
        joined = Text(" " * _GAP, style).join(padded)
        joined.rstrip()
        return joined

    if any(column.group for column in values):
        text, start = "", _width(keys) + _GAP if keys else 0
        for place, column in enumerate(values):
            if place == 0 or column.group != values[place - 1].group:
                text += " " * max(start - cell_len(text), bool(text)) + column.group
            start += column.width + _GAP
        yield Text(text, "bold")
    depth = max(len(column.heading) for column in columns)
    headings = [[""] * (depth - len(x.heading)) + list(x.heading) for x in columns]
    for words in zip(*headings, strict=True):
        yield line(list(map(Text, words)), "dim")
    for cells in zip(*(column.cells for column in columns), strict=True):
        yield line(cells)
