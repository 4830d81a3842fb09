"""results.csv: the results tables of all experiments, with numbers in cells of their own."""

from collections.abc import Iterator, Sequence

from harness.analysis.tables.board import Block, Entry, Scoreboard
from harness.model.table import Cell, Row, Table, rule_cell

_PARTS = ("mean", "std", "finished", "marks", "note")


def results_table(boards: Sequence[Scoreboard]) -> Table:
    """Join the tables. Only columns that have a value somewhere are kept."""
    rows = [row for board in boards for block in board.blocks for row in _rows(board, block)]
    keys = [_key_column(name) for board in boards for name in board.row_keys]
    values = [_column(x, part) for board in boards for x in _variants(board) for part in _PARTS]
    columns = dict.fromkeys(["experiment", "quantity", *keys, "statistic", *values])
    filled = {name for row in rows for name, cell in row.items() if cell is not None}
    if len(boards) == 1:
        filled.discard("experiment")
    return Table("results", [name for name in columns if name in filled], rows)


def naming_columns(table: Table) -> list[str]:
    """Return the leading columns, which name a row. The variants' values follow them."""
    return [name for name in table.columns if name not in _PARTS and not name.startswith("(")]


def is_best(row: Row, column: str) -> bool:
    """Return whether a cell is a mean that is to be bold."""
    return column.endswith("mean") and "best" in str(row.get(column.removesuffix("mean") + "note"))


def _key_column(name: str) -> str:
    return f"parameter_{name}" if name in ("quantity", "statistic", *_PARTS) else name


def _variants(board: Scoreboard) -> list[str]:
    return [f"({i}) {name}" if name else "" for i, name in enumerate(board.variant_names, 1)]


def _column(variant: str, part: str) -> str:
    return f"{variant} {part}".strip()


def _rows(board: Scoreboard, block: Block) -> Iterator[Row]:
    quantity = board.experiment.label(block.quantity)
    quantity += f" / ({block.divisor})" if block.divisor else ""
    first: Row = {"experiment": board.experiment.name, "quantity": quantity}
    for line in block.lines:
        row = first | {
            _key_column(name): None if text == "-" else _key_cell(name, text)
            for name, text in zip(board.row_keys, line.keys, strict=True)
        }
        for variant, entry in zip(_variants(board), line.entries, strict=True):
            row |= {_column(variant, part): cell for part, cell in _cells(entry).items()}
        yield row
    for statistic in ("mean_rank", "wins", "ties", "losses") if block.standings else ():
        cells = zip(_variants(board), block.standings, strict=True)
        yield (
            first
            | {"statistic": statistic.replace("_", " ")}
            | {_column(variant, "mean"): getattr(each, statistic) for variant, each in cells}
        )


def _key_cell(name: str, text: str) -> Cell:
    return text if name == "start" else rule_cell(text)


def _cells(entry: Entry | None) -> Row:
    if entry is None or entry.value is None:
        return {}
    value = entry.value
    notes = {"at least": value.is_lower_bound, "missed": entry.missed, "best": entry.is_best}
    return {
        "mean": value.mean,
        "std": value.std,
        "finished": value.finished if value.is_lower_bound else None,
        "marks": _marks(entry),
        "note": ", ".join(note for note, applies in notes.items() if applies) or None,
    }


def _marks(entry: Entry) -> str | None:
    """Spell the marks out, since a spreadsheet would take "2+" for a number."""
    parts = (("beats", entry.beats), ("loses to", entry.loses_to))
    return "; ".join(f"{verb} {' '.join(map(str, x))}" for verb, x in parts if x) or None
