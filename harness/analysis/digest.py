"""The few columns of an experiment's summary that fit on a screen."""

import math
from collections.abc import Sequence

from harness.model.keys import GRID_KEYS
from harness.model.table import Cell, Row


def setting_cells(rows: Sequence[Row]) -> tuple[str, list[str], list[list[str]]]:
    """What the rows share, as a line, and the header and cells of what tells them apart."""
    varying = [key for key in GRID_KEYS if len({row[key] for row in rows}) > 1]
    shared = [key for key in GRID_KEYS if key not in varying and rows[0][key] is not None]
    # These mostly follow from n and k, and are shown only where they tell rows apart.
    for key in ("engine", "rate", "max_iterations", "stop"):
        rest = [other for other in varying if other != key]
        if _count(rows, rest) == _count(rows, varying):
            varying = rest
    line = ", ".join(f"{key} = {_text(rows[0][key])}" for key in shared)
    return line, varying, [[_text(row[key]) for key in varying] for row in rows]


def digest(summary: Sequence[Row], sign: str = "±") -> tuple[str, list[str], list[list[str]]]:
    """A caption, a header and cells, with one line per setting."""
    rows = list({tuple(row[key] for key in GRID_KEYS): row for row in summary}.values())
    caption, header, cells = setting_cells(rows)
    if (
        len({(row["runs"], row["finished"]) for row in rows}) > 1
        or rows[0]["runs"] != rows[0]["finished"]
    ):
        header.append("finished")
        for line, row in zip(cells, rows, strict=True):
            line.append(f"{row['finished']}/{row['runs']}")
    else:
        caption += f", runs = {rows[0]['runs']}"
    normalize = rows[0]["normalize"]
    caption += f"; times divided by {normalize}" if normalize else ""
    for quantity in _quantities(rows):
        column = f"{quantity}_norm" if normalize and quantity.startswith("t_") else quantity
        header.append(quantity)
        for line, row in zip(cells, rows, strict=True):
            mean, std = row.get(f"{column}_mean"), row.get(f"{column}_std")
            spread = None if std is None else float(std)
            line.append("-" if mean is None else mean_and_deviation(float(mean), spread, sign))
    return caption, header, cells


def _quantities(rows: Sequence[Row]) -> list[str]:
    stops = {row["stop"] for row in rows}
    wanted = {
        "t_cover": any(row["start"] != "worst" for row in rows),
        "t_optimal": stops != {"cover"},
        "excess_at_cover": "cover" in stops,
    }
    known = [
        x for x in wanted if wanted[x] and any(row.get(f"{x}_mean") is not None for row in rows)
    ]
    return known if known and "budget" not in stops else [*known, "population_size", "imbalance"]


def _count(rows: Sequence[Row], keys: Sequence[str]) -> int:
    return len({tuple(row[key] for key in keys) for row in rows})


def _text(value: Cell) -> str:
    return "-" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def mean_and_deviation(mean: float, std: float | None, sign: str = "±") -> str:
    """To three digits of the mean, and at least two of the deviation."""
    if not 1e-4 <= abs(mean) < 1e7 and mean:
        return f"{mean:.2e}" + ("" if std is None else f" {sign} {std:.1e}")
    needed = [digits - math.floor(math.log10(abs(x))) for x, digits in ((mean, 2), (std, 1)) if x]
    decimals = min(max([0, *needed]), 7)
    return f"{mean:,.{decimals}f}" + ("" if std is None else f" {sign} {std:,.{decimals}f}")
