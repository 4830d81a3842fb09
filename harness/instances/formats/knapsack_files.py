"""The formats of knapsacks. Each reader finds the rows of the items, and what their cells mean."""

import re
from itertools import islice, takewhile

from harness.base import limits
from harness.instances.cells import PROFITS, WEIGHTS, columns_named, count_in, shown
from harness.instances.conversions import with_code
from harness.instances.formats.format import Evidence, Format, mark_if, shape_if
from harness.instances.item_rows import FORMATS, Cell, Columns, ItemRows, declared_count
from harness.instances.lines import Line, Lines

_CAPACITIES = ("capacity", "bound", "budget", "maxweight")
_PISINGER_FACT = re.compile(r'[\s"]*(n|c|z|time)\s+([\d.]+)"?')


def _remaining(lines: Lines) -> list[Line]:
    """Return the lines that are left, or enough of them to show that they are too many."""
    return list(islice(lines, limits.N + 2))


def _named_columns(line: Line) -> Columns | None:
    profits, weights, capacities = (
        columns_named(line.cells, known) for known in (PROFITS, WEIGHTS, _CAPACITIES)
    )
    if not profits or not weights:
        return None
    return Columns(profits[0], weights[0], capacities[0] if capacities else None, line)


def _refuse_namesakes(lines: Lines, header: Line) -> None:
    for what, known in (("profit", PROFITS), ("weight", WEIGHTS), ("capacity", _CAPACITIES)):
        if len(found := columns_named(header.cells, known)) > 1:
            both = " and ".join(shown(header.cells[column]) for column in found[:2])
            raise lines.fault(
                header.number, f"has the columns {both}, and either can be the {what}. Rename one"
            )


def _table_header(lines: Lines) -> Line | None:
    return next(filter(_named_columns, [*lines.titles(), *lines.below_titles()]), None)


def _read_table(lines: Lines) -> ItemRows:
    """Read a table whose header names the columns, in any order."""
    header = _table_header(lines)
    assert header is not None
    while lines.peek()[0].number < header.number:
        lines.pop()
    return _read_pairs(lines, TABLE.name, None, None)


def _read_plain(lines: Lines) -> ItemRows:
    """Read 'n capacity', and then 'profit weight' for each item."""
    size = lines.pop()
    if len(size.cells) != 2 or count_in(size.cells[0]) is None:
        raise lines.fault(
            size.number, f"has {shown(size.text)}, which starts no knapsack. {FORMATS}"
        )
    return _read_pairs(lines, PLAIN.name, Cell(size, size.cells[0]), Cell(size, size.cells[1]))


def _recognise_kplib(lines: Lines) -> Evidence:
    return shape_if(_starts_with_count(lines) and lines.widths_below_titles(2) == [1, 1])


def _read_kplib(lines: Lines) -> ItemRows:
    """Read n, the capacity, and then 'profit weight' for each item."""
    count, capacity = (Cell(line, line.cells[0]) for line in (lines.pop(), lines.pop()))
    return _read_pairs(lines, KPLIB.name, count, capacity)


def _read_pairs(lines: Lines, name: str, count: Cell | None, capacity: Cell | None) -> ItemRows:
    """Read items that are 'profit weight', unless a header row or a comment says otherwise."""
    n, doubts = declared_count(lines, count), list[str]()
    if lines.peek() and (columns := _named_columns(lines.peek()[0])):
        _refuse_namesakes(lines, lines.pop())
    else:
        columns, doubts = _commented_columns(lines)
    rows = _remaining(lines)
    if n and len(rows) > 1 and _is_solution(rows[-1], n):
        rows.pop()
    return ItemRows(lines, name, rows, columns, count, capacity, doubts)


