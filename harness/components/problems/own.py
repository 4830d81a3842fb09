"""A problem that is a function of the user's, with its constraints."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.base.native import kernel
from harness.components.key import FORMAT_2, Choice, Key, Other, Stream
from harness.components.problems.base import Problem
from harness.components.problems.instance import INSTANCE
from harness.user.compiled import native
from harness.user.function import UserFunction, functions_in

MINIMIZE, CONSTRAINT = (
    Key(name, reader, meaning, stream=Stream.IDENTITY, since=FORMAT_2, single=True)
    for name, reader, meaning in (
        ("minimize", Other.SWITCHES, "which objectives are minimised"),
        ("constraint", Other.FUNCTIONS, "by how much a string is infeasible"),
    )
)


class OwnProblem(Problem):
    """A user who declares a `front` vouches that mutation of several bits can reach it."""

    keys, meaning = (MINIMIZE, CONSTRAINT, INSTANCE), "a problem of your own"
    cover_flips = 2
    extremes_on_front = True

    def __init__(self, values: Choice) -> None:
        super().__init__(values)
        self.function: UserFunction = values["problem"]
        self.objectives, self.minimized = self.function.outputs, values["minimize"]
        self.constrained = values["constraint"] is not None
        front = self.function.front
        self._on_front = None if front is None else front.test(self.minimized)
        if front is not None and self.quality is None:
            self.front_size = len(front.vectors)

    def __str__(self) -> str:
        return self.function.label

    @classmethod
    def default_milestone(cls, choice: Choice) -> str | None:
        return "cover" if choice["problem"].has_front else None

    def front_vectors(self) -> NDArray[np.float64] | None:
        return None if self.function.front is None else self.function.front.vectors

    def make_kernel(self) -> Any:
        return kernel("problems.own").Function(
            self.n,
            self.function.callable,
            self.front_size,
            self._on_front,
            constraints=[each.callable for each in functions_in(self.values["constraint"])],
            objectives=self.objectives or 0,
            compile=native,
        )
