"""Explains why a measure of the user's has no value for the final population of a run."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.user import probes
from harness.user.function import UserFunction, running
from harness.user.source import frames


def no_value_warning(measure: UserFunction, ones: NDArray[Any], size: int) -> str:
    """Return the warning for a population on which the measure gave no number."""
    probe = (ones.astype(np.int64), size)
    with running([measure]):
        error, value = probes.error(measure.callable, probe), probes.value(measure.callable, probe)
    if error:
        what, fix = f"raised {type(error).__name__}: {error}{frames(error)}", "Mend the function"
    elif isinstance(value, tuple) and value:
        what = "returned NaN or None"
        fix = "Return a number, also where `ones` is 0 or `size`: 0 * log(0) is NaN"
    else:
        what, fix = "returned no number", "Return a number, or a tuple of numbers"
    return f"The measure {measure} has empty cells, since on a final population it {what}. {fix}."
