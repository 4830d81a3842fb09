"""A measure that is a function of the user's."""

from typing import Any

from harness.base.native import kernel
from harness.components.measures.base import Measure
from harness.user.compiled import native


class OwnMeasure(Measure):
    meaning = "a measure of your own"

    def __str__(self) -> str:
        return str(self.values["measure"])

    def kernel(self) -> Any:
        return kernel("measures.own").UserMeasure(self.values["measure"].callable, native)
