"""Matrix Market: a banner, the size 'n n m', and an edge for each entry of the matrix."""

import re

from harness.instances.cells import shown
from harness.instances.edge_rows import read_rows
from harness.instances.formats.format import Evidence, Format, mark_if, shape_if
from harness.instances.lines import Line, Lines
from harness.instances.listing import Listing, declared, read_below_size, square_size, wrong_count

_BANNER = re.compile(r"%+\s*matrix\s?market\b(.*)", re.IGNORECASE)
_KINDS = (
    *("matrix", "coordinate"),
    *("pattern", "real", "double", "integer", "unsigned-integer"),
    *("symmetric", "general"),
)


def _banner(lines: Lines) -> Line | None:
    return next((line for line in lines.top_comments if _BANNER.match(line.text)), None)


def _read(lines: Lines) -> Listing:
    kinds, first = _kinds(lines), lines.peek()[0]
    # Network Repository hides the size line in a comment. The first line is then an edge.
    comments = [Line(number, text.lstrip("%")) for number, text in reversed(lines.top_comments)]
    hidden = next(filter(None, map(square_size, comments)), None)
    visible = square_size(first)
    if not (size := visible or hidden):
        raise lines.fault(
            first.number,
            f"has {shown(first.text)} where the size of a square matrix belongs. "
            "Write 'n n m' above the edges, for n vertices and m edges",
        )
    weighted = "pattern" not in kinds and len(lines.peek(2)[-1].cells) == 3
    if visible and hidden and visible.n <= hidden.n and weighted:
        # The first line can also be a loop with a weight, so the count decides.
        size, rows = declared(lines, *hidden), read_rows(lines)
        if visible.m == len(rows) - 1:
            size, rows = visible, rows.without_first()
    else:
        declared(lines, *size)
        if visible:
            lines.pop()
        rows = read_rows(lines)
    if size.m != len(rows):
        raise wrong_count(lines, size, rows)
    return Listing(lines, "Matrix Market", rows, size, symmetric="symmetric" in kinds)


def _kinds(lines: Lines) -> list[str]:
    """Return the words of the banner, and refuse a kind of matrix that is not read."""
    banner = _banner(lines)
    assert banner is not None
    kinds = re.findall(r'[^\s,;"]+', _BANNER.sub(r"\1", banner.text).lower())
    if unknown := [kind for kind in kinds if kind not in _KINDS]:
        raise lines.fault(
            banner.number,
            f"declares a matrix of the kind {shown(unknown[0])}. Save it in coordinate form, "
            "as pattern, real or integer, and as symmetric or general",
        )
    return kinds


def _recognise_without_banner(lines: Lines) -> Evidence:
    return shape_if(lines.widths_below_titles(2) == [3, 2] and square_size(lines.below_titles()[0]))


def _read_without_banner(lines: Lines) -> Listing:
    name = WITHOUT_BANNER.name + lines.skip_titles()
    size = square_size(lines.pop())
    assert size is not None
    return read_below_size(lines, name, size)


MATRIX_MARKET = Format("Matrix Market", lambda lines: mark_if(_banner(lines)), _read)
WITHOUT_BANNER = Format(
    "Matrix Market without a banner", _recognise_without_banner, _read_without_banner
)
