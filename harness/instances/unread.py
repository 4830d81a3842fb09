"""Recognises graph files in forms that are not read, and says how to convert them."""

import re
from collections.abc import Sequence

from harness.instances.cells import is_number, shown
from harness.instances.lines import Line, Lines

_OPENING = 20  # lines that are looked at
# Each format has a pattern for one of its first lines, and the code with which NetworkX reads it.
_FORMATS = (
    ("GraphML", r".*<graphml\b", "nx.read_graphml({})"),
    ("GEXF", r".*<gexf\b", "nx.read_gexf({})"),
    ("Pajek", r"\*vertices\s+\d", "nx.read_pajek({})"),
    ("DOT", r"(strict\s+)?(di)?graph\b[^{\[]*\{", "nx.nx_pydot.read_dot({})"),
    ("GML", r"(graph|node)\s*\[\s*(\w+\s+\S.*)?$|directed\s+[01]$", "nx.read_gml({}, label='id')"),
    ("JSON", r'(\{.*)?"(nodes|links|edges)"\s*:', "nx.node_link_graph(json.load(open({})))"),
)


def refuse_other_formats(lines: Lines) -> None:
    opening = lines.peek(_OPENING)
    if not opening[0].is_words and opening[0].text[0] not in "{<*":
        return
    for name, pattern, reader in _FORMATS:
        for line in opening:
            if re.match(pattern, line.text.lstrip(), re.IGNORECASE):
                graph = reader.format(repr(lines.path.as_posix()))
                raise lines.fault(
                    line.number, f"is in the {name} format, which is not read. {_convert(graph)}"
                )


def refuse_names(lines: Lines, columns: Sequence[int]) -> None:
    """Refuse if most of the next lines have a name in these columns. A single one is a slip."""
    opening = lines.peek(_OPENING)
    named = [line for line in opening if _names(line, columns)]
    if 2 * len(named) > len(opening) and (len(named) > 1 or len(_names(named[0], columns)) > 1):
        raise named_vertices(lines, named[0], columns)


def named_vertices(lines: Lines, line: Line, columns: Sequence[int] = (0, 1)) -> ValueError:
    return lines.fault(
        line.number,
        f"has the vertex {shown((_names(line, columns) or line.cells)[0])}, but named vertices are "
        "not read. Load the graph as G, with nx.read_edgelist or nx.from_pandas_edgelist. "
        + _convert("G"),
    )


def _names(line: Line, columns: Sequence[int]) -> list[str]:
    cells = [cell for column, cell in enumerate(line.cells) if column in columns]
    words = [cell for cell in cells if not is_number(cell) and any(map(str.isalpha, cell))]
    return [word for word in words if word.lower() not in ("nan", "inf")]


def _convert(graph: str) -> str:
    return (
        "Convert it to an edge list with integer ids, as NetworkX does with nx.write_edgelist("
        f"nx.convert_node_labels_to_integers({graph}), 'edges.txt', data=['weight'])"
    )
