"""Recognises the format of a graph file by its content, and reads those that say what they are."""

import re

from harness.instances.cells import count_in, shown
from harness.instances.edge_lists import read_edge_list
from harness.instances.edge_rows import EdgeRows, read_rows
from harness.instances.lines import Line, Lines
from harness.instances.listing import (
    Listing,
    Size,
    counts_edges,
    declared,
    square_size,
    wrong_count,
)
from harness.instances.unread import refuse_other_formats

_BANNER = re.compile(r"%+\s*matrix\s?market\b(.*)", re.IGNORECASE)
_DIMACS_KINDS = ("edge", "edges", "col", "clq", "sp", "td", "tw", "ds")


def read_listing(lines: Lines) -> Listing:
    for comment in lines.comments:
        if banner := _BANNER.match(comment.text):
            return _matrix_market(
                lines, comment.number, re.findall(r'[^\s,;"]+', banner[1].lower())
            )
    if lines.is_dimacs:
        return _dimacs(lines)
    refuse_other_formats(lines)
    for line in lines.peek(100):
        if re.match(r"\s*e\s+\d+\s+\d", line.text):
            raise lines.fault(
                line.number, "is a DIMACS edge without a header. Put 'p edge n m' above the edges"
            )
    return read_edge_list(lines)


def _dimacs(lines: Lines) -> Listing:
    header = lines.pop()
    words = header.text.lower().split()
    n, m = map(count_in, words[2:]) if len(words) == 4 else (None, None)
    if n is None or m is None or words[0] != "p" or words[1] not in _DIMACS_KINDS:
        raise lines.fault(
            header.number,
            f"has {shown(header.text)}, but a DIMACS graph starts with 'p edge n m'. "
            "Correct the line, or start it with c",
        )
    size = declared(lines, header.number, n, m)
    start = next((line.text.split()[0] for line in lines.peek()), "e")
    tag = "" if start[0].isdigit() else start if start in ("a", "E") else "e"
    if tag and start != tag:
        raise lines.fault(
            lines.pop().number,
            f"starts with {shown(start)}, but only edges such as 'e 1 2' are read. Remove it",
        )
    rows = read_rows(lines, tag=tag)
    listing = Listing("DIMACS", rows, size, marked_directed=tag == "a")
    if counts_edges(rows, m):
        return listing
    if m != 2 * len(rows) or rows.count_distinct(directed=False) != len(rows):
        raise wrong_count(lines, size, rows)
    listing.warnings.append(
        f"Line {size.line} declares {m:,} edges and the file lists {len(rows):,}, so each was "
        "taken to be counted twice. Check that the file is complete."
    )
    return listing


def _matrix_market(lines: Lines, banner_line: int, kinds: list[str]) -> Listing:
    known = ("matrix", "coordinate", "pattern", "real", "double", "integer", "symmetric", "general")
    if unknown := [kind for kind in kinds if kind not in known]:
        raise lines.fault(
            banner_line,
            f"declares a matrix of the kind {shown(unknown[0])}. Save it in coordinate form, "
            "as pattern, real or integer, and as symmetric or general",
        )
    first = lines.peek()[0]
    # Network Repository hides the size line in a comment. The first line is then an edge.
    comments = [Line(number, text.lstrip("%")) for number, text in reversed(lines.comments)]
    hidden = next(filter(None, map(square_size, comments)), None)
    visible = square_size(first)
    if visible and hidden and visible.n <= hidden.n and "pattern" not in kinds:
        # The first line can also be a loop with a weight, so the count decides.
        size = declared(lines, *hidden)
        if len(lines.peek(2)[-1].cells) == 3:
            rows = read_rows(lines)
            if visible.m == len(rows) - 1:
                size, rows = visible, rows.without_first()
            return _checked_matrix(lines, size, rows, kinds)
    if not (found := visible or hidden):
        raise lines.fault(
            first.number,
            f"has {shown(first.text)} where the size of a square matrix belongs. "
            "Write 'n n m' above the edges, for n vertices and m edges",
        )
    if visible:
        lines.pop()
    size = declared(lines, *found)
    return _checked_matrix(lines, size, read_rows(lines), kinds)


def _checked_matrix(lines: Lines, size: Size, rows: EdgeRows, kinds: list[str]) -> Listing:
    if size.m != len(rows):
        raise wrong_count(lines, size, rows)
    return Listing("Matrix Market", rows, size, symmetric="symmetric" in kinds)
