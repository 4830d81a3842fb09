"""Runtime experiments in evolutionary diversity optimisation.

The names in `__all__` are the whole public API; docs/api.md describes them.
"""

import importlib
import pkgutil
from typing import TYPE_CHECKING

from harness.base.errors import ConfigError, HarnessError

# After `pip install .`, a checkout shadows the installed package, which holds the kernels.
__path__ = pkgutil.extend_path(__path__, __name__)
__version__ = "1.2.0"
__all__ = [
    "ConfigError",
    "Diversity",
    "HarnessError",
    "Result",
    "diversity",
    "front_size",
    "optimal_imbalances",
    "run",
    "simulate",
]

if TYPE_CHECKING:
    from harness.api import (
        Diversity,
        Result,
        diversity,
        front_size,
        optimal_imbalances,
        run,
        simulate,
    )
else:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that workers and the command start fast.
        if name in __all__:
            return getattr(importlib.import_module("harness.api"), name)
        raise AttributeError(f"module 'harness' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
