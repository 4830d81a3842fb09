"""Ctrl-C and SIGTERM. They set a flag, and raise only where nothing can be left half done."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager


class Interrupted(BaseException):
    pass


class Interrupts:
    def __init__(self) -> None:
        self.received: int | None = None
        self._raising = False

    def install(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._handle)

    @contextmanager
    def raising(self) -> Iterator[None]:
        """A stretch that a signal, earlier or now, ends with `Interrupted`."""
        self._raising = True
        try:
            if self.received:
                raise Interrupted
            yield
        except Exception:
            if self.received:  # an import that is cut short raises its own error
                raise Interrupted from None
            raise
        finally:
            self._raising = False

    def _handle(self, number: int, _frame: object) -> None:
        self.received = self.received or number
        if self._raising:
            self._raising = False
            raise Interrupted
