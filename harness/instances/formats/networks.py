"""The edge lists of the collections SNAP and KONECT, whose comments describe the graph."""

import re

from harness.base import limits
from harness.instances.cells import count_in
from harness.instances.edge_rows import LARGEST_NAME, EdgeRows, read_rows
from harness.instances.formats.edge_table import read_any_columns
from harness.instances.formats.format import Format, mark_if
from harness.instances.lines import Line, Lines
from harness.instances.listing import (
    Listing,
    Size,
    counts_edges,
    declared,
    holds_ids,
    too_many_vertices,
    use_size_if_it_fits,
)

_SNAP_SIZE = re.compile(
    r"#\s*nodes:\s*(\d[\d,]{0,20})(?:[\s;]*edges:\s*(\d[\d,]{0,20}))?", re.IGNORECASE
)
_SNAP_DIRECTED = re.compile(r"#\s*directed\b", re.IGNORECASE)
_KONECT_KIND = re.compile(r"%\s*(sym|asym|bip)(?:\s+([\w-]+))?[\s,;]*$")


def _find(pattern: re.Pattern[str], lines: Lines) -> tuple[int, re.Match[str]] | None:
    """Return the number of the first comment at the top that fits a pattern, and the match."""
    matches = ((number, pattern.match(text)) for number, text in lines.top_comments)
    return next(((number, match) for number, match in matches if match), None)


def _read_snap(lines: Lines) -> Listing:
    """Read a graph whose ids are mere names, unless they all lie within the declared size."""
    found = _find(_SNAP_SIZE, lines)
    assert found is not None
    number, match = found
    n, m = (int(count.replace(",", "")) for count in match.groups("0"))
    declared(lines, number, n, m)
    listing = read_any_columns(lines, "SNAP", LARGEST_NAME)
    listing.marked_directed = _find(_SNAP_DIRECTED, lines) is not None
    rows = listing.rows
    if match[2] and not counts_edges(rows, m):
        listing.warnings.append(
            f"Line {number} declares {m:,} edges, but the file lists {len(rows):,}. "
            "Check that it is complete."
        )
    if not holds_ids(rows, n):
        found_ids = rows.number_in_order()
        if found_ids > limits.N:
            raise too_many_vertices(lines, number)
        listing.renumbered = True
        if found_ids != n:
            outcome = "The others come last" if found_ids < n else "All of them are vertices"
            listing.warnings.append(
                f"Line {number} declares {n:,} vertices, but the edges have {found_ids:,} ids. "
                f"{outcome}."
            )
        n = max(n, found_ids)
    listing.size = Size(number, n, m)
    return listing


def _read_konect(lines: Lines) -> Listing:
    """Read '% kind weights', perhaps '% edges left right', and the edges. Times are left out."""
    found = _find(_KONECT_KIND, lines)
    assert found is not None
    kind, name = found[1][1], KONECT.name + lines.skip_titles()
    has_times = len(lines.peek()[0].cells) == 4
    rows = read_rows(lines, columns=[0, 1, 2] if has_times else None)
    listing = Listing(lines, name, rows, marked_directed=kind == "asym")
    if found[1][2] == "dynamic":
        listing.warnings.append(
            "The file adds and removes edges over time, but every edge that it names was kept."
        )
    number, m, left, right = _konect_sizes(lines)
    if kind == "bip":
        _put_left_side_first(lines, rows, left)
        listing.format += ", bipartite"
    if number:
        n = left + right if kind == "bip" else max(left, right)
        use_size_if_it_fits(listing, Size(number, n, m))
    return listing


def _konect_sizes(lines: Lines) -> tuple[int, int, int, int]:
    """Return the size comment's line, and its numbers of edges and of vertices on either side."""
    for number, text in lines.top_comments:
        match [count_in(cell) for cell in Line(number, text.lstrip("%").strip()).cells]:
            case [int(m), int(left), int(right)]:
                return number, m, left, right
    return 0, 0, 0, 0


def _put_left_side_first(lines: Lines, rows: EdgeRows, declared_left: int) -> None:
    """Number the right side of a bipartite graph after the left. In the file, each has its own."""
    left = max(declared_left, int(rows.ends[:, 0].max()) + 1 - rows.first_id)
    if left > limits.N:
        raise too_many_vertices(lines, lines.top_comments[-1].number)
    rows.ends[:, 1] += left


SNAP = Format("SNAP", lambda lines: mark_if(_find(_SNAP_SIZE, lines)), _read_snap)
KONECT = Format("KONECT", lambda lines: mark_if(_find(_KONECT_KIND, lines)), _read_konect)
