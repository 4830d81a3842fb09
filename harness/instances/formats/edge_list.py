"""The graph files that hold nothing but numbers: IOHexperimenter's, Gset, and plain edge lists.

In a plain list, the first line can be the header 'n m' or 'n n m', or an edge. The counts decide:
a header's rarely fit by chance, and an edge rarely ends far beyond all other vertices.
"""

import re

import numpy as np

from harness.base import limits
from harness.base.errors import counted
from harness.instances.cells import count_in, shown
from harness.instances.conversions import named_vertices
from harness.instances.edge_rows import EdgeRows, check_ids, read_rows, too_many_edges
from harness.instances.formats.format import Evidence, Format, mark_if, shape_if
from harness.instances.lines import Line, Lines
from harness.instances.listing import (
    EDGE_FIX,
    Listing,
    Size,
    counts_edges,
    holds_ids,
    pair_size,
    read_below_size,
    refuse_small_matrix,
    square_size,
    too_many_vertices,
    use_size_if_it_fits,
)

# Between spaces or tabs, 0 and 1 are far more often the first edge.
_PANDAS_HEADER = re.compile(r'"?0"?([,;])"?1"?(?:\1"?2"?)?')


def _recognise_ioh(lines: Lines) -> Evidence:
    counts = [count_in(cell) for line in lines.below_titles() for cell in line.cells]
    return mark_if(counts in ([0], [1]))


def _read_ioh(lines: Lines) -> Listing:
    name = IOH_EXPERIMENTER.name + lines.skip_titles()
    is_directed = count_in(lines.pop().cells[0]) == 1
    return Listing(lines, name, read_rows(lines), marked_directed=is_directed)


def _recognise_gset(lines: Lines) -> Evidence:
    size = lines.widths_below_titles(2) == [2, 3] and pair_size(lines.below_titles()[0])
    return shape_if(size and size.n > 1)


def _read_gset(lines: Lines) -> Listing:
    name = GSET.name + lines.skip_titles()
    size = pair_size(lines.pop())
    assert size is not None
    return read_below_size(lines, name, size)


def _read_edge_list(lines: Lines) -> Listing:
    _refuse_without_edges(lines)
    below = lines.skip_titles()
    first = lines.peek()[0]
    size = pair_size(first) or square_size(first)
    if size and (size.n > limits.N or (len(first.cells) == 2 and size.m > limits.EDGES)):
        raise too_many_vertices(lines, first.number)  # it would be too large as an edge too
    rows = read_rows(lines, unchecked_first=size is not None, weights_optional=True)
    doubts = []
    if size:
        decide = _pair_is_header if len(first.cells) == 2 else _triple_is_header
        is_header, doubt = decide(lines, first, size, rows.without_first())
        if doubt:
            doubts.append(f"Line {first.number}, {shown(first.text)}, {doubt}.")
        if is_header:
            name = f"edge list with a size line{below}"
            return Listing(lines, name, rows.without_first(), size, warnings=doubts)
        check_ids(lines, rows.ends[:1], rows.line_numbers, limits.N)
        if len(rows) > limits.EDGES:
            raise too_many_edges(lines, rows.line_numbers[-1])
    refuse_small_matrix(lines, rows)
    listing = Listing(
        lines, f"edge list{below}", rows, warnings=doubts + _column_doubts(first, rows, bool(below))
    )
    if commented := _commented_size(lines):
        use_size_if_it_fits(listing, commented)
    return listing


def _refuse_without_edges(lines: Lines) -> None:
    """Refuse a file that has only words, or that starts with a single number."""
    titles, body = lines.titles(), lines.below_titles(2)
    if titles and (not body or body[0].is_words):  # so these are no titles
        alike = [line for line in titles if len(line.cells) == len(titles[-1].cells)]
        if "{" in lines.as_written(titles[0]):  # only some of NetworkX's edges may have a weight
            alike = titles
        if len(alike) > 1 and len(alike[0].cells) in (2, 3):
            raise named_vertices(lines, alike[0])
        raise lines.fault(titles[-1].number, "has no edges below it. Is the file complete?")
    if len(body[0].cells) == 1 < len(body[-1].cells) and count_in(body[0].cells[0]) is not None:
        raise lines.fault(
            body[0].number,
            "has a single number, which is not IOHexperimenter's 0 or 1. If it counts the "
            "vertices, write 'p edge n m' in its place, and one edge to a line below. If the file "
            "holds a knapsack, choose that problem",
        )


