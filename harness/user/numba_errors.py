"""Turns Numba's long refusals to compile into one message with a fix."""

import re

from harness.user.files import is_users_code

_INPUT = "The first argument is a one-dimensional array of int64"
_PLACE = re.compile(r'(?:File "(.+?)", line |(?: at|Raised from) (\S.*?) \()(\d+)')
_PREAMBLE = ("Failed in ", "During:")


def explain_error(error: BaseException) -> str | None:
    """Return a short message if the error says that Numba cannot compile a function."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    if isinstance(error, TypeError) and text.startswith("No matching definition for argument"):
        return f"its Numba signature does not fit. {_INPUT}: write int64[:], or no signature"
    if type(error).__module__ != "numba.core.errors":
        return None
    lines = [line.strip() for line in text.splitlines()]
    cause = next((line for line in lines if line and not line.startswith(_PREAMBLE)), "")
    places = ((first or second, line) for first, second, line in _PLACE.findall(text))
    where = next((f" at {file}, line {line}" for file, line in places if is_users_code(file)), "")
    if re.search(r"BLAS|\b(?:dot|vdot|matmul)\b", text):
        cause = "it has @ and np.dot only for two arrays of the same float type"
        fix = "Write (WEIGHTS * x).sum() in place of WEIGHTS @ x"
    else:
        fix = "Rewrite that with loops and NumPy arrays, or remove the decorator"
    return f"Numba cannot compile it{where}: {cause[:200].rstrip('.:')}. {_INPUT}. {fix}"
