"""Refuses a mutation or repair whose noise the probes missed, by making a run a second time.

That a global generator has moved is only a suspicion. Another thread may have drawn from it, or
code that seeds it first. So the verdict is whether the second run comes out the same.
"""

import random
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from harness.base.errors import HarnessError
from harness.model.setting import Setting
from harness.user.probes import OPERATORS, RANDOM_OPERATORS

# A process stops replaying a setting once that has taken so long, with and without a suspicion.
_SUSPECT_SECONDS = 2.0
_ROUTINE_SECONDS = 0.02
_SHORT_SECONDS = 0.1  # without a suspicion, a replicate that has run longer is not replayed
_GROWTH = 4  # of the iterations, from one look at a running replicate to the next


@dataclass
class _Spent:
    seconds: float = 0.0


@lru_cache(maxsize=2**14)
def _spent(_trajectory: object) -> _Spent:
    """Return this process's account of the time for replays. The cache keeps one for each key."""
    return _Spent()


class Replays:
    """Checks the replicates of one run. It does nothing without an operator of the user's."""

    def __init__(self, setting: Setting, run: Any, start: Sequence[int] | None) -> None:
        self._setting, self._run, self._start = setting, run, start
        self._active = any(role in setting.functions for role in OPERATORS)

    def watch(self, number: int, pause: Callable[[], None]) -> Callable[[], None]:
        """Start on a replicate, and return a `pause` that also checks it now and then."""
        if not self._active:
            return pause
        self._number, self._pause, self._looked = number, pause, 0
        self._states, self._began = _global_states(), time.perf_counter()
        self._resumed = self._run.iterations > 0

        def checking() -> None:
            if self._run.iterations > _GROWTH * self._looked:
                self.check()
            pause()

        return checking

    def check(self) -> None:
        """Raise HarnessError if the replicate is replayed up to here, and comes out otherwise."""
        if not self._active:
            return
        self._looked, began = self._run.iterations, time.perf_counter()
        spent, suspect = _spent(self._setting.trajectory_key), _global_states() != self._states
        if spent.seconds >= self._allowance(suspect, began):
            return
        again = self._setting.components.make_run(self._start)
        again.restart(self._setting.replicate_seed(self._number))
        while not again.advance("budget", self._looked):
            self._pause()
        if _outcome(again) != _outcome(self._run):
            raise HarnessError(self._message(suspect))
        spent.seconds += time.perf_counter() - began
        self._states = _global_states()

    def _allowance(self, suspect: bool, now: float) -> float:
        """Return the seconds of earlier replays from which the setting gets no further one."""
        if suspect:
            return _SUSPECT_SECONDS
        if self._resumed or now - self._began >= _SHORT_SECONDS:
            return 0.0
        return _ROUTINE_SECONDS

    def _message(self, suspect: bool) -> str:
        named = {role: f"the {role} {each}" for role, each in self._setting.functions.items()}
        operators = " or ".join(named.pop(role) for role in OPERATORS if role in named)
        cause = (
            "draws from a global generator, such as np.random or random"
            if suspect
            else "has a generator of its own, or keeps state between calls"
        )
        others = f". If that is so already, look at {' and '.join(named.values())}" if named else ""
        return (
            f"{operators} {cause}, so the same seed gave two different runs. "
            f"{RANDOM_OPERATORS}{others}"
        )


def _outcome(run: Any) -> tuple[object, ...]:
    return run.milestones(), sorted(member.tobytes() for member in run.members())


def _global_states() -> list[object]:
    """Return the states of the generators of Python, of NumPy, and of Numba in this thread."""
    numpys: Any = np.random.get_state(legacy=False)
    states: list[object] = [
        random.getstate(),
        [np.asarray(x).tobytes() for x in numpys["state"].values()],
    ]
    helpers = sys.modules.get("numba._helperlib")
    for name in ("rnd_get_np_state_ptr", "rnd_get_py_state_ptr"):
        if helpers and hasattr(helpers, name):
            states.append(helpers.rnd_get_state(getattr(helpers, name)()))
    return states
