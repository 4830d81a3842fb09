"""Tunes Python's collector of cycles in the processes that the harness owns."""

import gc


def collect_rarely() -> None:
    """Let many objects pile up between collections. Imports make many, and leave no garbage."""
    gc.set_threshold(50_000)
