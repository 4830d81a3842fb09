"""The formats that are recognised but not read. Each is refused by name, with a conversion."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from harness.instances.chunks import first_bytes
from harness.instances.conversions import unread_graph, with_code
from harness.instances.formats.format import Evidence, Format, mark_if, shape_if
from harness.instances.lines import Lines

_OPENING = 20  # lines that are searched for a mark
_BINARY_DIMACS = re.compile(rb"\s*\d+\n(?:c[^\n]*\n|\n)*p\s+(?:edge|col)\s")
_VALUE_AS_WEIGHT = "for *_, x in G.edges(data=True): x.setdefault('weight', x.get('value', 1))"


def _unread(
    name: str, recognise: Callable[[Lines], Evidence], loading: Callable[[Lines], Sequence[str]]
) -> Format[Any]:
    """Declare a format of graphs. `loading` gives the code that makes G from `path`."""

    def refuse(lines: Lines) -> NoReturn:
        cause = f" is in the {name} format, which is not read"
        raise unread_graph(lines.path, cause, *loading(lines))

    return Format(name, recognise, refuse)


def _marked(name: str, mark: str, *loading: str) -> Format[Any]:
    """Declare a format of graphs by a pattern that one of its first lines starts with."""
    return _unread(name, lambda lines: mark_if(_has_line(lines, mark)), lambda _: loading)


def _has_line(lines: Lines, pattern: str) -> bool:
    texts = map(lines.as_written, lines.peek(_OPENING))
    return any(re.match(pattern, text.strip(), re.IGNORECASE) for text in texts)


def _recognise_adjacency_list(lines: Lines) -> Evidence:
    """NetworkX dates its adjacency lists. One with two columns throughout is an edge list too."""
    dated = any(text.startswith("# GMT ") for _, text in lines.top_comments)
    return mark_if(dated and any(len(line.cells) != 2 for line in lines.peek(_OPENING)))


class _Metis(NamedTuple):
    """The header of a METIS file, below which line i lists the neighbours of vertex i."""

    n: int
    m: int
    skipped: int  # numbers at the start of a line, which give the size and weights of the vertex
    weighted: bool  # whether a weight follows each neighbour


def _metis_lines(lines: Lines) -> list[str]:
    """Return the first lines without comments. An empty one is a vertex without neighbours."""
    return [text for text in lines.opening if not text.startswith("%")]


def _metis_header(text: str) -> _Metis | None:
    found = re.fullmatch(r"\s*(\d{1,9})\s+(\d{1,12})(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?\s*", text)
    if not found:
        return None
    sizes, vertex_weights, edge_weights = map(int, (found[3] or "").zfill(3))
    skipped = sizes + vertex_weights * int(found[4] or 1)
    return _Metis(int(found[1]), int(found[2]), skipped, bool(edge_weights))


def _recognise_metis(lines: Lines) -> Evidence:
    """In METIS, the line of each neighbour names the vertex in turn. Edges all but never do."""
    first, *rows = _metis_lines(lines) or [""]
    if (header := _metis_header(first)) is None or any(map(str.strip, rows[header.n :])):
        return Evidence.NONE

    @cache
    def neighbours(vertex: int) -> set[int]:
        words = rows[vertex - 1].split()[header.skipped :: 1 + header.weighted]
        return {int(word) if re.fullmatch(r"\d{1,9}", word) else 0 for word in words}

    seen = range(1, min(header.n, len(rows)) + 1)
    confirmed = False
    for vertex in seen:
        for other in neighbours(vertex):
            if other == vertex or not 1 <= other <= header.n:
                return Evidence.NONE
            if other in seen and vertex not in neighbours(other):
                return Evidence.NONE
            confirmed |= other in seen
    is_triangle = header == (3, 3, 0, False)  # which is the same graph as an edge list
    return shape_if(confirmed and not is_triangle)


def _load_metis(lines: Lines) -> list[str]:
    header = _metis_header(_metis_lines(lines)[0])
    assert header is not None
    first = header.skipped
    edges = f"G.add_edges_from((i, int(j)) for j in row[{first}:])"
    if header.weighted:
        pairs = f"zip(row[{first}::2], row[{first + 1}::2])"
        edges = f"G.add_weighted_edges_from((i, int(j), float(w)) for j, w in {pairs})"
    return [
        "rows = [line.split() for line in open(path) if line[0] != '%']",
        f"G = nx.empty_graph(range(1, {header.n + 1}))",
        f"for i, row in enumerate(rows[1:], 1): {edges}",
    ]


def refuse_binary_dimacs(path: Path) -> None:
    """This format is no text, so it is recognised before any other."""
    if _BINARY_DIMACS.match(first_bytes(path)):
        raise unread_graph(
            path,
            " is a graph in the binary DIMACS format, which is not read",
            "import re",
            "file = open(path, 'rb')",
            r"n = int(re.search(rb'(?m)^p\s+\w+\s+(\d+)', file.read(int(file.readline())))[1])",
            "rows = [file.read(i // 8 + 1) for i in range(n)]",
            "G = nx.empty_graph(n)",
            "G.add_edges_from("
            "(i, j) for i in range(n) for j in range(i) if rows[i][j // 8] & 128 >> j % 8)",
        )


def _refuse_travelling_thief(lines: Lines) -> NoReturn:
    path = lines.path.as_posix()
    result = f"{path}.txt"
    code = [
        "import pathlib, re",
        f"head, items = pathlib.Path({path!r}).read_text().split('ITEMS SECTION')",
        r"capacity = re.search(r'CAPACITY OF KNAPSACK:\s*(\S+)', head)[1]",
        "rows = [' '.join(line.split()[1:3]) for line in items.strip().splitlines()[1:]]",
        rf"pathlib.Path({result!r}).write_text('\n'.join([f'{{len(rows)}} {{capacity}}', *rows]))",
    ]
    cause = " is a travelling thief file, which is not read"
    raise with_code(lines.path, cause, code, f"{result}, which has the knapsack without the cities")


GRAPHS = (
    _marked("GraphML", r".*<graphml\b", "G = nx.read_graphml(path)"),
    _marked("GEXF", r".*<gexf\b", "G = nx.read_gexf(path)"),
    _marked("Pajek", r"\*vertices\s+\d", "G = nx.read_pajek(path)"),
    _marked(
        "DOT",
        r"(strict\s+)?(di)?graph\b[^{\[]*\{",
        "G = nx.nx_pydot.read_dot(path)  # pip install pydot",
        "for *_, edge in G.edges(data=True): edge['weight'] = edge.get('weight', '1').strip('\"')",
    ),
    _marked(
        "GML",
        r"(graph|node)\s*\[\s*(\w+\s+\S.*)?$|directed\s+[01]$|graph$",
        "G = nx.read_gml(path, label='id')",
        _VALUE_AS_WEIGHT,
    ),
    _marked(
        "JSON",
        r'(\{.*)?"(nodes|links|edges)"\s*:',
        "import json",
        "data = json.load(open(path))",
        "G = nx.node_link_graph(data, edges='links' if 'links' in data else 'edges')",
        _VALUE_AS_WEIGHT,
    ),
    _marked(
        "multiline adjacency list",
        r"\S+\s+\{('.*)?\}$",
        "G = nx.read_multiline_adjlist(path, create_using=nx.DiGraph)",
    ),
    _unread(
        "adjacency list",
        _recognise_adjacency_list,
        lambda _: ["G = nx.read_adjlist(path, create_using=nx.DiGraph)"],
    ),
    _unread("METIS", _recognise_metis, _load_metis),
)
TRAVELLING_THIEF: Format[Any] = Format(
    "travelling thief",
    lambda lines: mark_if(_has_line(lines, "CAPACITY OF KNAPSACK:")),
    _refuse_travelling_thief,
)
