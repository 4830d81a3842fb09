"""A mutation that is a function of the user's."""

from typing import Any

from harness.base.native import kernel
from harness.components.mutations.base import Mutation
from harness.user.compiled import native
from harness.user.function import UserFunction


class OwnMutation(Mutation):
    meaning = "a mutation of your own"

    def __str__(self) -> str:
        return str(self.values["mutation"])

    def kernel(self) -> Any:
        function = operator(self.values["mutation"], "mutation", self.n)
        return kernel("mutations.own").UserMutation(function)


def operator(function: UserFunction, role: str, n: int) -> Any:
    """Return the kernel that calls a mutation or a repair of the user's."""
    return kernel("base.operator").Operator(function.callable, role, n, native)
