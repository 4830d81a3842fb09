"""Gives numerical libraries the same number of threads wherever the user's code runs.

A sum of floats depends on how it is split among threads, so the values would otherwise differ
between the caller and its workers.
"""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from typing import Any

NUMBA_THREADS = "NUMBA_NUM_THREADS"
_VARIABLES = {  # by threadpoolctl's name for the library
    "openblas": "OPENBLAS_NUM_THREADS",
    "mkl": "MKL_NUM_THREADS",
    "blis": "BLIS_NUM_THREADS",
    "openmp": "OMP_NUM_THREADS",
}


def thread_counts() -> dict[str, int]:
    """Return what each library's environment variable asks for, and else 1."""
    counts = {}
    for name in (*_VARIABLES.values(), NUMBA_THREADS):
        value = os.environ.get(name, "").strip()
        counts[name] = max(int(value), 1) if value.isdecimal() else 1
    return counts


def thread_variables(counts: Mapping[str, int]) -> dict[str, str]:
    """Return the environment for libraries that are yet to be loaded."""
    return {name: str(counts[name]) for name in _VARIABLES.values()}


@contextmanager
def limited_threads(counts: Mapping[str, int]) -> Iterator[None]:
    """Apply the counts to the libraries that are loaded, and then restore their own."""
    with ExitStack() as stack:
        for library in _libraries(len(sys.modules)):
            if variable := _VARIABLES.get(library.internal_api):
                stack.callback(library.set_num_threads, library.num_threads)
                library.set_num_threads(counts[variable])
        yield


@contextmanager
def limited_numba_threads(counts: Mapping[str, int]) -> Iterator[None]:
    """Limit Numba's threads, for the calling thread alone. This starts Numba's pool."""
    numba = sys.modules["numba"]
    before = numba.get_num_threads()
    numba.set_num_threads(min(counts[NUMBA_THREADS], numba.config.NUMBA_NUM_THREADS))
    try:
        yield
    finally:
        numba.set_num_threads(before)


@lru_cache(maxsize=1)
def _libraries(_modules: int) -> list[Any]:
    """Return the loaded numerical libraries.

    The search takes milliseconds, so it is repeated only when the number of modules changes.
    """
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().lib_controllers)
