"""Loads the modules of the compiled kernels, and says what the harness asks of a run."""

import importlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from harness._kernels import BUILD, HOME
from harness.base.errors import HarnessError
from harness.source_hash import source_hash

__all__ = ["BUILD", "SOURCE_HASH", "Run", "kernel"]

_REBUILD = "Run `make build`, or `pip install .`, in the checkout."
_SOURCES = Path(__file__).parents[2] / "kernels"

if HOME is None:
    raise HarnessError(f"the kernels are not built. {_REBUILD}")
SOURCE_HASH = (HOME / "portable" / "SOURCE_HASH").read_text()
if (_SOURCES / "base" / "platform.h").exists() and source_hash(_SOURCES) != SOURCE_HASH:
    raise HarnessError(f"the built kernels do not match the sources in {_SOURCES}. {_REBUILD}")


def kernel(name: str) -> Any:
    """Return the module whose source is under kernels/, such as "problems.lotz"."""
    return importlib.import_module(f"harness._kernels.{name}")


class Run(Protocol):
    """One setting in an engine. kernels/base/run.pyx describes each method."""

    iterations: int

    def restart(self, seed: bytes, watch: Callable[[], None] | None = None) -> None: ...
    def advance(self, stop: str, limit: int) -> bool: ...
    def aim_at(self, imbalances: NDArray[np.int64], evenly: bool) -> None: ...
    def milestones(self) -> tuple[int, int, int, int, int]: ...
    def census(self) -> tuple[int, int, int]: ...
    def surpluses(self) -> NDArray[np.int32]: ...
    def imbalances(self) -> NDArray[np.int32]: ...
    def spread(self) -> tuple[int, int]: ...
    def members(self) -> NDArray[np.uint8]: ...
    def objectives(self) -> NDArray[np.float64]: ...
    def violations(self) -> NDArray[np.float64]: ...
    def save(self) -> bytes: ...
    def restore(self, data: bytes) -> None: ...
