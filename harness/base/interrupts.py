"""Ctrl-C and SIGTERM. They set a flag, and raise only where nothing can be left half done."""

import os
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any


class Interrupted(BaseException):
    """A signal ended a block that `Interrupts.raising` had opened to interruption."""


class Interrupts:
    """Counts the signals that have come. `received` is the number of the first, or None."""

    def __init__(self) -> None:
        self.received: int | None = None
        self.count, self._process = 0, os.getpid()
        self._tolerated: int | None = None  # signals; None outside `raising`

    def install(self, numbers: Iterable[int] = (signal.SIGINT, signal.SIGTERM)) -> None:
        for number in numbers:
            signal.signal(number, self._handle)

    @contextmanager
    def raising(self, tolerated: int = 0) -> Iterator[None]:
        """Raise `Interrupted` within the block once more than `tolerated` signals have come."""
        self._tolerated = tolerated
        try:
            self._check()
            yield
        except Exception:
            if self.count > tolerated:  # an import that is cut short raises its own error
                raise Interrupted from None
            raise
        finally:
            self._tolerated = None

    def _handle(self, number: int, _frame: object) -> None:
        if os.getpid() != self._process:  # the user's code forked it, and now ends it
            os._exit(128 + number)
        self.received = self.received or number
        self.count += 1
        self._check()

    def _check(self) -> None:
        if self._tolerated is not None and self.count > self._tolerated:
            self._tolerated = None
            raise Interrupted


@contextmanager
def deferred() -> Iterator[Interrupts]:
    """Hold back SIGINT and SIGTERM during the block, and then deliver the first that came.

    Signals for which the program has a handler of its own are left to that.
    """
    interrupts = Interrupts()
    defaults: dict[int, Any] = {
        signal.SIGINT: signal.default_int_handler,
        signal.SIGTERM: signal.SIG_DFL,
    }
    main = threading.current_thread() is threading.main_thread()
    taken = [number for number in defaults if main and signal.getsignal(number) == defaults[number]]
    interrupts.install(taken)
    try:
        with suppress(Interrupted):
            yield interrupts
    finally:
        for number in taken:
            signal.signal(number, defaults[number])
        if interrupts.received:
            signal.raise_signal(interrupts.received)
