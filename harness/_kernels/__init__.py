"""The compiled kernels. Each module comes from the best build that this CPU can run.

All builds give the same results. HARNESS_KERNELS=portable or avx2 rules out the better ones.
"""

import importlib
import os
import sys
import warnings
from pathlib import Path

# After `pip install .`, a checkout shadows the installed package, which holds the builds.
_FOLDERS = [Path(root, "_kernels") for root in sys.modules["harness"].__path__]
HOME = next((x for x in _FOLDERS if (x / "portable" / "SOURCE_HASH").exists()), None)
BUILDS = ["portable"]  # those in use, the best last: a module that one lacks comes from the next

if HOME is not None:
    __path__ = [str(HOME / "portable")]
    _capable = importlib.import_module(f"{__name__}.base.cpu").builds()
    _wanted = os.environ.get("HARNESS_KERNELS", "").strip().lower()
    if _wanted in _capable:
        del _capable[_capable.index(_wanted) + 1 :]
    elif _wanted:
        warnings.warn(
            f"HARNESS_KERNELS={_wanted} is ignored, since it names no build that this CPU can run. "
            f"Set it to one of: {', '.join(_capable)}.",
            stacklevel=1,
        )
    BUILDS = [name for name in _capable if (HOME / name).is_dir()]
    __path__ = [str(HOME / name) for name in reversed(BUILDS)]

BUILD = BUILDS[-1]
