"""The few columns of an experiment's summary that fit on a screen or a page."""

import math
from collections.abc import Sequence

from harness.components.key import Number
from harness.model.keys import GRID_KEYS, key_named
from harness.model.recorded import QUANTITIES, RUNTIMES
from harness.model.setting import abridged
from harness.model.table import PARAMETER, Cell, Row, parameters_of

SIZES_DIFFER = (
    "Populations of different sizes cannot be ranked by diversity. relative_distance is the share "
    "that each reaches of the ceiling for its size."
)


def setting_cells(rows: Sequence[Row]) -> tuple[str, list[str], list[list[str]]]:
    """Return a caption of the keys that the rows share, and a header and cells for the rest."""
    shown = [{name: _shown_value(row, name) for name in _keys(rows)} for row in rows]
    varying = [name for name in shown[0] if len({row[name] for row in shown}) > 1]
    shared = [
        f"{name} = {text}"
        for name, text in shown[0].items()
        if name not in varying
        and text != "-"
        and rows[0].get(name, text) != key_named(name).neutral
    ]
    if "instance" in varying and "n" in varying and "-" not in (row["instance"] for row in shown):
        varying.remove("n")
    # These mostly follow from other keys, and are shown only where they tell rows apart.
    for name in ("engine", "rate", "max_iterations", "ties", "form"):
        rest = [other for other in varying if other != name]
        plain = name == "engine" or all(_is_default(row, name) for row in rows)
        if plain and _count_distinct(shown, rest) == _count_distinct(shown, varying):
            varying = rest
    return ", ".join(shared), varying, [[row[name] for name in varying] for row in shown]


def _keys(rows: Sequence[Row]) -> list[str]:
    return [*GRID_KEYS, *dict.fromkeys(name for row in rows for name in parameters_of(row))]


def _shown_value(row: Row, name: str) -> str:
    """Return a key's value as text. A fraction or a budget is shown by its rule, such as 2/n."""
    value_type, value = (
        key_named(name).type,
        row.get(name if name in GRID_KEYS else PARAMETER + name),
    )
    if (isinstance(value_type, Number) and not value_type.whole) or name == "max_iterations":
        value = row.get(f"{name}_rule") or value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and name == "start":
        return abridged(value)
    return "-" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def _is_default(row: Row, name: str) -> bool:
    if row.get(name) is None:
        return True
    default = GRID_KEYS[name].default
    if callable(default):  # a test's row lacks the keys in which its two settings differ
        default = default(row) if row.keys() >= GRID_KEYS.keys() else row.get(name)
    return bool(row.get(f"{name}_rule", row[name]) == default)


def digest(summary: Sequence[Row], sign: str = "±") -> tuple[str, list[str], list[list[str]]]:
    """Condense an experiment's summary into a caption, a header and a line for each setting."""
    # Two rules may give the same setting. It gets a line for each only if they are shown.
    lines = {tuple(_shown_value(row, name) for name in _keys([row])): row for row in summary}
    rows = list(lines.values())
    caption, header, cells = setting_cells(rows)

    def add(name: str, column: Sequence[str]) -> None:
        header.append(name)
        for line, cell in zip(cells, column, strict=True):
            line.append(cell)

    if len({row["runs"] for row in rows}) > 1 or any(x["runs"] != x["finished"] for x in rows):
        add("finished", [f"{row['finished']}/{row['runs']}" for row in rows])
    else:
        caption += f", runs = {rows[0]['runs']}"
    if any(row["stop"] == "budget" and row.get("covered") is not None for row in rows):
        add("covered", [_share(row.get("covered"), row["runs"]) for row in rows])
    for name in ("infeasible", "below_quality"):
        if any(row.get(f"{name}_runs") for row in rows):
            add(name, [_share(row.get(f"{name}_runs"), row["runs"]) for row in rows])
    normalize, quantities = rows[0]["normalize"], _quantities(rows)
    if normalize and set(quantities) & set(RUNTIMES):
        caption += f"; times divided by {normalize}"
    for quantity in quantities:
        name = f"{quantity}_norm" if normalize and quantity in RUNTIMES else quantity
        add(quantity, [_moments(row, name, sign) for row in rows])
    return caption, header, cells


