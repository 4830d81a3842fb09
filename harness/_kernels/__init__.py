"""The compiled kernels. Each module comes from the best build that this CPU can run.

All builds give the same results. HARNESS_KERNELS=portable chooses the one for any CPU.
"""

import importlib
import os
import sys
from pathlib import Path

# After `pip install .`, a checkout shadows the installed package, which holds the builds.
_FOLDERS = [Path(root, "_kernels") for root in sys.modules["harness"].__path__]
HOME = next((x for x in _FOLDERS if (x / "portable" / "SOURCE_HASH").exists()), None)
BUILD = "portable"

if HOME is not None:
    __path__ = [str(HOME / BUILD)]
    _capable = importlib.import_module(f"{__name__}.base.cpu").has_avx2()
    if _capable and os.environ.get("HARNESS_KERNELS") != BUILD and (HOME / "avx2").is_dir():
        BUILD = "avx2"
        __path__.insert(0, str(HOME / BUILD))
