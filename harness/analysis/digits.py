"""Numbers as people read them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from harness.model.table import Row

_MOST_DECIMALS = 7
_MOST_DIGITS = 10  # of a number that is written out


def short(value: float, digits: int = 3) -> str:
    """Format a number to so many digits, with all those before the point if they are few."""
    large = 10 ** (digits - 1)
    if large <= abs(value) < 1e7 or (abs(value) < large and value == round(value)):
        return f"{value:,.0f}"
    return f"{value:#.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def told_apart(values: Sequence[float]) -> list[str]:
    """Format some numbers to three digits, or as many more as keep those that differ apart."""
    for digits in range(3, 9):
        texts = [short(value, digits) for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts


def percentage(share: float) -> str:
    """Format a share so that only none is 0%, and only all is 100%."""
    percent = round(100 * share)
    if 0 < share < 1:
        percent = min(max(percent, 1), 99)
    return f"{percent}%"


@dataclass(frozen=True)
class Digits:
    """One format for all the means and deviations of a column."""

    decimals: int = 0
    scientific: bool = False

    @classmethod
    def fitting(cls, cells: Iterable[tuple[float, float | None]]) -> "Digits":
        """Return the format that gives each mean three digits, and each deviation two."""
        finite = [(mean, std) for mean, std in cells if math.isfinite(mean)]
        wanted = [(x, digits) for cell in finite for x, digits in zip(cell, (3, 2), strict=True)]
        powers = [(_power(x), digits, x == round(x)) for x, digits in wanted if x]
        if not powers:
            return cls()
        decimals = max(0 if whole else digits - 1 - power for power, digits, whole in powers)
        decimals, largest = max(decimals, 0), max(power for power, _, _ in powers)
        if decimals <= _MOST_DECIMALS and largest + 1 + decimals <= _MOST_DIGITS:
            return cls(decimals)
        # A hypervolume may be large and vary little: the mean keeps the digits that vary.
        steady = max(
            (_power(mean) - _power(std) for mean, std in finite if mean and std), default=0
        )
        return cls(min(max(2, steady + 1), 8), scientific=True)

    def mean(self, value: float) -> str:
        return f"{value:.{self.decimals}e}" if self.scientific else f"{value:,.{self.decimals}f}"

    def deviation(self, value: float) -> str:
        return f"{value:.1e}" if self.scientific else self.mean(value)


def _power(value: float) -> int:
    """Return the power of ten of a number's first digit."""
    return math.floor(math.log10(abs(value)))


def column_digits(rows: Sequence[Row], columns: Sequence[str]) -> dict[str, Digits]:
    """Return one format for each column of means that has values, and for its deviations."""
    found: dict[str, Digits] = {}
    for name in columns:
        partner = f"{name.removesuffix('mean')}std"
        cells = [(row.get(name), row.get(partner)) for row in rows if name.endswith("mean")]
        numbers = [
            (x, y if isinstance(y, float) else None) for x, y in cells if isinstance(x, float)
        ]
        if numbers:
            found |= dict.fromkeys({name, partner} & set(columns), Digits.fitting(numbers))
    return found
