import gc
import io
import os
import signal
import sys

import pytest
from hypothesis import HealthCheck, settings

# Before NumPy loads, here and in child processes. Idle BLAS threads burn CPU time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A shell starts background jobs with Ctrl-C ignored, and the tests' processes would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """The libraries that are loaded by now stay, so the garbage collector need not search them."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)  # most garbage here is in no cycle


@pytest.fixture
def undrawn(monkeypatch):
    """Leaves the PNG and PDF files of this process's reports blank. Drawing them is slow."""
    from PIL import Image

    Image.new("1", (1, 1)).save(png := io.BytesIO(), "png")
    monkeypatch.setattr("harness.figures.raster.render", lambda _: (png.getvalue(), b"%PDF"))


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Works in an empty folder, and forgets the modules that a test imports from there."""
    monkeypatch.chdir(tmp_path)
    before = set(sys.modules)
    yield tmp_path
    for name in {"model", "p"} - before:
        sys.modules.pop(name, None)
