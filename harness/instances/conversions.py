"""Refusals of files that are not read. Each holds the Python code that converts the file."""

from collections.abc import Sequence
from pathlib import Path

from harness.instances.cells import is_number, separator_of, shown
from harness.instances.chunks import is_packed
from harness.instances.lines import Line, Lines

_OPENING = 20  # lines that are searched for names
# Unlike an edge list, this keeps the vertices without an edge, and the order of list(G).
SAVE_GRAPH = (
    "matrix = nx.to_scipy_sparse_array(G, dtype=float)",
    'scipy.io.mmwrite({!r}, matrix, symmetry="general" if G.is_directed() else "symmetric")',
)


def with_code(path: Path, cause: str, code: Sequence[str], result: str) -> ValueError:
    """Return a refusal. Its code has lines of its own, so that it can be copied as it stands."""
    cause = f"{path}{cause}"
    if is_packed(path):
        return ValueError(f"{cause}. Unpack it with gunzip, and try again to get a conversion")
    lines = "\n".join(code)
    return ValueError(f"{cause}. Convert it with this Python code:\n\n{lines}\n\nThen use {result}")


def unread_graph(path: Path, cause: str, *loading: str) -> ValueError:
    """Refuse a graph file. The lines of `loading` make a NetworkX graph G from `path`."""
    result = f"{path.as_posix()}.mtx"
    code = [
        "import networkx as nx, scipy.io  # pip install networkx",
        f"path = {path.as_posix()!r}",
        *loading,
        *(line.format(result) for line in SAVE_GRAPH),
    ]
    return with_code(path, cause, code, f"{result}, in which position i is list(G)[i]")


def refuse_names(lines: Lines, columns: Sequence[int]) -> None:
    """Refuse if most of the next lines have a name for an end. A single one is a slip."""
    opening = lines.peek(_OPENING)
    named = [line for line in opening if _names(line, columns)]
    if 2 * len(named) > len(opening) and (len(named) > 1 or len(_names(named[0], columns)) > 1):
        raise named_vertices(lines, named[0], columns, opening[0].number)


def named_vertices(
    lines: Lines, line: Line, columns: Sequence[int] = (), first: int | None = None
) -> ValueError:
    """Refuse edges between names. `columns` hold the ends and any weight, from line `first` on."""
    columns = columns or range(min(len(line.cells), 3))
    separator = separator_of(line.text)
    if "{" in lines.as_written(line):
        delimiter = "," if "," in line.text else "\t" if "\t" in line.text else None
        loading = [f"G = nx.read_edgelist(path, delimiter={delimiter!r}, create_using=nx.DiGraph)"]
    else:
        skipped = (first or line.number) - 1
        options = f"sep={separator or ' +'!r}, header=None, keep_default_na=False, engine='python'"
        weights = ", edge_attr='weight'" if len(columns) > 2 else ""
        names = dict(zip(columns, ("source", "target", "weight"), strict=False))
        loading = [
            "import io, pandas as pd",
            f"text = ''.join(x for x in list(open(path))[{skipped}:] if x[0] not in '#%')",
            f"rows = pd.read_csv(io.StringIO(text), {options}).rename(columns={names})",
            f"G = nx.from_pandas_edgelist(rows{weights}, create_using=nx.DiGraph)",
        ]
    vertex = shown((_names(line, columns) or line.cells)[0])
    cause = f", line {line.number} has the vertex {vertex}, but named vertices are not read"
    return unread_graph(lines.path, cause, *loading)


def _names(line: Line, columns: Sequence[int]) -> list[str]:
    cells = [cell for column, cell in enumerate(line.cells) if column in columns[:2]]
    words = [cell for cell in cells if not is_number(cell) and any(map(str.isalpha, cell))]
    return [word for word in words if word.lower() not in ("nan", "inf")]
