"""Reads the graph files that do not name their format: edge lists, Gset and IOHexperimenter's."""

import re

import numpy as np

from harness.instances.cells import (
    PROFITS,
    SOURCES,
    TARGETS,
    WEIGHTS,
    columns_named,
    count_in,
    is_number,
    name_of,
    shown,
)
from harness.instances.edge_rows import EdgeRows, read_rows
from harness.instances.first_line import EDGE_FIX, read_undecided
from harness.instances.lines import MOST_TITLES, Line, Lines
from harness.instances.listing import (
    Listing,
    Size,
    counts_edges,
    declared,
    holds_ids,
    square_size,
    wrong_count,
)
from harness.instances.table import commented_rows
from harness.instances.unread import named_vertices

_INDEXES = ("", "index", "unnamed0", "id", "edge", "edgeid", "no", "nr", "row")
_EDGE_WEIGHTS = (*WEIGHTS, "value", "length", "distance")


def read_edge_list(lines: Lines) -> Listing:
    skipped = None
    for _ in range(MOST_TITLES):
        ahead = lines.peek(2)
        if len(ahead) == 1 and ahead[0].is_words:
            raise _no_edges(lines, skipped, ahead[0])
        if len(ahead) == 1 or not (ahead[0].is_words or _is_pandas_header(*ahead)):
            break
        skipped = lines.pop()
        if not skipped.is_words:
            skipped = Line(skipped.number, skipped.text.replace("\t", ","))  # keeps the corner
        if not ahead[1].is_words and (listing := _under_header(lines, skipped)):
            return listing
    listing = _without_header(lines)
    _check_not_matrix(lines, listing)
    if listing.size is None:
        _use_commented_size(lines, listing)
        _warn_of_index(listing)
    if skipped:
        listing.format += f" below {shown(skipped.text)}"
    return listing


def _no_edges(lines: Lines, above: Line | None, last: Line) -> ValueError:
    """Explain a short file that has only words, which may be the names of vertices."""
    ends = columns_named(last.cells, (*SOURCES, *TARGETS))
    if len(ends) == 2 and (doubts := commented_rows(lines, last, ends)):
        return lines.fault(last.number, f"has no edges below it. {doubts[0].removesuffix('.')}")
    if above and len(ends) < 2 and len(above.cells) == len(last.cells) in (2, 3):
        return named_vertices(lines, last)
    return lines.fault(last.number, "has no edges below it. Is the file complete?")


def _is_pandas_header(first: Line, second: Line) -> bool:
    """Return whether the first line is the header of a data frame whose columns have no names."""
    names = re.fullmatch(r'(?:"")?([,;\t])"?0"?\1"?1"?(?:\1"?2"?)?', first.text)
    return names is not None and not second.text.lstrip('"').startswith(names[1])


def _under_header(lines: Lines, header: Line) -> Listing | None:
    """Read by the names of the columns, or return None if they say nothing about them."""
    names = [name_of(cell) for cell in header.cells]
    sources, targets, weights = (
        columns_named(header.cells, known) for known in (SOURCES, TARGETS, _EDGE_WEIGHTS)
    )
    named = len(sources) == len(targets) == 1
    if not named and set(names) & set(PROFITS) and set(names) & set(WEIGHTS):
        raise lines.fault(
            header.number, "names the columns of a knapsack. Choose that problem, or give a graph"
        )
    indexed = len(names) > 2 and names[0] in _INDEXES
    if not named and not (len(names) > 2 and (indexed or weights)):
        return None
    others = [column for column in range(indexed, len(names)) if column not in weights]
    ends = sources + targets if named else others[:2]
    others = [column for column in others if column not in ends]
    guessed = not weights and len(others) == 1 and others[0] > max(ends)
    if len(ends) < 2 or len(weights) > 1 or (others and not named and not guessed):
        raise lines.fault(
            header.number,
            "does not show which columns hold the edges. Name one each source, target and weight, "
            "or convert an adjacency matrix to one edge to a line",
        )
    if guessed and is_number(lines.peek()[0].cells[-1]):
        weights = others
    listing = Listing("edge list", read_rows(lines, header, ends + weights))
    listing.warnings += commented_rows(lines, header, ends)
    if guessed and weights:
        listing.weight_doubt = (
            f"The column {shown(header.cells[weights[0]])} was taken as the weights. "
            "Name it weight if that is right, and remove it if not."
        )
    if not named:
        _check_not_matrix(lines, listing)
    return listing


