"""Labels from config values."""

from harness.figures.model import Label, Math
from harness.model.formula import Formula, parse
from harness.model.keys import GRID_KEYS

_WRAPPERS = {
    "sqrt": (r"\sqrt{", "}"),
    "floor": (r"\lfloor ", r"\rfloor "),
    "ceil": (r"\lceil ", r"\rceil "),
    "log2": (r"\log_2(", ")"),
}


def value_label(key: str, value: str | None) -> Label:
    if value is None:
        return (f"no {key}",)
    if symbol := GRID_KEYS[key].symbol:
        return (Math(f"{symbol} = {tex(parse(value))}", f"{key} = {value}"),)
    if value in GRID_KEYS[key].titles:
        return (GRID_KEYS[key].titles[value],)
    return (value if key in ("problem", "measure", "mutation") else f"{key} = {value}",)


def axis_label(key: str) -> Label:
    return (f"{GRID_KEYS[key].label} ", Math(GRID_KEYS[key].symbol or key, key))


def joined(labels: list[Label]) -> Label:
    return tuple(part for label in labels for part in (", ", *label))[1:]


def runtime_label(normalize: str | None) -> Label:
    if normalize is None:
        return ("Runtime (iterations)",)
    return ("Runtime ", Math("/" + _grouped(parse(normalize), "+", "-", "/"), f"/ ({normalize})"))


def tex(formula: Formula) -> str:
    head, arguments = formula.head, formula.arguments
    if not arguments:
        return head if head.isdecimal() or head in "nk" else rf"\mathrm{{{head}}}"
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
    return f"({tex(formula)})" if formula.head in loose else tex(formula)
