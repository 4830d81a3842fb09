"""Runs one seeded replicate on the kernels, and records it."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack

import numpy as np
from numpy.typing import NDArray

from harness.base.errors import HarnessError
from harness.base.native import kernel
from harness.model.keys import STOPS
from harness.model.recorded import Record
from harness.model.setting import Setting, StartFile
from harness.simulation.checkpoint import Checkpoint
from harness.simulation.replay import Replays
from harness.simulation.tracing import TRACE_TIMES, Trace, Tracer, entropies
from harness.user.function import running
from harness.user.source import frames

_FunctionError: type[Exception] = kernel("base.callback").FunctionError
_MILESTONES = ("t_feasible", "t_all_lo", "t_cover", "t_optimal", "imbalance_at_cover")


class IncompatibleCheckpoint(Exception):
    """The saved state does not match this run. The message follows "The checkpoint"."""


class Simulation:
    """Replicates of settings that differ only in `stop`. Each is run once for all of them."""

    def __init__(self, settings: Sequence[Setting], trace: bool = False) -> None:
        self.settings = sorted(settings, key=lambda each: STOPS[each.stop])
        setting = self.settings[0]
        start: Sequence[int] | None = None
        if isinstance(setting.start, StartFile):
            start = setting.start.strings
        elif setting.start == "worst":
            start = setting.components.problem.worst_start()
        self._run = setting.components.make_run(start)
        self._replays = Replays(setting, self._run, start)
        self._stack = ExitStack()
        self._tracing = trace
        self._tracer = Tracer(self._run, self.settings)

    def __enter__(self) -> "Simulation":
        """Prepare the user's own functions, which may be called only within `with`."""
        setting = self.settings[0]
        with ExitStack() as stack:
            stack.enter_context(running(list(setting.functions.values())))
            for role, function in setting.functions.items():
                function.confirm(role, setting.n)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @property
    def iterations(self) -> int:
        return self._run.iterations

    @property
    def seconds(self) -> float:
        """The time that this replicate has taken so far."""
        return time.perf_counter() - self._began

    def checkpoint(self) -> Checkpoint:
        """Return the replicate's state. Call this only from its `pause`."""
        points = [[time, *values] for time, values in self._tracer.points.items()]
        return Checkpoint(
            self.settings[0].trajectory_key,
            self._number,
            [setting.stop for setting in self._ahead],
            self.iterations,
            self.seconds,
            self._mark,
            points if self._tracing else None,
            self._run.save(),
            self._references,
        )

    @property
    def _references(self) -> list[list[float]] | None:
        return [list(each) for each in self._tracer.references] if self._tracing else None

    def _begin(
        self, number: int, resume: Checkpoint | None, watch: Callable[[], None] | None
    ) -> None:
        self._number, self._began = number, time.perf_counter()
        if resume is None:
            self._run.restart(self.settings[0].replicate_seed(number), watch)
            self._ahead, self._mark = list(self.settings), 0
            self._tracer.points = {}
            if self._tracing:
                self._tracer.add_point()
            return
        if self._tracing and resume.references != self._references:
            raise IncompatibleCheckpoint("has a trace of other quantities")
        try:
            self._run.restore(resume.state)
        except ValueError as error:
            raise IncompatibleCheckpoint(f"does not fit the run ({error})") from None
        self._ahead = [setting for setting in self.settings if setting.stop in resume.stops]
        self._began, self._mark = self._began - resume.seconds, resume.mark
        self._tracer.points = {int(time): values for time, *values in resume.points or ()}

    def replicate(
        self,
        number: int,
        pause: Callable[[], None] = lambda: None,
        resume: Checkpoint | None = None,
        watch: Callable[[], None] | None = None,
    ) -> Iterator[tuple[Setting, Record]]:
        """Yield a record at each setting's stop. `population` and `trace` describe that moment.

        `pause` is called every few milliseconds, and may raise to give the replicate up. So may
        `watch`, which is called while the first population is made and nothing can be saved yet.
        """
        try:
            self._begin(number, resume, watch)
            pause = self._replays.watch(number, pause)
            while self._ahead:
                setting = self._ahead[0]
                if self._tracing:
                    self._advance_tracing(setting, pause)
                while not self._run.advance(setting.stop, setting.limit):
                    pause()
                record, seconds = self._record(setting), self.seconds
                self._replays.check()
                del self._ahead[0]
                yield setting, record | {"replicate": number, "microseconds": round(seconds * 1e6)}
                self._began = time.perf_counter() - seconds
        except _FunctionError as error:
            what, given, role, function = error.args
            functions = self.settings[0].functions.values()
            faulty = next(each for each in functions if each.callable is function)
            where = frames(error.__cause__)
            if error.__cause__ and faulty.compiled:
                where = " (Numba names no line, so try that input without @njit)"
            raise HarnessError(
                f"on the input {given}, the {role} {faulty} {what}{where}. Mend the function"
            ) from error.__cause__

    def _record(self, setting: Setting) -> Record:
        size, _, imbalance = self._run.census()
        times, (greatest, squares) = self._run.milestones(), self._run.spread()
        entropy, entropy_ones = entropies(self._run.surpluses(), size)
        violations = self._run.violations() if setting.components.problem.constrained else None
        return dict(
            zip(_MILESTONES, times, strict=True),
            finished=int(setting.stop == "budget" or self._has_met(setting.stop)),
            iterations=self._run.iterations,
            imbalance=imbalance,
            population_size=size,
            mean_distance=_mean_distance(setting.n, size, squares),
            max_imbalance=greatest,
            best=self._best(setting),
            violation=math.nan if violations is None else violations.min(),
            infeasible_members=-1 if violations is None else int((violations > 0).sum()),
            entropy=entropy,
            entropy_ones=entropy_ones,
        )

    def _best(self, setting: Setting) -> float:
        problem = setting.components.problem
        if not problem.has_best:
            return math.nan
        return problem.best(self._run.objectives(), self._run.violations())

    def _advance_tracing(self, setting: Setting, pause: Callable[[], None]) -> None:
        """Run to the setting's stop, with a point at each of the TRACE_TIMES and each milestone."""
        run = self._run
        while True:
            limit, before = min(TRACE_TIMES[self._mark], setting.limit), run.milestones()
            done = run.advance(setting.stop, limit)
            if done or run.milestones() != before:
                self._tracer.add_point()
            if done and (limit == setting.limit or self._has_met(setting.stop)):
                return
            if done:
                self._mark += 1
            pause()

    def _has_met(self, stop: str) -> bool:
        return stop != "budget" and self._run.milestones()[STOPS[stop]] >= 0

    def population(self) -> NDArray[np.uint8]:
        """Return the members in lexicographic order, eight positions to a byte, lowest first."""
        return self._run.members()[self._order()]

    def objectives(self) -> NDArray[np.float64]:
        """Return a row for each member, in the user's signs, with the violation last."""
        return np.column_stack([self._run.objectives(), self._run.violations()])[self._order()]

    def ones(self) -> NDArray[np.int32]:
        """Return for each position how many members have a 1 there."""
        return (self._run.surpluses() + self._run.census()[0]) >> 1

    def _order(self) -> NDArray[np.intp]:
        """Return the indices of the members in lexicographic order."""
        # A byte has its first position in the lowest bit, so it sorts with its bits reversed.
        flipped = np.packbits(np.unpackbits(np.arange(256, dtype=np.uint8)), bitorder="little")
        return np.lexsort(flipped[self._run.members()].T[::-1])

    def trace(self, setting: Setting) -> Trace:
        return self._tracer.trace(setting)


def objectives_of(setting: Setting, packed: NDArray[np.uint8]) -> NDArray[np.float64]:
    """Evaluate a final population of GSEMO that was stored without its objectives."""
    strings = tuple(int.from_bytes(row.tobytes(), "little") for row in packed)
    start = StartFile("", "", setting.n, strings)
    again = setting.changed(start=start, stop="budget", max_iterations=0)
    with Simulation([again]) as simulation:
        list(simulation.replicate(0))
        return simulation.objectives()


def _mean_distance(n: int, size: int, squared_imbalances: int) -> float:
    """Return the mean Hamming distance of two members over n, or NaN for one member.

    A position with imbalance b tells (size² - b²) / 4 pairs apart.
    """
    if size < 2:
        return math.nan
    return (n * size**2 - squared_imbalances) / (2 * n * size * (size - 1))


def unpack_population(packed: NDArray[np.uint8], n: int) -> NDArray[np.int8]:
    return np.unpackbits(packed, axis=1, count=n, bitorder="little").view(np.int8)