def _without_header(lines: Lines) -> Listing:
    first, *rest = lines.peek(2)
    counts = [count_in(cell) for cell in first.cells]
    below = len(rest[0].cells) if rest else len(counts)
    match counts:
        case [0 | 1 as flag]:
            lines.pop()
            return Listing("IOHexperimenter", read_rows(lines), marked_directed=flag == 1)
        case [int()] if below > 1:
            raise lines.fault(
                first.number,
                "has a single number, which is not IOHexperimenter's 0 or 1. If it counts the "
                "vertices, write 'p edge n m' in its place, and one edge to a line below",
            )
        case [int(n), int(m)] if below == 3:
            return _under_size(lines, "Gset", Size(first.number, n, m))
    if below == 2 and (size := square_size(first)):
        return _under_size(lines, "Matrix Market without a banner", size)
    return read_undecided(lines)


def _under_size(lines: Lines, name: str, size: Size) -> Listing:
    """Read below a line that can only be a header, since it is not as wide as the edges."""
    declared(lines, *size)
    lines.pop()
    rows = read_rows(lines)
    if not counts_edges(rows, size.m):
        raise wrong_count(lines, size, rows)
    return Listing(name, rows, size)


def _check_not_matrix(lines: Lines, listing: Listing) -> None:
    """Refuse an adjacency matrix that is so small that its rows pass for edges."""
    rows = listing.rows
    if listing.size or listing.format != "edge list" or len(rows) != 2 + (rows.weights is not None):
        return
    matrix = rows.ends if rows.weights is None else np.column_stack([rows.ends, rows.weights])
    if np.isin(matrix, (0, 1)).all() or ((matrix == matrix.T).all() and not matrix.trace()):
        raise lines.fault(
            rows.line_numbers[0],
            f"seems to start an adjacency matrix. Write one edge to a line. {EDGE_FIX}",
        )


def _use_commented_size(lines: Lines, listing: Listing) -> None:
    """Use a comment '% n n m' of Network Repository, or '% m n n' of KONECT, if it fits."""
    for number, text in lines.comments:
        words = text[1:].split() if text[0] == "%" else []
        orders = (Line(number, " ".join(order)) for order in (words, words[::-1]))
        if size := next(filter(None, map(square_size, orders)), None):
            if counts_edges(listing.rows, size.m) and holds_ids(listing.rows, size.n):
                listing.size = declared(lines, *size)
            else:
                listing.warnings.append(
                    f"Line {number} seems to declare {size.n:,} vertices and {size.m:,} edges, "
                    "which the file does not have. Check that it is complete."
                )
            return


def _warn_of_index(listing: Listing) -> None:
    if listing.format == "edge list" and _seems_indexed(listing.rows):
        listing.warnings.append(
            "The first column counts the lines, but was read as vertices. If it is an index, put "
            "'index source target' above it, and otherwise 'source target weight'."
        )


def _seems_indexed(rows: EdgeRows) -> bool:
    if rows.weights is None or len(rows) < 3 or rows.ends[0, 0] > 1:
        return False
    start, end = rows.ends.T
    is_path = (end[:-1] == start[1:]).all()
    can_be_ids = (rows.weights >= 0).all() and (rows.weights == np.floor(rows.weights)).all()
    return bool((np.diff(start) == 1).all() and not is_path and can_be_ids and np.ptp(rows.weights))
