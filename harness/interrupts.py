"""Ctrl-C and SIGTERM. They set a flag, and raise only where nothing can be left half done."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager


class Interrupted(BaseException):
    pass


class Interrupts:
    def __init__(self) -> None:
        self.received: int | None = None
        self._count = 0
        self._tolerated: int | None = None  # signals; None outside `raising`

    def install(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._handle)

    @contextmanager
    def raising(self, tolerated: int = 0) -> Iterator[None]:
        """A stretch that ends with `Interrupted` once more than so many signals have come."""
        self._tolerated = tolerated
        try:
            self._check()
            yield
        except Exception:
            if self._count > tolerated:  # an import that is cut short raises its own error
                raise Interrupted from None
            raise
        finally:
            self._tolerated = None

    def _handle(self, number: int, _frame: object) -> None:
        self.received = self.received or number
        self._count += 1
        self._check()

    def _check(self) -> None:
        if self._tolerated is not None and self._count > self._tolerated:
            self._tolerated = None
            raise Interrupted
