"""SMS-EMOA. docs/algorithms.md defines it, and gives the reasons for its refusals."""

from typing import Any

import numpy as np

from harness.base.native import kernel
from harness.components.algorithms.fixed_size import FixedSize


class SmsEmoa(FixedSize):
    name, place, title = "sms_emoa", 3, "SMS-EMOA"
    meaning = "SMS-EMOA: one offspring at a time, kept by rank and hypervolume"

    def steering_reference(self) -> list[float] | None:
        point = self.values["reference"]
        if point is None or self.problem.fixed_reference is not None:
            return None
        return [sign * value for sign, value in zip(self.problem.signs, point, strict=True)]

    def make_engine(self, problem: Any, variation: Any, tie_break: Any, start: Any) -> Any:
        point = self.steering_reference()
        if self.problem.fixed_reference is not None:
            point = [self.problem.fixed_reference] * len(self.problem.signs)
        engine = kernel("algorithms.sms_emoa.engine").SmsEmoaStep
        return engine(
            problem, variation, tie_break, start, mu=self.population_size, reference=point
        )

    def why_endless(self) -> str | None:
        problem = self.problem
        if self.stop == "feasible":
            return None
        if reason := self.why_front_does_not_fit():
            return reason
        if self.stop == "optimal" and (problem.diversity_flips or self.has_spare_members):
            if self.measure.blind:
                return "nothing leads to the optimal diversity. Use a `measure`"
            plateaus = self.has_spare_members or not problem.diversifies_without_plateaus
            if self.values["ties"] == "incumbent" and plateaus:
                return 'with ties = "incumbent" the measure can get stuck. Use another rule'
        point, front = self.steering_reference(), problem.front_vectors()
        if len(problem.signs) == 1 or self.starts_worst or point is None:
            return None
        if front is None or not (front * problem.signs > np.array(point)).all():
            return "a vector of the front adds no hypervolume. Move `reference` behind them all"
        return None
