"""The (mu + 1) EA, which is SMS-EMOA with one objective and an optional threshold."""

from typing import Any

from harness.base.native import kernel
from harness.components.algorithms.fixed_size import MU
from harness.components.algorithms.sms_emoa import SmsEmoa
from harness.components.key import FORMAT_2, Key, Number

QUALITY = Key(
    "quality",
    Number(
        False, ("n", "k", "start"), "-1e300", "1e300", "Use a value that the objective can have"
    ),
    "the value that is good enough",
    since=FORMAT_2,
    redefines_times=True,
    label="Quality threshold",
    symbol="q",
)
_MOST_SPARSE = 1024  # members, if a measure needs the distance between each two


class Ea(SmsEmoa):
    name, place, title, spellings = "ea", 4, "(μ+1) EA", ("(mu+1) EA",)
    meaning = "the (mu+1) EA on one objective, with an optional quality threshold"
    keys, ties = (QUALITY, MU), ("offspring", "incumbent", "random")
    engines = {"step": 1, "sparse": 1}  # noqa: RUF012

    def steering_reference(self) -> None:
        """With one objective, the least value goes wherever the point lies."""

    def suits_sparse_engine(self) -> bool:
        small = self.measure.blind or self.population_size <= _MOST_SPARSE
        return small and super().suits_sparse_engine()

    def default_engine(self) -> str:
        return "sparse" if self.suits_sparse_engine() else "step"

    def make_engine(self, problem: Any, variation: Any, tie_break: Any, start: Any) -> Any:
        if self.values["engine"] == "sparse":
            engine = kernel("algorithms.sparse.ea").SparseEa
        else:
            engine = kernel("algorithms.ea").EaStep
        return engine(problem, variation, tie_break, start, mu=self.population_size)

    def check(self) -> None:
        if len(self.problem.signs) > 1:
            raise ValueError(
                f"`algorithm`: {self} needs one objective, but {self.problem} has "
                f'{len(self.problem.signs)}. Use another, such as "gsemo"'
                + (', or form = "constrained"' if self.values["form"] else "")
            )
        super().check()
