"""A few fixed inputs, whose values tell one function from another. Stores depend on them."""

import copy
import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.base.native import kernel

Probe = tuple[Any, ...]  # the arguments of one call
Value = tuple[str, ...] | str  # the numbers that came back, or how the call failed

CRASHED = "crashed"
NO_STRING = "no string"
OPERATORS = ("mutation", "repair")
RANDOM_OPERATORS = (
    "Draw random numbers only from the `rng` that a mutation of your own gets. A repair has none, "
    "so do a random repair at the end of such a mutation"
)


def probes(role: str, n: int) -> list[Probe]:
    """Return the inputs for a function of this role.

    Random strings have about n/2 ones and no long runs, so these spread over both.
    """
    if role == "measure":
        return [
            (np.zeros(n, np.int64), 1),
            (_shuffled(n, 0) % 3, 2),
            (_shuffled(n, 1) % 8, 7),
            (np.arange(n, dtype=np.int64) * 64 // (n - 1), 64),
        ]
    strings = [np.arange(n) < ones for ones in (0, n, n // 2)]
    strings += [_shuffled(n, i) < share * n for i, share in enumerate((0.2, 0.5, 0.8))]
    members = np.array(strings, np.int64)
    ones, size = members.sum(axis=0), len(members)
    if role == "mutation":
        return [(x, ones, size, np.random.default_rng(i)) for i, x in enumerate(members)]
    if role == "repair":
        return [(x, members[i - 1], ones, size) for i, x in enumerate(members)]
    return [(x,) for x in members]


def value(function: Callable[..., Any], probe: Probe) -> Value:
    """Return the function's numbers on a probe as text, or the name of the error it raises.

    Of an operator's offspring, the numbers are the positions that have changed. A run may never
    meet a probe, so a failure on one is no fault yet.
    """
    try:
        result = _call(function, probe)
        if _is_for_operator(probe):
            if _why_no_string(result, probe):
                return NO_STRING
            return tuple(map(str, np.flatnonzero(np.asarray(result) != probe[0])))
        if isinstance(result, bool | np.bool_):
            return (str(result),)
        return tuple(repr(x + 0.0) for x in np.asarray(result, float).ravel().tolist())
    except (Exception, SystemExit) as failure:
        return type(failure).__name__


def fault(function: Callable[..., Any], probe: Probe) -> str | None:
    """Return why an operator's result on a probe is no offspring, and the fix."""
    return _why_no_string(_call(function, probe), probe)


def _why_no_string(result: object, probe: Probe) -> str | None:
    reason: str | None = kernel("base.operator").why_no_string(result, len(probe[0]))
    return reason


def _is_for_operator(probe: Probe) -> bool:
    """Return whether a probe is for a mutation or a repair. Only they take four arguments."""
    return len(probe) == 4


def error(function: Callable[..., Any], probe: Probe) -> BaseException | None:
    """Return what the function raises on a probe."""
    try:
        _call(function, probe)
    except (Exception, SystemExit) as failure:
        return failure
    return None


def returns_function(function: Callable[..., Any], probe: Probe) -> bool:
    try:
        return callable(_call(function, probe))
    except (Exception, SystemExit):
        return False


def _call(function: Callable[..., Any], probe: Probe) -> Any:
    silenced: Any = {
        category: "ignore" for category, action in np.geterr().items() if action == "warn"
    }
    with np.errstate(**silenced):
        return function(*map(copy.deepcopy, probe))


def numbers(value: tuple[str, ...]) -> list[float]:
    """Return the numbers that a value holds as text, with 1 for True and 0 for False."""
    return [float({"True": "1", "False": "0"}.get(text, text)) for text in value]


def describe(probe: Probe, first: Value, second: Value) -> str:
    """Return the part of a message that shows two different values on one probe."""
    digits = (" " if len(probe) == 2 else "").join(map(str, probe[0][:60]))
    shown = [x if isinstance(x, str) else f"({', '.join(x)})" for x in (first, second)]
    if _is_for_operator(probe):
        shown = [f"flips at {x[:80]}" if x.startswith("(") else x for x in shown]
    more = "..." if len(probe[0]) > 60 else ""
    return f"on the input {digits}{more}: {shown[0]}, then {shown[1]}"


def _shuffled(n: int, number: int) -> NDArray[np.int64]:
    words = np.frombuffer(hashlib.shake_256(f"probe {number}".encode()).digest(8 * n), "<u8")
    return np.argsort(words, kind="stable").astype(np.int64)
