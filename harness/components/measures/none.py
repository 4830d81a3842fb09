"""No diversity measure, as in the plain algorithms."""

from typing import Any

from harness.base.native import kernel
from harness.components.measures.base import Measure


class NoMeasure(Measure):
    name, place, title = "none", 4, "No diversity measure"
    meaning = "no measure: only `ties` decides"
    blind = True

    def kernel(self) -> Any:
        return kernel("base.measure").Measure(blind=True)
