"""The last screen of a run: the findings, and as much of the results tables as fits."""

import itertools
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rich.text import Text

from harness.analysis.findings.answers import Answer, Answers
from harness.analysis.findings.limits import SIZES_NOT_COMPARED
from harness.analysis.tables.board import Block, Line, Scoreboard
from harness.display.grid import Grid, grid_of
from harness.model.recorded import quantity_named

_LEAST_TABLE = 5  # lines, below which a table says too little
_ALL_LIMITS = 9  # sentences, which is more than an experiment's `limits` ever has


def overview(answers: Answers, width: int, height: int, plain: bool = False) -> list[Text]:
    """Return at most `height` lines. With `plain`, the harness's own signs are ASCII."""
    boards = answers.boards
    options = _ever_smaller_tables(boards, width, plain)
    # The findings get what they need of half the screen, and later whatever the tables leave.
    needed = len(_findings(answers, width, max(height // 2, _essential_height(answers, width))))
    room = height - min(needed, height) - 1
    table = next((lines for lines in options if len(lines) <= room), None)
    if table is None:
        table = _cut_tables(boards, width, room, plain) if room >= _LEAST_TABLE else []
    gap = [Text()] if table else []
    return [*_findings(answers, width, height - len(table) - len(gap)), *gap, *table]


def _listed_lines(name: str, sentences: Sequence[tuple[str, str]], width: int) -> list[Text]:
    """Return sentences, each with its style, as a list. The first one has the `name` before it."""
    lines = []
    for place, (sentence, style) in enumerate(sentences):
        lead = f"{name}: " if name and place == 0 else "  " if name else "- "
        for text in textwrap.wrap(lead + sentence, width, subsequent_indent="  "):
            lines.append(Text(text, style))
    if name and lines:
        lines[0].stylize("bold", 0, len(name) + 1)
    return lines


def _sentences(answer: Answer, count: int, limits: int) -> list[tuple[str, str]]:
    found, urgent = answer.findings, answer.findings.limits
    if quantity_named(
        answer.board.blocks[0].quantity
    ).is_time:  # the screen is not about diversity then
        urgent = [each for each in urgent if each != SIZES_NOT_COMPARED]
    return [(x, "") for x in found.first(count)] + [(x, "yellow") for x in urgent[:limits]]


def _lines(answers: Answers, width: int, counts: Sequence[int], limits: int) -> list[Text]:
    """Return so many findings of each experiment, with up to `limits` of its limits.

    The last of the `counts` is for the findings across experiments.
    """
    lines = []
    for answer, count in zip(answers.each, counts, strict=False):
        name = answer.name if len(answers.each) > 1 else ""
        lines += _listed_lines(name, _sentences(answer, count, limits), width)
    across = [(sentence, "") for sentence in answers.across.answers[: counts[-1]]]
    return lines + _listed_lines("across experiments", across, width)


def _essential_height(answers: Answers, width: int) -> int:
    return len(_lines(answers, width, [1] * (len(answers.each) + 1), limits=_ALL_LIMITS))


def _findings(answers: Answers, width: int, height: int) -> list[Text]:
    """Return the first sentence and the limits of each experiment, and then more in turn."""
    counts = [1] * (len(answers.each) + 1)
    for limits in (_ALL_LIMITS, 1):
        if len(lines := _lines(answers, width, counts, limits)) <= height:
            break
    else:
        kept = max(height - 1, 0)
        starts = [i for i, line in enumerate(lines[1 : kept + 1], 1) if line.plain[0] != " "]
        more = Text("The report has the other findings.", "dim")
        return [*lines[: max(starts, default=kept)], more][:height]
    for count, place in itertools.product(range(2, 7), range(len(counts))):
        if counts[place] == count - 1:
            tried = [*counts[:place], count, *counts[place + 1 :]]
            if len(longer := _lines(answers, width, tried, limits)) <= height:
                counts, lines = tried, longer
    return lines


def _ever_smaller_tables(
    boards: Sequence[Scoreboard], width: int, plain: bool
) -> Iterator[list[Text]]:
    """Yield ways to show the tables: with fewer quantities, and then with the largest sizes."""
    named = len(boards) > 1
    for largest in (False, True):
        for count in range(max(len(board.blocks) for board in boards), 0, -1):
            shown = [_reduced(board, count, largest) for board in boards]
            if max(len(block.lines) for board in shown for block in board.blocks) > 100:
                continue
            for full in (True, False):
                grids = _grids(shown, full, plain, width, named)
                legend = _legend(shown, boards, full, plain, width)
                if full and any(grid.width > width for grid in grids):
                    continue
                yield [line for grid in grids for line in grid.lines(width)] + legend
            bare = _without_marks(shown)
            legend = _legend(bare, boards, False, plain, width)
            if joint := _side_by_side(shown, plain, width):
                yield joint + legend
            grids = _grids(bare, False, plain, width, named)
            yield [line for grid in grids for line in grid.lines(width)] + legend


def _cut_tables(boards: Sequence[Scoreboard], width: int, room: int, plain: bool) -> list[Text]:
    """Return the first rows of the first experiments' main blocks."""
    shown = _without_marks([_reduced(board, 1, True) for board in boards])
    while shown:
        longest = max(len(board.blocks[0].lines) for board in shown)
        for rows in range(min(longest, room), int(len(shown) > 1), -1):
            cut = [_first_rows(board, rows) for board in shown]
            grids = _grids(cut, False, plain, width, named=len(boards) > 1)
            lines = [line for grid in grids for line in grid.lines(width)]
            lines += _legend(cut, boards, False, plain, width)
            if len(lines) <= room:
                return lines
        shown = shown[: min(len(shown) - 1, room // 3)]
    return []


def _first_rows(board: Scoreboard, rows: int) -> Scoreboard:
    return replace(board, blocks=[replace(x, lines=x.lines[:rows]) for x in board.blocks])


def _without_marks(boards: Sequence[Scoreboard]) -> list[Scoreboard]:
    return [replace(board, blocks=[*map(_unmarked, board.blocks)]) for board in boards]


def _reduced(board: Scoreboard, blocks: int, largest: bool) -> Scoreboard:
    """Keep the first blocks, and with `largest` only the largest n of each series."""
    kept = board.blocks[:blocks]
    if largest and board.row_keys[-1:] == ["n"]:
        kept = [_largest_sizes(block) for block in kept]
    return replace(board, blocks=kept)


def _largest_sizes(block: Block) -> Block:
    def size(line: Line) -> int:
        return next(filter(None, line.entries)).point.setting.n

    series = itertools.groupby(block.lines, key=lambda line: line.keys[:-1])
    return replace(block, lines=[max(lines, key=size) for _, lines in series], standings=())


def _grids(
    boards: Sequence[Scoreboard], full: bool, plain: bool, width: int, named: bool
) -> list[Grid]:
    grids = []
    for board in boards:
        for block in board.blocks:
            grid = grid_of(board, block, full, plain, width)
            name = f"{board.experiment.name}: " if named else ""
            grids.append(replace(grid, title=name + grid.title))
    return grids


def _side_by_side(boards: Sequence[Scoreboard], plain: bool, width: int) -> list[Text] | None:
    """Return the blocks as one table without marks, if they have the same rows and fit the width.

    Several experiments are named above their columns, and their quantities below the table.
    """
    blocks = [(board, _unmarked(block)) for board in boards for block in board.blocks]
    if len(blocks) < 2 or len({tuple(line.keys for line in x.lines) for _, x in blocks}) > 1:
        return None
    if len(boards) > 1 and len(blocks) > len(boards):
        return None
    columns, grids = [], [grid_of(board, block, False, plain, width) for board, block in blocks]
    for (board, block), grid in zip(blocks, grids, strict=True):
        group = board.experiment.name if len(boards) > 1 else block.measured
        own = [replace(x, group=group) for x in grid.values]
        spare = len(group) - Grid("", [], own).width
        own[0] = replace(own[0], heading=[x.rjust(own[0].width + spare) for x in own[0].heading])
        columns += own
    joint = Grid("", grids[0].keys, columns)
    if joint.width > width:
        return None
    names = [f"{x.quantity}{f'/({x.divisor})' if x.divisor else ''}" for _, x in blocks]
    note = textwrap.wrap(f"From the left: {', '.join(names)}.", width) if len(boards) > 1 else []
    return joint.lines(width) + [Text(line, "dim") for line in note]


def _unmarked(block: Block) -> Block:
    lines = [
        replace(line, entries=[x and replace(x, beats=(), loses_to=()) for x in line.entries])
        for line in block.lines
    ]
    return replace(block, lines=lines, standings=())


def _legend(
    shown: Sequence[Scoreboard], whole: Sequence[Scoreboard], full: bool, plain: bool, width: int
) -> list[Text]:
    """Return the few words that explain the tables. The report has the long form."""
    blocks = [block for board in shown for block in board.blocks]
    entries = [entry for block in blocks for entry in block.entries]
    spread = full and any(entry.value and entry.value.std is not None for entry in entries)
    parts = ["Means and deviations" if spread else "Means"]
    if any(entry.is_best for entry in entries):
        parts.append("bold is best by the tests")
    if any(entry.marks for entry in entries):
        parts.append("2+ beats (2)")
    if any(entry.value and entry.value.is_lower_bound for entry in entries):
        parts.append(f"{'>=' if plain else '≥'} is a lower bound (share finished)")
    if any(entry.missed for entry in entries):
        parts.append("! missed its constraint or quality")
    text = "; ".join(parts) + "."
    if gaps := dict.fromkeys(gap for block in blocks for gap in block.gaps):
        text += f" No value where {', or where '.join(gaps)}."
    rows, all_rows = (sum(len(x.blocks[0].lines) for x in side) for side in (shown, whole))
    if rows < all_rows:
        text += f" Shown: {rows:,} of {all_rows:,} rows."
    elif len(blocks) < sum(len(board.blocks) for board in whole):
        text += " The report has more quantities."
    return [Text(line, "dim") for line in textwrap.wrap(text, width)]
