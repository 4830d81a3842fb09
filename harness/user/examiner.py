"""Probes a function before any work, and refuses one whose values cannot be reproduced."""

import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from statistics import median_low

from harness.base.processes import Crashed, IsolatedProcess
from harness.user import numba_check, probes
from harness.user.files import NUMBA_VERSION, NUMPY_VERSION, digest, json_digest
from harness.user.front import Front
from harness.user.function import UserFunction, running
from harness.user.numba_copies import dispatchers
from harness.user.probes import CRASHED, RANDOM_OPERATORS, Probe, Value
from harness.user.signature import check_not_factory, check_signature
from harness.user.tracking import watching_variables

_REPEATS = 8  # of the probes, to tell noise from an instance once something is amiss


class Examiner:
    """Calls the user's functions on fixed inputs, the probes, and checks what they return.

    With `elsewhere`, the first calls are made in another process, which a crash may take down. With
    `must_be_sendable`, a function that other processes cannot run is refused.
    """

    def __init__(self, elsewhere: bool = False, must_be_sendable: bool = False) -> None:
        self.elsewhere, self.must_be_sendable = elsewhere or must_be_sendable, must_be_sendable
        self._isolated = IsolatedProcess()

    def close(self) -> None:
        self._isolated.close()

    def examine(self, function: UserFunction, role: str, n: int) -> UserFunction:
        """Return the function with what the probes show. Raise ValueError if it is unfit."""
        inputs, source = probes.probes(role, n), function.source
        check_signature(function, role, inputs[0])
        function = _with_numba_checked(function, inputs)
        theirs = self._values_in_a_worker(function, inputs) if self.elsewhere else None
        sendable = theirs is not None
        safe = [x for i, x in enumerate(inputs) if not theirs or theirs[i] != CRASHED]
        found, times = [], []
        with running([function]), watching_variables():
            for probe in safe[::-1]:  # backwards, so that noise from a seeded generator shows too
                began = time.perf_counter()
                found.append(probes.value(function.callable, probe))
                times.append(time.perf_counter() - began)
            numba_check.check_compiles(function.callable, safe, found[::-1])
        if theirs is None:
            copy = replace(function, source=source.again()) if source.file else function
            theirs = _values(copy, inputs)
        ours = [x if x == CRASHED else found.pop() for x in theirs]
        if ours != theirs:
            _refuse_noise(function, role, safe)
            if source.file or not sendable:
                example = _first_difference(inputs, ours, theirs)
                raise ValueError(
                    _load_message(example) if source.file else _noise_message(role, example)
                )
            sendable = False
        _refuse_wrong_kind(function, role, inputs[-1], ours)
        if self.must_be_sendable and not sendable:
            raise ValueError(
                "it cannot be sent to the cluster's workers, or gives other values in another "
                'process. Put it in a file, and name it as "file.py:name"'
            )
        source.variables |= source.loaded().workspace.log.variables
        front = None
        if function.has_front and role == "problem":
            with running([function]):
                front = Front(source.function(function.name).front, n)  # type: ignore[attr-defined]
        vectors = None if front is None else front.vectors.tolist()
        fingerprint = json_digest([function.fingerprint, ours, vectors])
        source.loaded().confirmed.add(fingerprint)
        libraries = [NUMPY_VERSION, NUMBA_VERSION] if function.compiled else [NUMPY_VERSION]
        return replace(
            function,
            versions={x: digest(Path(x)) for x in libraries} if role == "mutation" else {},
            fingerprint=fingerprint,
            format_2=json_digest([function.format_2, ours]),
            values=tuple(ours),
            outputs=next((len(each) for each in ours if isinstance(each, tuple)), None),
            front=front,
            sendable=sendable,
            seconds=median_low(times or [0]),
        )

    def _values_in_a_worker(
        self, function: UserFunction, inputs: list[Probe]
    ) -> list[Value] | None:
        """Return the values in another process, or None if a callable cannot be sent there."""
        if not (function.source.content or function.source.file):
            return None
        try:
            self._isolated.call(_values, function, [])
            with suppress(Crashed):
                return self._isolated.call(_values, function, inputs)
        except Exception as error:
            if function.source.file:
                raise ValueError(f"it loads once, but not in a second process: {error}") from None
            return None
        values: list[Value] = []
        for probe in inputs:
            try:
                values += self._isolated.call(_values, function, [probe])
            except Crashed:
                values.append(CRASHED)
        return values


def _with_numba_checked(function: UserFunction, inputs: list[Probe]) -> UserFunction:
    """Compare any Numba code that the function calls with its source."""
    if not (parts := dispatchers(function.callable)):
        return function
    function = replace(function, parallel=any(x.targetoptions.get("parallel") for x in parts))
    with running([function]), watching_variables():
        originals, needs_bounds = numba_check.check_bounds(function.callable, inputs)
        function = replace(function, needs_bounds=needs_bounds)
        values = [probes.value(function.callable, probe) for probe in inputs]
        numba_check.check_compiles(function.callable, inputs, values)
        warning = numba_check.check_values(function.callable, inputs, values, originals)
    return replace(function, warning=warning)


def _values(function: UserFunction, inputs: list[Probe]) -> list[Value]:
    with running([function]):
        return [probes.value(function.callable, probe) for probe in inputs]


def _refuse_wrong_kind(
    function: UserFunction, role: str, probe: Probe, values: list[Value]
) -> None:
    """Raise ValueError if the values show a factory, or an operator that never gives a string."""
    if set(values) in ({probes.NO_STRING}, {TypeError.__name__}):
        check_not_factory(function, role, probe)
    if set(values) == {probes.NO_STRING}:
        with running([function]):
            raise ValueError(f"it {probes.fault(function.callable, probe)}")


def _refuse_noise(function: UserFunction, role: str, inputs: list[Probe]) -> None:
    """Raise ValueError if repeated calls give different values for the same input."""
    before = _values(function, inputs)
    for _ in range(_REPEATS):
        if (now := _values(function, inputs)) != before:
            raise ValueError(_noise_message(role, _first_difference(inputs, before, now)))


def _first_difference(inputs: list[Probe], first: list[Value], second: list[Value]) -> str:
    return next(
        probes.describe(probe, a, b)
        for probe, a, b in zip(inputs, first, second, strict=True)
        if a != b
    )


def _load_message(example: str) -> str:
    return (
        f"it gives other values each time that its file is loaded, {example}. Seed what the "
        "file draws at random, as with rng = np.random.default_rng(1)"
    )


def _noise_message(role: str, example: str) -> str:
    if role == "mutation":
        return (
            f"it gives different offspring for the same input, {example}. Draw all random numbers "
            "from its argument `rng`, and keep no state from one call to the next"
        )
    if role == "repair":
        return f"it gives different offspring for the same input, {example}. {RANDOM_OPERATORS}"
    return (
        f"it gives different values for the same input, {example}. Remove the noise, or seed it "
        "from the input, as with rng = np.random.default_rng(x)"
    )
