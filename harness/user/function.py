"""A problem, constraint, measure or operator that the user wrote, and what identifies it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any

from harness.base.errors import HarnessError
from harness.user import probes
from harness.user.call import Call
from harness.user.compiled import native
from harness.user.front import Front
from harness.user.numba_copies import bounds_checked_copy
from harness.user.source import Source
from harness.user.threads import limited_numba_threads
from harness.user.workspace import active


@dataclass(frozen=True)
class UserFunction:
    """One of the user's functions, with what is known about it. It can be sent to workers."""

    label: str  # as reports show it
    name: str  # as it enters the random stream
    fingerprint: str  # a digest of its files and, once it is examined, of its values and front
    source: Source = field(compare=False, repr=False)
    has_front: bool = field(default=False, compare=False)
    call: Call | None = None  # until its arguments have values: the call that will make it
    # Its fingerprints in earlier store formats.
    format_1: tuple[str, ...] = field(default=(), compare=False)
    format_2: str = field(default="", compare=False)
    # These are known once it is examined.
    values: tuple[probes.Value, ...] = field(default=(), compare=False)
    outputs: int | None = field(default=None, compare=False)  # how many numbers it returns
    front: Front | None = field(default=None, compare=False)
    seconds: float = field(default=0.0, compare=False)  # the time of one call
    sendable: bool = field(default=True, compare=False)  # whether other processes can run it
    parallel: bool = field(default=False, compare=False)  # whether it uses Numba's own threads
    needs_bounds: bool = field(default=False, compare=False)  # its Numba code must check indices
    warning: str | None = field(default=None, compare=False)
    # Of the libraries that make its random numbers, as files.py names them.
    versions: Mapping[str, str] = field(default_factory=dict, compare=False)

    def __str__(self) -> str:
        return self.label

    @property
    def arguments(self) -> str:
        """The values that it was made with, as they enter the random stream.

        An instance is a key of the setting, so neither its name nor its format counts here.
        """
        return self.source.call.text(lambda _: "instance") if self.source.call else ""

    @property
    def declared_n(self) -> object:
        """Its attribute `n`, or None."""
        return getattr(self.source.function(self.name), "n", None)

    @property
    def callable(self) -> Callable[..., Any]:
        """The function itself in this process. Call it only within `running`."""
        function = self.source.function(self.name)
        if not self.needs_bounds:
            return function
        checked = self.source.loaded().checked
        if self.name not in checked:
            checked[self.name] = bounds_checked_copy(function)
        return checked[self.name]

    @property
    def compiled(self) -> bool:
        """Whether it is a Numba function."""
        return type(self.callable).__module__.startswith("numba.")

    @property
    def thread_safe(self) -> bool:
        """Whether threads may call it at once.

        Numba code keeps no state, but its own pool aborts if two threads enter it at once.
        """
        return self.compiled and not self.parallel

    def confirm(self, role: str, n: int) -> None:
        """Check, once in each process, that this is the function that the caller examined."""
        confirmed = self.source.loaded().confirmed
        if self.fingerprint in confirmed:
            return
        if changed := self.source.changed(self.versions):
            raise HarnessError(
                f"{changed[0]} on a worker is not {self.versions[changed[0]]}, so the {role} "
                f"{self} may draw other random numbers there. Install the same on every machine"
            )
        for probe, expected in zip(probes.probes(role, n), self.values, strict=True):
            found = expected if expected == probes.CRASHED else probes.value(self.callable, probe)
            if found != expected:
                raise HarnessError(
                    f"the {role} {self} gives other values here than when the run began, "
                    f"{probes.describe(probe, expected, found)}. Give every worker the same "
                    "data and libraries, and leave them as they are during a run"
                )
        if self.compiled:  # so that no replicate's time includes compiling the wrapper
            native(self.callable, role.split()[0])  # without the number of "constraint 2"
        confirmed.add(self.fingerprint)


@contextmanager
def running(functions: Sequence[UserFunction]) -> Iterator[None]:
    """Put the functions' modules, folder and environment in force. Call them only in here."""
    workspaces = [each.source.loaded().workspace for each in functions]
    with ExitStack() as stack:
        stack.enter_context(active(workspaces, all(each.thread_safe for each in functions)))
        if any(each.parallel for each in functions):
            stack.enter_context(limited_numba_threads(functions[0].source.threads))
        yield


def functions_in(value: object) -> tuple[UserFunction, ...]:
    """Return the user's functions that a key's value is or lists."""
    parts = value if isinstance(value, tuple) else (value,)
    return tuple(part for part in parts if isinstance(part, UserFunction))
