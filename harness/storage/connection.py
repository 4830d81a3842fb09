"""A connection to SQLite that waits for locks in Python, where signals are heard."""

import sqlite3
import time
from collections.abc import Callable
from typing import Any

BUSY_SECONDS = 30.0  # --report-only may read the store while a run writes it
TRY_SECONDS = 0.1  # SQLite itself waits this long

# Takes the seconds for which a statement has waited, and returns whether to keep waiting.
WaitPolicy = Callable[[float], bool]


def default_wait_policy(seconds: float) -> bool:
    return seconds < BUSY_SECONDS


def primary_code(error: sqlite3.Error) -> int:
    """Return SQLite's code for the kind of error, without the details in its higher bits."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def is_busy(error: sqlite3.Error) -> bool:
    return primary_code(error) in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)


class Connection(sqlite3.Connection):
    """A connection whose statements wait for a lock for as long as `wait_policy` says.

    Begin each change with BEGIN EXCLUSIVE, after which nothing has to wait.
    """

    wait_policy: WaitPolicy = staticmethod(default_wait_policy)

    def execute(self, sql: str, parameters: Any = (), /) -> sqlite3.Cursor:
        began = time.monotonic()
        while True:
            try:
                return super().execute(sql, parameters)
            except sqlite3.OperationalError as error:
                if not is_busy(error) or not self.wait_policy(time.monotonic() - began):
                    raise
                time.sleep(0.01)
