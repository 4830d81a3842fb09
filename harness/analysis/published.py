"""The points of the paper's three data figures, which are the work of its authors."""

import csv
import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from harness.model.formula import parse
from harness.model.setting import Setting

CREDIT = "Antipov, Neumann, Neumann and Sutton, arXiv 2404.11496"


@dataclass(frozen=True)
class Published:
    experiment: str
    k_rule: str
    label: str  # the quantity as the paper plots it
    quantity: str  # the same in our terms, before it is divided
    divisor: float
    runs: int
    mean: float
    std: float  # with divisor `runs`, as the paper's error bars have it

    @property
    def sample_std(self) -> float:
        return self.std * math.sqrt(self.runs / (self.runs - 1))


def published_points(setting: Setting) -> list[Published]:
    if not setting.is_papers_algorithm:
        return []
    return _by_setting().get((setting.n, setting.k, setting.measure, str(setting.start)), [])


@cache
def _by_setting() -> dict[tuple[int, int | None, str, str], list[Published]]:
    points: dict[tuple[int, int | None, str, str], list[Published]] = {}
    with (Path(__file__).parent.parent / "data" / "published.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            n, k = int(row["n"]), int(row["k"])
            quantity, _, scale = row["quantity"].partition("/")
            if quantity == "imbalance_at_cover":
                quantity, scale = "excess_at_cover", "1"
            start = "worst" if row["experiment"] == "worst_start" else "random"
            points.setdefault((n, k, row["measure"], start), []).append(
                Published(
                    experiment=row["experiment"],
                    k_rule=row["k_rule"],
                    label=row["quantity"],
                    quantity=quantity,
                    divisor=float(parse(scale).value(n, k)),
                    runs=int(row["runs"]),
                    mean=float(row["mean"]),
                    std=float(row["std"]),
                )
            )
    return points
