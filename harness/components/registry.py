"""All components, by the key that chooses among them and by their names."""

from typing import Any

from harness.components.algorithms.base import Algorithm
from harness.components.component import Component, discover
from harness.components.key import Choice
from harness.components.measures.base import Measure
from harness.components.measures.own import OwnMeasure
from harness.components.mutations.base import Mutation
from harness.components.mutations.own import OwnMutation
from harness.components.problems.base import Problem
from harness.components.problems.own import OwnProblem

ROLES: dict[str, dict[str, Any]] = {
    key: discover(f"harness.components.{key}s", base)
    for key, base in (
        ("algorithm", Algorithm),
        ("problem", Problem),
        ("mutation", Mutation),
        ("measure", Measure),
    )
}
# These stand for a function of the user's.
OWN: dict[str, type[Component]] = {
    "problem": OwnProblem,
    "measure": OwnMeasure,
    "mutation": OwnMutation,
}


def component_class(role: str, value: object) -> Any:
    """Return the class for a value of the key `role`: a name, or a function of the user's."""
    return ROLES[role][value] if isinstance(value, str) else OWN[role]


def make(role: str, values: Choice) -> Any:
    """Return the problem, mutation or measure that the values choose."""
    return component_class(role, values[role])(values)


def make_algorithm(values: Choice) -> Algorithm:
    """Return the algorithm that the values choose, with all its parts."""
    parts = (make(role, values) for role in ("problem", "mutation", "measure"))
    algorithm: Algorithm = ROLES["algorithm"][values["algorithm"]](values, *parts)
    return algorithm
