"""Edges below a header row that names their columns, as spreadsheets and pandas write them."""

import re

from harness.base import limits
from harness.instances.cells import (
    SOURCES,
    TARGETS,
    WEIGHTS,
    columns_named,
    is_number,
    name_of,
    shown,
)
from harness.instances.edge_rows import read_rows
from harness.instances.formats.format import Evidence, Format, shape_if
from harness.instances.lines import Line, Lines
from harness.instances.listing import Listing, refuse_small_matrix
from harness.instances.table import commented_rows

_INDEXES = ("", "index", "unnamed0", "id", "edge", "edgeid", "no", "nr", "row")
_EDGE_WEIGHTS = (*WEIGHTS, "value", "length", "distance")
_TIMES = ("t", "time", "timestamp")
# What pandas writes above an index and two or three columns without names.
_NAMELESS = re.compile(r'(?:"")?([,;\t])"?0"?\1"?1"?(?:\1"?2"?)?')


def _header(lines: Lines) -> Line | None:
    """Return the line that names the columns, if the file has one."""
    titles, body = lines.titles(), lines.below_titles(2)
    for title, below in reversed(list(zip(titles, titles[1:] + titles[-1:], strict=True))):
        # Edges between names are words too, so they can follow the header among the titles.
        if _named_ends(title) and len(title.cells) == len(below.cells):
            return title
    if len(body) == 2:
        nameless = _NAMELESS.fullmatch(body[0].text)
        if nameless and not body[1].text.lstrip('"').startswith(nameless[1]):
            return Line(body[0].number, body[0].text.replace("\t", ","))  # keeps the empty corner
    width = len(body[0].cells) if body else 0
    if not titles:
        return _commented_header(lines, width)
    header = titles[-1]
    if len(header.cells) < 3 or not body or body[0].is_words:
        return None
    indexed = name_of(header.cells[0]) in _INDEXES
    weighted = columns_named(header.cells, _EDGE_WEIGHTS)
    return header if indexed or weighted or len(header.cells) == width else None


def _commented_header(lines: Lines, width: int) -> Line | None:
    """Return the last comment if it shows that the rows are not just 'source target weight'."""
    if width < 3 or not lines.top_comments:
        return None
    number, text = lines.top_comments[-1]
    header = Line(number, text.lstrip("#% \t"))
    if len(header.cells) != width:
        return None
    if ends := _named_ends(header):
        return header if ends != [0, 1] or width > 3 else None
    return header if name_of(header.cells[0]) in _TIMES else None


def _named_ends(header: Line) -> list[int]:
    """Return the columns of the source and the target, if the header names one of each."""
    sources, targets = (columns_named(header.cells, known) for known in (SOURCES, TARGETS))
    return sources + targets if len(sources) == len(targets) == 1 else []


def _recognise(lines: Lines) -> Evidence:
    header = _header(lines)
    return Evidence.MARK if header and _named_ends(header) else shape_if(header)


def read_any_columns(lines: Lines, name: str = "edge list", largest: int | None = None) -> Listing:
    """Read the edges by the names of their columns, or in the usual order if they have none."""
    largest = largest or limits.N
    if (header := _header(lines)) is None:
        name += lines.skip_titles()
        return Listing(lines, name, read_rows(lines, largest=largest, weights_optional=True))
    while lines.peek() and lines.peek()[0].number <= header.number:
        lines.pop()
    columns, weight_doubt = _columns(lines, header)
    if not lines.peek():
        doubts = commented_rows(lines, header, columns[:2]) or ["Is the file complete?"]
        raise lines.fault(header.number, f"has no edges below it. {doubts[0].removesuffix('.')}")
    rows = read_rows(lines, header, columns, largest=largest, weights_optional=True)
    doubts = commented_rows(lines, header, columns[:2])
    listing = Listing(lines, name, rows, warnings=doubts, weight_doubt=weight_doubt)
    if not _named_ends(header):
        refuse_small_matrix(lines, rows)
    return listing


def _columns(lines: Lines, header: Line) -> tuple[list[int], str]:
    """Return the columns of the ends and of any weight, and a warning if the weight is a guess."""
    cells, named = header.cells, _named_ends(header)
    weights = columns_named(cells, _EDGE_WEIGHTS)
    indexed = len(cells) > 2 and name_of(cells[0]) in _INDEXES
    others = [column for column in range(indexed, len(cells)) if column not in weights]
    ends = named or others[:2]
    others = [column for column in others if column not in ends]
    may_be_weight = not weights and len(others) == 1 and others[0] > max(ends)
    # Without names, the ends must be all that is left beside an index and a weight.
    ends_are_clear = named or not others or (indexed and may_be_weight)
    if len(ends) < 2 or len(weights) > 1 or not ends_are_clear:
        raise lines.fault(
            header.number,
            f"has {shown(header.text)}, which does not show which columns hold the edges. Name "
            "the two ends source and target, and any weight weight. Convert an adjacency matrix "
            "to one edge to a line, and remove the line if it is only a title",
        )
    if may_be_weight and any(is_number(line.cells[-1]) for line in lines.peek()):
        return ends + others, (
            f"The column {shown(cells[others[0]])} was taken as the weights. "
            "Name it weight if that is right, and remove it if not."
        )
    return ends + weights, ""


EDGE_TABLE = Format("edge table", _recognise, read_any_columns)
