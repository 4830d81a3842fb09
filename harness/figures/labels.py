"""Labels from config values."""

from collections.abc import Sequence

from harness.analysis.cells import point_cells
from harness.analysis.digest import setting_cells
from harness.base.formula import Formula, parse_rule
from harness.components.registry import ROLES
from harness.figures.text import Label, Math
from harness.model.keys import key_named
from harness.model.recorded import QUANTITIES
from harness.model.setting import abridged
from harness.model.study import Experiment

_MILESTONES = {
    "t_feasible": "first optimal member",
    "t_cover": "front covered",
    "t_optimal": "optimal diversity",
}
# With one objective there is no front to speak of. A good member has `quality`, or is optimal.
_GOOD = {"t_feasible": "first good member", "t_cover": "all members good"}
_WRAPPERS = {
    "sqrt": (r"\sqrt{", "}"),
    "floor": (r"\lfloor ", r"\rfloor "),
    "ceil": (r"\lceil ", r"\rceil "),
    "log2": (r"\log_2(", ")"),
}


def value_label(key: str, value: str | None) -> Label:
    """Return the label for one value or rule of a key."""
    if value is None:
        return (f"no {key}",)
    if symbol := key_named(key).symbol:
        return (Math(f"{symbol} = {tex(parse_rule(value))}", f"{key} = {value}"),)
    if value in key_named(key).titles:
        return (key_named(key).titles[value],)
    return (value if key in (*ROLES, "instance") else f"{key} = {abridged(value)}",)


def axis_label(key: str) -> Label:
    label, symbol = key_named(key).label, key_named(key).symbol
    return (f"{label} ", Math(symbol, symbol.lstrip("\\"))) if symbol else (label,)


def milestone_name(quantity: str, experiment: Experiment) -> str:
    return (_MILESTONES | (_GOOD if has_one_objective(experiment) else {}))[quantity]


def has_one_objective(experiment: Experiment) -> bool:
    return all(len(point.setting.signs) == 1 for point in experiment.distinct)


def runtime_label(quantities: Sequence[str], experiment: Experiment) -> Label:
    """Return the y label for runtimes. Where there are several, the legend names them."""
    name, normalize = "Iterations", experiment.normalize
    if len(quantities) == 1:
        name = QUANTITIES[quantities[0]].label
        if has_one_objective(experiment):
            name = f"Iterations to {milestone_name(quantities[0], experiment)}"
    if normalize is None:
        return (name,)
    return (
        f"{name} ",
        Math("/" + _grouped(parse_rule(normalize), "+", "-", "/"), f"/ ({normalize})"),
    )


def shared_text(experiment: Experiment) -> str:
    """Return what all settings have in common, in brackets, for a caption."""
    return f" ({setting_cells([point_cells(point) for point in experiment.points])[0]})"


def tex(formula: Formula) -> str:
    """Typeset a formula as TeX mathematics."""
    head, arguments = formula.head, formula.arguments
    if not arguments:
        word = head.replace("_", r"\_")
        return head if head.isdecimal() or head in ("n", "k") else rf"\mathrm{{{word}}}"
    if head == "negate":
        return "-" + _grouped(arguments[0], "+", "-")
    if head == "^":
        return f"{_grouped(arguments[0], *'+-*/^', 'negate')}^{{{tex(arguments[1])}}}"
    if head in "+-":
        return f"{tex(arguments[0])} {head} {_grouped(arguments[1], '+', '-', 'negate')}"
    if head == "/":
        return f"{_grouped(arguments[0], *'+-')}/{_grouped(arguments[1], *'+-*/', 'negate')}"
    if head == "*":
        left, right = _grouped(arguments[0], *"+-/"), _grouped(arguments[1], *"+-/", "negate")
        numeric = right[0].isdigit() or right.startswith(r"\mathrm")
        return left + (r" \cdot " if numeric else " ") + right
    opening, closing = _WRAPPERS.get(head, (rf"\{head}(", ")"))
    return opening + ", ".join(map(tex, arguments)) + closing


def _grouped(formula: Formula, *loose: str) -> str:
    """Typeset a formula, in brackets if its operator is one of the `loose` ones."""
    return f"({tex(formula)})" if formula.head in loose else tex(formula)
