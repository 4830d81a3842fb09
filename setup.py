"""Builds the kernels, in parallel, and only those whose sources have changed.

Each `.pyx` file under kernels/ is a module of the package `harness._kernels`. All are compiled for
any CPU, into harness/_kernels/portable/. Those with one of the lines in MARKS are compiled again
for newer instruction sets, into folders that the package then searches first.
"""

import os
import runpy
import shutil
import sys
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGE = "harness._kernels"
KERNELS, BUILD = Path("kernels"), Path("build")
STAGE = BUILD / "cython" / "harness" / "_kernels"  # Cython finds a .pxd by its package's path
# The line that marks a module, and the builds that it then gets.
MARKS = {
    "# build: for each instruction set": ("avx2", "avx512"),
    "# build: up to AVX2": ("avx2",),
}
DIRECTIVES = {
    "language_level": 3,
    "cdivision": True,
    "cpow": True,
    "auto_pickle": False,
    "binding": False,
}

PLATFORM = sysconfig.get_platform()
MSVC = sys.platform == "win32" and "mingw" not in PLATFORM
if sys.maxsize < 2**63 - 1 or sys.byteorder != "little":
    sys.exit("edo-harness needs a 64-bit Python on a little-endian CPU. Install a 64-bit Python.")
if sysconfig.get_config_var("Py_GIL_DISABLED"):
    sys.exit("edo-harness does not support free-threaded Python. Use the usual build of Python.")

OPTIMISE = os.environ.get("HARNESS_OPTIMISE", "-O3")  # the sanitizers take far too long at -O3
# Fused multiply-adds would round differently from one CPU to the next. Looking for warnings in
# generated C takes a tenth of the time.
GNU_FLAGS = [OPTIMISE, "-g0", "-fno-wrapv", "-ffp-contract=off", "-Wno-all"]
FLAGS = ["/O2", "/fp:precise"] if MSVC else GNU_FLAGS
AVX2 = ["/arch:AVX2"] if MSVC else ["-mavx2", "-mbmi", "-mbmi2", "-mlzcnt", "-mpopcnt"]
AVX512 = [f"-mavx512{part}" for part in ("f", "vl", "bw", "dq", "cd", "vbmi", "vbmi2", "vpopcntdq")]
INSTRUCTION_SETS: dict[str, list[str]] = {}
if PLATFORM.startswith("macosx") and PLATFORM.endswith(("x86_64", "universal2")):
    # One call may compile for both kinds of CPU.
    INSTRUCTION_SETS["avx2"] = [word for flag in AVX2 for word in ("-Xarch_x86_64", flag)]
elif PLATFORM.endswith(("x86_64", "amd64")):
    INSTRUCTION_SETS = {"avx2": AVX2} if MSVC else {"avx2": AVX2, "avx512": AVX2 + AVX512}


def sources() -> dict[Path, Path]:
    """Return each source file under its path in the package. HARNESS_HOOKS adds the tests'."""
    found = {path.relative_to(KERNELS): path for path in KERNELS.rglob("*") if path.is_file()}
    if os.environ.get("HARNESS_HOOKS"):
        found |= {Path("testing", path.name): path for path in Path("tests/kernels").glob("*.pyx")}
    return found


def extensions() -> list[Extension]:
    """Return a build of each module for each of its instruction sets."""
    found = []
    for module, path in sorted(sources().items()):
        if module.suffix != ".pyx":
            continue
        builds: dict[str, list[str]] = {"portable": []}
        for line in path.read_text(encoding="utf-8").splitlines():
            builds |= {x: INSTRUCTION_SETS[x] for x in MARKS.get(line, ()) if x in INSTRUCTION_SETS}
        for name, flags in builds.items():
            extension = Extension(
                ".".join([PACKAGE, name, *module.with_suffix("").parts]),
                [(BUILD / name / module.with_suffix(".c")).as_posix()],
                include_dirs=[str(KERNELS)],
                depends=[header.as_posix() for header in KERNELS.rglob("*.h")],
                extra_compile_args=FLAGS + flags,
            )
            found.append(extension)
    return found


def copy_if_changed(source: Path, target: Path) -> None:
    if not target.exists() or target.read_bytes() != source.read_bytes():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)


class BuildKernels(build_ext):
    """Translates each module once, and compiles a copy of its C for each instruction set."""

    def run(self) -> None:
        if self.inplace:  # pip would choose a temporary folder, and nothing could be reused
            self.build_lib = str(BUILD / f"lib-{PLATFORM}-{sys.implementation.cache_tag}")
        self.parallel = os.cpu_count() or 1  # as an option, an editable install would reset it
        self._translate()
        self.extensions.sort(key=lambda each: -Path(each.sources[0]).stat().st_size)
        for extension in self.extensions if self.inplace else ():
            Path(*extension.name.split(".")).parent.mkdir(parents=True, exist_ok=True)
        super().run()
        # The harness refuses kernels that are older than their sources.
        digest = runpy.run_path("harness/source_hash.py")["source_hash"](KERNELS)
        root = Path() if self.inplace else Path(self.build_lib)
        root.joinpath(*PACKAGE.split("."), "portable", "SOURCE_HASH").write_text(digest)

    def _translate(self) -> None:
        from Cython.Build import cythonize

        for module, path in sources().items():
            copy_if_changed(path, STAGE / module)
        for folder in (STAGE.parent, *STAGE.glob("**/")):
            if folder.is_dir() and not (folder / "__init__.py").exists():
                (folder / "__init__.py").touch()
        modules = [str(STAGE / module) for module in sources() if module.suffix == ".pyx"]
        cythonize(
            modules,
            include_path=[str(STAGE.parents[1])],
            nthreads=os.cpu_count() or 1,
            compiler_directives=DIRECTIVES,
            quiet=True,
        )
        for extension in self.extensions:
            target = Path(extension.sources[0])
            copy_if_changed(STAGE.joinpath(*target.parts[2:]), target)


if __name__ == "__main__":
    # The Makefile compiles the kernels itself, while pip installs the rest.
    modules = [] if os.environ.get("HARNESS_NO_KERNELS") else extensions()
    setup(ext_modules=modules, cmdclass={"build_ext": BuildKernels})