def _pair_is_header(lines: Lines, first: Line, size: Size, rest: EdgeRows) -> tuple[bool, str]:
    """Return whether 'n m' is a header, and what doubt remains."""
    _, n, m = size
    next_id = rest.largest + 1  # an edge that ends beyond it leaves a gap in the numbering
    fits, matches = n > 1 and holds_ids(rest, n), counts_edges(rest, m)
    if fits and matches:
        if m < n <= next_id:
            raise _undecided(lines, first, f"it fits the {counted(len(rest), 'line')} below it")
        doubt = f"was read as the numbers of vertices and edges. {EDGE_FIX}"
        return True, doubt if n < m <= next_id + 1 and n <= next_id else ""
    # Profits and weights that are taken for ids leave most vertices without an edge.
    if n == len(rest) > 1 and (m > next_id or 2 * rest.count_ids() < rest.largest):
        raise lines.fault(
            first.number,
            f"seems to start a knapsack of {n:,} items. Choose that problem. {EDGE_FIX}",
        )
    if m > next_id and matches and len(rest) > 2:
        raise _undecided(lines, first, f"it counts the edges, though they reach {rest.largest:,}")
    if fits and next_id + 1 < m <= n * n:
        raise _cut_short(lines, first, size, rest)
    if fits and len(rest) < m <= n * n:
        return False, f"was read as an edge. If it is a header, edges are missing. {EDGE_FIX}"
    return False, ""


def _triple_is_header(lines: Lines, first: Line, size: Size, rest: EdgeRows) -> tuple[bool, str]:
    """Return whether 'n n m' is a header, and not a loop with a weight."""
    fits = size.n > 1 and holds_ids(rest, size.n)
    if fits and size.m == len(rest):
        return True, ""
    if fits and size.m > 1:
        raise _cut_short(lines, first, size, rest)
    return False, ""


def _cut_short(lines: Lines, first: Line, size: Size, rest: EdgeRows) -> ValueError:
    cause = f"as a header it declares {size.m:,} edges, and {len(rest):,} follow"
    return _undecided(lines, first, f"{cause}, so the file may have been cut short")


def _undecided(lines: Lines, first: Line, reason: str) -> ValueError:
    return lines.fault(
        first.number,
        f"has {shown(first.text)}, which can be a header or an edge: {reason}. "
        f"If it is a header, write it as 'p edge n m'. {EDGE_FIX}",
    )


def _commented_size(lines: Lines) -> Size | None:
    """Return the size in a comment '% n n m' or '% m n n', as Network Repository has them."""
    for number, text in lines.top_comments:
        words = text[1:].split() if text[0] == "%" else []
        for order in (words, words[::-1]):
            if size := square_size(Line(number, " ".join(order))):
                return size
    return None


def _column_doubts(first: Line, rows: EdgeRows, has_title: bool) -> list[str]:
    """Warn if the file may have the header or the index that pandas writes by default."""
    if _PANDAS_HEADER.fullmatch(first.text) and len(rows) > 1 and not has_title:
        return [
            f"Line {first.number}, {first.text!r}, was read as an edge. If it names the columns, "
            "as pandas does, replace it with 'source,target' or 'source,target,weight'. If it is "
            "an edge, put that header row above it."
        ]
    if _seems_indexed(rows):
        return [
            "The first column counts the lines, but was read as vertices. If it is an index, put "
            "'index source target' above it, and otherwise 'source target weight'."
        ]
    return []


def _seems_indexed(rows: EdgeRows) -> bool:
    start, end = rows.ends.T
    if rows.weights is None or len(rows) < 3 or start[0] > 1 or (np.diff(start) != 1).any():
        return False
    is_path = (end[:-1] == start[1:]).all()
    can_be_ids = (rows.weights >= 0).all() and (rows.weights == np.floor(rows.weights)).all()
    return bool(not is_path and can_be_ids and np.ptp(rows.weights))


IOH_EXPERIMENTER = Format("IOHexperimenter", _recognise_ioh, _read_ioh)
GSET = Format("Gset", _recognise_gset, _read_gset)
EDGE_LIST = Format("edge list", lambda _: Evidence.SHAPE, _read_edge_list)
