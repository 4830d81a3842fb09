"""A problem, constraint or measure that the user wrote, and what identifies it."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

from harness.base.errors import HarnessError
from harness.user import probes
from harness.user.front import Front
from harness.user.source import Source
from harness.user.workspace import active


@dataclass(frozen=True)
class UserFunction:
    label: str  # in reports
    name: str  # in the random stream
    fingerprint: str  # of its files; once it is examined at some n, of its values too
    source: Source = field(compare=False, repr=False)
    has_front: bool = field(default=False, compare=False)
    earlier: tuple[str, ...] = field(default=(), compare=False)  # fingerprints in format 1
    # These are known once it is examined.
    values: tuple[probes.Value, ...] = field(default=(), compare=False)
    front: Front | None = field(default=None, compare=False)
    seconds: float = field(default=0.0, compare=False)  # of a call
    travels: bool = field(default=True, compare=False)  # whether other processes can run it

    def __str__(self) -> str:
        return self.label

    @property
    def callable(self) -> Callable[..., Any]:
        return self.source.function(self.name)

    @property
    def compiled(self) -> bool:
        """By Numba, which keeps no state between calls. Other code may not be safe in threads."""
        return type(self.callable).__module__.startswith("numba.")

    @property
    def outputs(self) -> int | None:
        """How many numbers it returns, unless it failed on every probe."""
        return next((len(each) for each in self.values if isinstance(each, tuple)), None)

    def confirm(self, role: str, n: int) -> None:
        """Check, once in each process, that this is the function that the caller examined."""
        confirmed = self.source.loaded().confirmed
        if self.fingerprint in confirmed:
            return
        for probe, expected in zip(probes.probes(role, n), self.values, strict=True):
            found = expected if expected == probes.CRASHED else probes.value(self.callable, probe)
            if found != expected:
                raise HarnessError(
                    f"the {role} {self} gives other values here than when the run began, "
                    f"{probes.describe(probe, expected, found)}. Give every worker the same "
                    "data and libraries, and leave them as they are during a run"
                )
        confirmed.add(self.fingerprint)


def running(functions: Sequence[UserFunction]) -> AbstractContextManager[None]:
    """Within this, and only there, the functions may be called."""
    workspaces = [each.source.loaded().workspace for each in functions]
    return active(workspaces, shared=all(each.compiled for each in functions))
