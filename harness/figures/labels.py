"""Labels from config values."""

from collections.abc import Sequence

from harness.analysis.tables.captions import shared_keys
from harness.analysis.variants import named_value
from harness.analysis.wording import title
from harness.base.formula import Formula, parse_rule
from harness.components.registry import ROLES
from harness.figures.text import Label, Math
from harness.model.keys import key_named
from harness.model.setting import abridged
from harness.model.study import Experiment, Point

_WRAPPERS = {
    "sqrt": (r"\sqrt{", "}"),
    "floor": (r"\lfloor ", r"\rfloor "),
    "ceil": (r"\lceil ", r"\rceil "),
    "log2": (r"\log_2(", ")"),
}


def value_label(point: Point, name: str) -> Label:
    """Return the label for a point's value or rule of a key."""
    key, value = key_named(name), point.rules[name]
    if value is None:
        return (f"no {name}",)
    if point.label(value) != value:
        return (point.label(value),)
    if key.symbol and point.label(name) == name:
        return (Math(f"{key.symbol} = {tex(parse_rule(value))}", f"{name} = {value}"),)
    if value in key.titles:
        return (key.titles[value],)
    if name == "repair":
        return (named_value(point, name),)
    return (value if name in (*ROLES, "instance") else f"{point.label(name)} = {abridged(value)}",)


def axis_label(point: Point, name: str) -> Label:
    label, symbol = key_named(name).label, key_named(name).symbol
    if not symbol or point.label(name) != name:
        return (point.label(name, label),)
    return f"{label} ", Math(symbol, symbol.lstrip("\\"))


def runtime_label(quantities: Sequence[str], experiment: Experiment) -> Label:
    """Return the y label for runtimes. Where there are several, the legend names them."""
    name = title(quantities[0], experiment) if len(quantities) == 1 else "Iterations"
    normalize = experiment.normalize
    if normalize is None:
        return (name,)
    return (
        f"{name} ",
        Math("/" + _grouped(parse_rule(normalize), "+", "-", "/"), f"/ ({normalize})"),
    )


def shared_sentence(experiment: Experiment) -> str:
    """Return what all settings have in common, as the last sentence of a caption."""
    return f"All settings of {experiment.name} have {shared_keys(experiment)}."


def tex(formula: Formula) -> str:
    """Typeset a formula as TeX mathematics."""
    head, arguments = formula.head, formula.arguments
    if not arguments:
        word = head.replace("_", r"\_")
        return head if head.isdecimal() or head in ("n", "k", "e") else rf"\mathrm{{{word}}}"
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
    if head == "binom":
        # This is the one spelling that both Matplotlib and a plain article know.
        return rf"\mathrm{{binom}}({tex(arguments[0])}, {tex(arguments[1])})"
    opening, closing = _WRAPPERS.get(head, (rf"\{head}(", ")"))
    return opening + ", ".join(map(tex, arguments)) + closing


def _grouped(formula: Formula, *loose: str) -> str:
    """Typeset a formula, in brackets if its operator is one of the `loose` ones."""
    return f"({tex(formula)})" if formula.head in loose else tex(formula)