def _commented_columns(lines: Lines) -> tuple[Columns, list[str]]:
    """Follow a comment such as '# weight profit' up to the first item, and warn of a vaguer one."""
    end = next((line.number for line in lines.peek()), 0)
    doubts = []
    for number, text in reversed(list(enumerate(lines.opening[:end], 1))):
        comment = "".join(re.split("[#%]", text, maxsplit=1)[1:])
        names = Line(number, comment.rpartition(":")[2].strip("#% \t"))
        if len(names.cells) == 2 and (columns := _named_columns(names)):
            return columns, []
        words = re.findall(r"[A-Za-z]{2,}", comment)
        profits, weights = (columns_named(words, known) for known in (PROFITS, WEIGHTS))
        if profits and weights and weights[-1] < profits[-1]:
            doubts = [
                f"The comment in line {number} names the weight before the profit, but the first "
                "column was read as the profit. To be sure, put the header row 'profit weight' or "
                "'weight profit' right above the items."
            ]
    return Columns(0, 1), doubts


def _is_solution(line: Line, n: int) -> bool:
    """Return whether a line is a closing string of 0s and 1s. For two items, it may be a third."""
    bits = re.sub(r"[\s,;]", "", line.text)
    return len(bits) == n and not bits.strip("01") and len(line.cells) in {1, n} - {2}


def _starts_with_count(lines: Lines) -> bool:
    return count_in(lines.peek()[0].text.strip()) is not None


def _recognise_jooken(lines: Lines) -> Evidence:
    rows = lines.peek(3)[1:]
    ids = [line.cells[0] for line in rows if len(line.cells) == 3]
    return shape_if(_starts_with_count(lines) and ids in (["0", "1"], ["1", "2"]))


def _read_jooken(lines: Lines) -> ItemRows:
    """Read n, then 'id profit weight' for each item, and last the capacity."""
    first = lines.pop()
    count = Cell(first, first.cells[0])
    declared_count(lines, count)
    *rows, last = _remaining(lines)
    if len(last.cells) != 1:
        raise lines.fault(
            last.number,
            "ends a knapsack of Jooken's format, but is not the capacity. Fetch the file again if "
            "it was cut short, or add the capacity as its last line",
        )
    return ItemRows(lines, JOOKEN.name, rows, Columns(1, 2), count, Cell(last, last.cells[0]))


def _pisinger_facts(lines: Lines) -> dict[str, Cell]:
    """Return the cells of the lines 'n', 'c', 'z' and 'time' at the top."""
    matches = ((line, _PISINGER_FACT.fullmatch(line.text)) for line in reversed(lines.peek(9)))
    return {match[1]: Cell(line, match[2]) for line, match in matches if match}


def _recognise_pisinger(lines: Lines) -> Evidence:
    return mark_if({"n", "c"} <= _pisinger_facts(lines).keys())


def _read_pisinger(lines: Lines) -> ItemRows:
    """Read a name, the facts, 'id,profit,weight,chosen' for each item, and a line of dashes."""
    facts = _pisinger_facts(lines)
    n = declared_count(lines, facts["n"])
    end = max(cell.line.number for cell in facts.values())
    below = [line for line in islice(lines, (n or 0) + 12) if line.number > end]
    rows = list(takewhile(lambda line: line.text.strip('-" '), below))
    if any(_PISINGER_FACT.fullmatch(line.text) for line in below):
        path = lines.path.as_posix()
        code = [
            "import pathlib, re",
            f"path = {path!r}",
            r"parts = re.split(r'(?m)^(?=.*\nn +\d)', pathlib.Path(path).read_text())[1:]",
            "for i, part in enumerate(parts, 1): pathlib.Path(f'{path}.{i}').write_text(part)",
        ]
        cause = " holds several instances in Pisinger's format, not one"
        raise with_code(
            lines.path, cause, code, f'{path}.1, or the pattern "{path}.*" for all of them'
        )
    if rows and len(rows[0].cells) not in (3, 4):
        raise lines.fault(
            rows[0].number, "is no item of Pisinger's format. Write 'id,profit,weight,chosen'"
        )
    return ItemRows(lines, PISINGER.name, rows, Columns(1, 2), facts["n"], facts["c"])


TABLE = Format("knapsack table", lambda lines: mark_if(_table_header(lines)), _read_table)
PLAIN = Format("plain knapsack", lambda _: Evidence.SHAPE, _read_plain)
KPLIB = Format("kplib's knapsack", _recognise_kplib, _read_kplib)
JOOKEN = Format("Jooken's knapsack", _recognise_jooken, _read_jooken)
PISINGER = Format("Pisinger's knapsack", _recognise_pisinger, _read_pisinger)
