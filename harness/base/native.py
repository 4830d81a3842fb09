"""Loads the build of the kernels that suits this CPU. All builds give the same results."""

import importlib
import importlib.util
import os
from pathlib import Path
from typing import TYPE_CHECKING

from harness.base.errors import HarnessError
from harness.source_hash import source_hash

__all__ = ["kernels"]

_REBUILD = "Run `make build`, or `pip install .`, in the checkout."


def _load() -> object:
    try:
        module = importlib.import_module("harness._kernels")
    except ModuleNotFoundError as error:
        raise HarnessError(f"the kernels are not built ({error}). {_REBUILD}") from None
    wanted = os.environ.get("HARNESS_KERNELS") != "portable" and module.has_avx2()
    if wanted and importlib.util.find_spec("harness._kernels_avx2"):
        module = importlib.import_module("harness._kernels_avx2")
    sources = Path(__file__).parents[2] / "kernels"
    if (sources / "kernels.pyx").exists() and source_hash(sources) != module.SOURCE_HASH:
        raise HarnessError(f"the built kernels do not match the sources in {sources}. {_REBUILD}")
    return module


if TYPE_CHECKING:
    from harness import _kernels as kernels
else:
    kernels = _load()
