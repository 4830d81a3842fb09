"""Builds the kernels: once for any CPU, and on x86-64 once more with newer instructions."""

import os
import runpy
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = Path("kernels")
SOURCE_HASH = runpy.run_path("harness/source_hash.py")["source_hash"](KERNELS)
PLATFORM = sysconfig.get_platform()
MSVC = sys.platform == "win32" and "mingw" not in PLATFORM
if sys.maxsize < 2**63 - 1 or sys.byteorder != "little":
    sys.exit("edo-harness needs a 64-bit Python on a little-endian CPU. Install a 64-bit Python.")

# Fused multiply-adds would round differently from one CPU to the next.
FLAGS = ["/O2", "/fp:precise"] if MSVC else ["-O3", "-g0", "-fno-wrapv", "-ffp-contract=off"]
AVX2 = ["/arch:AVX2"] if MSVC else ["-mavx2", "-mbmi", "-mbmi2", "-mlzcnt", "-mpopcnt"]
X86 = PLATFORM.endswith(("x86_64", "amd64", "universal2"))
if PLATFORM.startswith("macosx"):  # one call may compile for both kinds of CPU
    AVX2 = [word for flag in AVX2 for word in ("-Xarch_x86_64", flag)]


def build(name: str, flags: list[str]) -> list[Extension]:
    extension = Extension(
        f"harness.{name}",
        [str(KERNELS / "kernels.pyx")],
        include_dirs=[str(KERNELS)],
        depends=[str(KERNELS / "base" / "platform.h")],
        define_macros=[("EDO_SOURCE_HASH", f"h{SOURCE_HASH}")],
        extra_compile_args=FLAGS + flags,
    )
    directives = {"language_level": 3, "cdivision": True, "cpow": True, "auto_pickle": False}
    built: list[Extension] = cythonize(
        [extension], build_dir=f"build/{name}", compiler_directives=directives
    )
    return built


setup(
    ext_modules=build("_kernels", []) + (build("_kernels_avx2", AVX2) if X86 else []),
    options={"build_ext": {"parallel": str(os.cpu_count() or 1)}},
)
