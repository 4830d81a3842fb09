"""A unit for an axis whose values are too large, too small or too close to draw as they are."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from harness.figures.text import Label, Math

_FARTHEST = 30  # powers of ten from 1
_CLOSEST = Decimal("1e-5")  # the range of the values over their size; TeX resolves no less


@dataclass(frozen=True)
class Unit:
    """The offset and scale of an axis: a value v is drawn at (v - offset) / 10^power."""

    offset: Decimal = Decimal(0)
    power: int = 0

    @staticmethod
    def fitting(
        values: Sequence[float], spreads: Sequence[float] = (), shift: bool = True
    ) -> "Unit":
        """Choose the unit for finite values. It has an offset only if it may `shift` them."""
        low, high = Decimal(min(values, default=0)), Decimal(max(values, default=0))
        width = max(high - low, Decimal(max(spreads, default=0)))
        offset, size = Decimal(0), max(-low, high, width)
        if shift and 0 < width < _CLOSEST * size:
            step = Decimal(10) ** (width.adjusted() + 1)
            offset, size = (math.floor(low / step) * step).normalize(), width
        return Unit(offset, size.adjusted() if size and abs(size.adjusted()) > _FARTHEST else 0)

    def place(self, value: float) -> float:
        if self == Unit():
            return value
        return float((Decimal(value) - self.offset).scaleb(-self.power))

    def length(self, spread: float) -> float:
        return float(Decimal(spread).scaleb(-self.power)) if self.power else spread

    def label(self, label: Label) -> Label:
        if self.offset:
            label += (f", less {self._offset_text}{',' if self.power else ''}",)
        if self.power:
            label += (" ", Math(f"/\\,10^{{{self.power}}}", f"/ 1e{self.power}"))
        return label

    def headers(self) -> tuple[str, str]:
        """Return the names of a column of means and of one of deviations."""
        mean = f"(mean - {self._offset_text})" if self.offset else "mean"
        divisor = f" / 1e{self.power}" if self.power else ""
        return mean + divisor, "std" + divisor

    @property
    def _offset_text(self) -> str:
        return f"{self.offset:,f}" if abs(self.offset.adjusted()) < 16 else f"{self.offset:e}"
