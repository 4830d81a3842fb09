"""Checks on the probes that Numba's machine code does what its Python source says."""

import math
import sys
import time
from collections.abc import Sequence
from types import FrameType
from typing import Any

from harness.user import probes
from harness.user.files import is_users_code
from harness.user.numba_copies import Function, bounds_checked_copy, dispatchers, python_copy
from harness.user.numba_errors import explain_error
from harness.user.probes import Probe, Value
from harness.user.source import frames

_PYTHON_SECONDS = 0.5  # for all the probes; code that needs Numba can take hours without it
_ROUNDING = 1e-9  # relative; sums of doubles differ this much at most with their order
_SINGLE_ROUNDING = 1e-3  # the same for 32-bit floats
_OUT_OF_BOUNDS = IndexError.__name__

# Pairs of values from Python and Numba whose difference has been looked into in this process.
_settled: set[tuple[tuple[Value, ...], ...]] = set()


class _TooSlow(BaseException):
    """The plain Python form of a function has used up its time."""


def check_bounds(function: Function, inputs: Sequence[Probe]) -> tuple[list[Value] | None, bool]:
    """Return the Python original's values, unless it is slow, and whether it leaves an array.

    This never runs unchecked machine code, which could write outside an array.
    """
    originals = _python_values(function, inputs)
    if originals is not None and _OUT_OF_BOUNDS not in originals:
        return originals, False
    checked = bounds_checked_copy(function)
    values = [probes.value(checked, probe) for probe in inputs]
    if all(value == _OUT_OF_BOUNDS for value in values):
        error = probes.error(checked if originals is None else python_copy(function), inputs[0])
        raise ValueError(
            f"it raises IndexError on every probe: {error}{frames(error)}. Numba would read "
            "past the end of the array instead. Make n agree with your data"
        )
    return originals, _OUT_OF_BOUNDS in values


def check_compiles(function: Function, inputs: Sequence[Probe], values: Sequence[Value]) -> None:
    """Raise ValueError if a probe failed because Numba cannot compile the function."""
    failures = [value for value in values if isinstance(value, str)]
    for failure in dict.fromkeys(failures if "numba" in sys.modules else ()):
        error = probes.error(function, inputs[values.index(failure)])
        if error and (message := explain_error(error)):
            raise ValueError(message)


def check_values(
    function: Function, inputs: Sequence[Probe], values: list[Value], originals: list[Value] | None
) -> str | None:
    """Raise ValueError if the machine code is out of date, and warn where Numba differs."""
    if values == originals:
        return None
    pair = (tuple(values), tuple(originals or ()))
    if pair not in _settled:
        _refuse_outdated(function, inputs, values)
        if originals:
            _settled.add(pair)
    for probe, value, original in zip(inputs, values, originals or (), strict=False):
        if isinstance(original, tuple) and not _close(value, original, _SINGLE_ROUNDING):
            return (
                "gives other values in plain Python than with Numba, "
                f"{probes.describe(probe, original, value)}. The runs use Numba's. Look for an "
                "integer that outgrows 64 bits, or for random numbers."
            )
    return None


def _refuse_outdated(function: Function, inputs: Sequence[Probe], values: list[Value]) -> None:
    """Raise ValueError if compiling the function anew changes its values."""
    parts, fresh = dispatchers(function), bounds_checked_copy(function)
    reordered = any(x.targetoptions.get(key) for x in parts for key in ("fastmath", "parallel"))
    cached = any(part.stats.cache_hits for part in parts)
    rounding = (_ROUNDING if cached else _SINGLE_ROUNDING) if reordered else 0.0
    for probe, value in zip(inputs, values, strict=True):
        expected = probes.value(fresh, probe)
        if isinstance(expected, str) or _close(value, expected, rounding):
            continue
        if probes.value(function, probe) != value or probes.value(fresh, probe) != expected:
            return  # noise, which has a message of its own
        if cached:
            cause = "Numba's cache holds code from before its data changed"
            fix = "Remove cache=True, or delete the .nbi and .nbc files in __pycache__"
        else:
            cause = "Numba keeps the values that its globals had when it was compiled"
            fix = "Define it again, or call .recompile() on it and on the functions that it calls"
        difference = probes.describe(probe, value, expected)
        raise ValueError(f"its machine code differs from its source, {difference}. {cause}. {fix}")


def _close(first: Value, second: Value, rounding: float) -> bool:
    if first == second:
        return True
    if isinstance(first, str) or isinstance(second, str) or len(first) != len(second):
        return False
    for a, b in zip(probes.numbers(first), probes.numbers(second), strict=True):
        if math.isnan(a) and math.isnan(b):
            continue
        tolerance = 0 if a.is_integer() and b.is_integer() and abs(a) < 2**24 else rounding
        if not math.isclose(a, b, rel_tol=tolerance, abs_tol=tolerance):
            return False
    return True


def _python_values(function: Function, inputs: Sequence[Probe]) -> list[Value] | None:
    copy, deadline = python_copy(function), time.monotonic() + _PYTHON_SECONDS

    def watch(_frame: FrameType, _event: str, _argument: Any) -> Any:
        if time.monotonic() > deadline:
            raise _TooSlow
        return watch

    def watch_own_code(frame: FrameType, _event: str, _argument: Any) -> Any:
        return watch if is_users_code(frame.f_code.co_filename) else None

    before = sys.gettrace()
    sys.settrace(watch_own_code)
    try:
        return [probes.value(copy, probe) for probe in inputs]
    except _TooSlow:
        return None
    finally:
        sys.settrace(before)