def digest_notes(summary: Sequence[Row]) -> list[str]:
    """Return the sentences that explain the dashes of a digest, and limit its comparisons."""
    notes, quantities = [], _quantities(summary)
    for name in quantities:
        reasons = dict.fromkeys(str(row[f"{name}_gap"]) for row in summary if f"{name}_gap" in row)
        if reasons:
            notes.append(f"{name} has a dash where {', or where '.join(reasons)}.")
    if summary[0].get("sizes_differ") and "mean_distance" in quantities:
        notes.append(SIZES_DIFFER)
    return notes


def _quantities(rows: Sequence[Row]) -> list[str]:
    """Return the quantities that are worth a column, given how the rows' runs stop."""

    def known(quantity: str) -> bool:
        return any(row.get(f"{quantity}_mean") is not None for row in rows)

    stops = {row["stop"] for row in rows}
    # Only populations of one size have imbalances that compare.
    sizes = {(row["n"], row.get("population_size_mean")) for row in rows}
    alike = len(sizes) == len({row["n"] for row in rows})
    alike &= not any(
        x.get("population_size_std") or x.get("population_size_mean") == 1 for x in rows
    )
    distance = "budget" in stops or any(
        row["stop"] == "cover" and row.get("excess_at_cover_mean") is None for row in rows
    )
    wanted = {
        "t_feasible": "feasible" in stops or known("best"),
        "t_cover": stops != {"feasible"}
        and any(row["start"] != "worst" or row.get("t_cover_mean") for row in rows),
        "t_optimal": not stops <= {"feasible", "cover"},
        "excess_at_cover": "cover" in stops and any(x.get("excess_at_cover_mean") for x in rows),
        **dict.fromkeys(str(rows[0].get("aims", "")).splitlines(), stops != {"optimal"}),
        "mean_distance": distance,
        "relative_distance": distance and bool(rows[0].get("sizes_differ")),
        **{
            name: True
            for name, each in QUANTITIES.items()
            if each.final and name != "mean_distance"
        },
        "population_size": "budget" in stops and any(row["mu"] is None for row in rows),
        "imbalance": "budget" in stops and alike,
    }
    wanted["best"] = any(x["stop"] == "budget" or x["finished"] != x["runs"] for x in rows)
    return [name for name in wanted if wanted[name] and known(name)]


def _share(part: Cell, whole: Cell) -> str:
    return "-" if part is None else f"{part}/{whole}"


def _moments(row: Row, name: str, sign: str) -> str:
    mean, std = row.get(f"{name}_mean"), row.get(f"{name}_std")
    spread = None if std is None else float(std)
    return "-" if mean is None else mean_and_deviation(float(mean), spread, sign)


def _count_distinct(rows: Sequence[dict[str, str]], keys: Sequence[str]) -> int:
    return len({tuple(row[key] for key in keys) for row in rows})


def mean_and_deviation(mean: float, std: float | None, sign: str = "±") -> str:
    """Format "mean ± std" to three digits of the mean, and at least two of the deviation."""
    if not math.isfinite(mean):
        return f"{mean:.3g}"
    if (mean and not 1e-4 <= abs(mean) < 1e7) or (std and not 1e-7 <= std < 1e7):
        # A hypervolume may be large and vary little: the mean keeps the digits that vary.
        steady = round(math.log10(abs(mean)) - math.log10(std)) if mean and std else 0
        digits = min(max(2, steady + 1), 8)
        return f"{mean:.{digits}e}" + ("" if std is None else f" {sign} {std:.1e}")
    needed = [digits - math.floor(math.log10(abs(x))) for x, digits in ((mean, 2), (std, 1)) if x]
    decimals = min(max([0, *needed]), 7)
    return f"{mean:,.{decimals}f}" + ("" if std is None else f" {sign} {std:,.{decimals}f}")
