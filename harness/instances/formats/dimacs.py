"""DIMACS: comments after 'c', the header 'p edge n m', and edges 'e u v'."""

import re

from harness.instances.cells import count_in, shown
from harness.instances.edge_rows import read_rows
from harness.instances.formats.format import Evidence, Format, shape_if
from harness.instances.lines import Lines
from harness.instances.listing import Listing, Size, counts_edges, declared, wrong_count

_HEADER = re.compile(r"[ \t]*p[ \t]+[a-z]+[ \t]+\d", re.IGNORECASE)
_EDGE = re.compile(r"\s*e\s+\d+\s+\d")
_COMMENT = re.compile(r"\n[ \t]*[cC].*")
_VERTEX_WEIGHT = re.compile(r"\n[ \t]*[nNv][ \t]+\d.*")
_KINDS = ("edge", "edges", "col", "clq", "sp", "td", "tw", "ds")


def _recognise(lines: Lines) -> Evidence:
    if any(map(_HEADER.match, lines.opening)):
        return Evidence.MARK
    return shape_if(any(_EDGE.match(line.text) for line in lines.peek(100)))


def _read(lines: Lines) -> Listing:
    vertex_weights = 0

    def keep_edges(text: str) -> str:
        nonlocal vertex_weights
        text = "\n" + text
        if "c" in text or "C" in text:
            text = _COMMENT.sub("\n", text)
        if any(letter in text for letter in "nNv"):
            text, count = _VERTEX_WEIGHT.subn("\n", text)
            vertex_weights += count
        return text[1:]

    lines.restart(keep_edges)
    size = _read_header(lines)
    start = next((line.text.split()[0] for line in lines.peek()), "e")
    tag = "" if start[0].isdigit() else start if start in ("a", "E") else "e"
    if tag and start != tag:
        raise lines.fault(
            lines.pop().number,
            f"starts with {shown(start)}, but an edge starts with 'e', as in 'e 1 2'. "
            "Correct the line, or remove it if it is no edge",
        )
    rows = read_rows(lines, tag=tag)
    listing = Listing(lines, "DIMACS", rows, size, marked_directed=tag == "a")
    if vertex_weights:
        listing.warnings.append("The file gives weights of vertices, which are not used.")
    if counts_edges(rows, size.m):
        return listing
    if size.m != 2 * len(rows) or rows.count_distinct(directed=False) != len(rows):
        raise wrong_count(lines, size, rows)
    listing.warnings.append(
        f"Line {size.line} declares {size.m:,} edges and the file lists {len(rows):,}, so each was "
        "taken to be counted twice. Check that the file is complete."
    )
    return listing


def _read_header(lines: Lines) -> Size:
    header = lines.pop()
    if _EDGE.match(header.text):
        raise lines.fault(
            header.number, "is a DIMACS edge without a header. Put 'p edge n m' above the edges"
        )
    words = header.text.lower().split()
    n, m = map(count_in, words[2:]) if len(words) == 4 else (None, None)
    if n is None or m is None or words[0] != "p" or words[1] not in _KINDS:
        raise lines.fault(
            header.number,
            f"has {shown(header.text)}, but a DIMACS graph starts with 'p edge n m'. "
            "Write that first, for n vertices and m edges",
        )
    return declared(lines, header.number, n, m)


DIMACS = Format("DIMACS", _recognise, _read)
